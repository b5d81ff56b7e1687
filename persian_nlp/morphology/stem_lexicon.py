"""Builds the stemmer's lexicon: hashed words with kinds and frequencies, irregular plurals and verbs."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.data import TrainingData
from persian_nlp.learning.index import short_keys
from persian_nlp.morphology.edits import REST, ScriptTable, edit_script
from persian_nlp.morphology.letters import folded, word_keys
from persian_nlp.morphology.patterns import KINDS, TOUCH
from persian_nlp.records import Batch
from persian_nlp.tables import read_table

# The columns of the entry array.
KIND, LEVEL, ONSET, LEMMA_SCRIPT, PRESENT_SCRIPT = range(5)
LEVELS_PER_DOUBLING = 4
# Rarer lemmas stay out, or later layers would learn that the lexicon knows every word's tag.
_MIN_LEMMA_COUNT = 3
_COMMON_VERB_COUNT = 4
_PERSIAN_LETTERS = str.maketrans("يىك", "ییک")
_WRITTEN_PLURAL = re.compile("\u200cها(ی|یی)?$")
_VERB_STEM = re.compile("[آ-غف-يپچژکگی]+")


class Entry(NamedTuple):
    form: str
    kind: str
    frequency: float
    lemma: str = ""
    present: str = ""
    onset: str = "c"


class Verb(NamedTuple):
    past: str
    present: str  # as it is before an ending
    imperative: str
    spoken_pasts: tuple[str, ...] = ()
    spoken_presents: tuple[str, ...] = ()


def frequency_of(level: int) -> float:
    return 2 ** (level / LEVELS_PER_DOUBLING) - 1


def count_words(batch: Batch) -> pa.Table:
    codes, words = batch.strings("norm")
    return pa.table({"word": words, "count": np.bincount(codes[codes >= 0], minlength=len(words))})


def build_lexicon(data: TrainingData, scripts: ScriptTable) -> dict[str, np.ndarray]:
    """Entries in the order of their keys, the most frequent first among equal keys."""
    frequencies, lemmas = _frequencies(data), _corpus_lemmas(data)
    entries = [*_word_entries(data, lemmas, frequencies), *_verb_entries(data, lemmas, frequencies)]
    rows = [
        (
            KINDS.index(entry.kind),
            round(LEVELS_PER_DOUBLING * np.log2(1 + entry.frequency)),
            TOUCH[entry.onset],
            scripts.number(_lemma_script(entry)),
            scripts.number(edit_script(entry.lemma, entry.present)) if entry.present else -1,
        )
        for entry in entries
    ]
    keys, table = short_keys(word_keys([entry.form for entry in entries])), np.array(rows, np.int32)
    order = np.lexsort((table[:, KIND], -table[:, LEVEL], keys))
    return {"keys": keys[order], "entries": table[order].T.copy()}


def _lemma_script(entry: Entry) -> str:
    # A first ا is written anew, never copied, because the word may have آ in its place.
    return edit_script(re.sub("^ا", "?", entry.form), entry.lemma) if entry.lemma else REST


def _frequencies(data: TrainingData) -> dict[str, float]:
    """Counts in the training text, plus those of the word lists scaled to the same size."""
    texts = [corpus.batch for corpus in data.corpora] + ([] if data.raw is None else [data.raw])
    counted = data.count(count_words, texts).to_pydict() if texts else {"word": [], "count": []}
    listed = data.word_lists.select(["word", "count"]).to_pydict()
    scale = max(sum(counted["count"]), 100_000) / max(sum(listed["count"]), 1)
    frequencies: dict[str, float] = {}
    for table, weight in ((counted, 1), (listed, scale)):
        for word, count in zip(table["word"], table["count"], strict=True):
            if count:
                frequencies[folded(word)] = frequencies.get(folded(word), 0) + count * weight
    return frequencies


def _corpus_lemmas(data: TrainingData) -> Counter[tuple[str, str]]:
    lemmas: Counter[tuple[str, str]] = Counter()
    for corpus in data.labelled("lemma"):
        pairs = zip(corpus.batch.values("lemma"), corpus.batch.values("upos"), strict=True)
        lemmas.update((lemma, tag) for lemma, tag in pairs if lemma and tag)
    return lemmas


def _word_entries(
    data: TrainingData, lemmas: Counter[tuple[str, str]], frequencies: dict[str, float]
) -> Iterator[Entry]:
    table = read_table(__file__, "stem_labels.tsv")
    kind_of = {label: row["kind"] for row in table for label in row["labels"].split()}
    lists = data.word_lists.to_pydict()
    labelled = [pair for pair, count in lemmas.items() if count >= _MIN_LEMMA_COUNT]
    found: dict[tuple[str, str, str], None] = {}
    for word, labels in [*zip(lists["word"], lists["label"], strict=True), *labelled]:
        # Hazm's list calls thousands of nouns numbers as well.
        for label in (labels or "").replace(",NUM", "").split(","):
            if label in kind_of and not _WRITTEN_PLURAL.search(word):
                found[folded(word), kind_of[label], ""] = None
    singulars: dict[tuple[str, str], set[str]] = defaultdict(set)
    for word, label, lemma in zip(lists["word"], lists["label"], lists["lemma"], strict=True):
        if label == "lemma" and folded(word) != folded(lemma):
            singulars[folded(word), folded(lemma)].add(lemma.translate(_PERSIAN_LETTERS))
    # Of two spellings, the one with آ sorts first.
    found |= {(word, "irregular", min(spellings)): None for (word, _), spellings in singulars.items()}
    classified = {word for word, _, _ in found}
    for word, kind, lemma in found:
        if word:
            yield Entry(word, kind, frequencies.get(word, 0), lemma)
    plain = (folded(word) for word, label in zip(lists["word"], lists["label"], strict=True) if not label)
    seen = {word for word, count in frequencies.items() if count >= 2}
    for word in sorted(seen.union(word for word in plain if word in frequencies) - classified - {""}):
        yield Entry(word, "attested", frequencies[word])


def _verb_entries(
    data: TrainingData, lemmas: Counter[tuple[str, str]], frequencies: dict[str, float]
) -> Iterator[Entry]:
    common = [_common_verb(row) for row in read_table(__file__, "verbs.tsv")]
    defective = read_table(__file__, "defective_verbs.tsv")
    for row in defective:
        frequency = frequencies.get(row["form"], 0) + _COMMON_VERB_COUNT
        yield Entry(row["form"], row["kind"], frequency, row["lemma"], row["present"])
    pairs = _listed_stems(data, lemmas, frequencies, common)
    others = _new_verbs(pairs, common, {row["lemma"] for row in defective})
    for verb in [*common, *others]:
        frequency = _verb_frequency(verb, frequencies) + _COMMON_VERB_COUNT * (verb in common)
        spoken_presents = verb.spoken_presents or _spoken(verb.present)
        stems = {
            "past": (verb.past,),
            "present": (verb.present,),
            "imperative": (verb.imperative,),
            "spoken_past": verb.spoken_pasts or _spoken(verb.past),
            "spoken_present": spoken_presents,
            "spoken_imperative": tuple(stem for stem in spoken_presents if len(stem) > 1),
        }
        for kind, forms in stems.items():
            for form, onset in (variant for stem in forms for variant in _onsets(stem)):
                yield Entry(form, kind, frequency, verb.past, verb.imperative, onset)


def _common_verb(row: dict[str, str]) -> Verb:
    imperative, glide, _ = row["present"].partition("(")
    spoken = (tuple(row[name].split()) for name in ("spoken_past", "spoken_present"))
    return Verb(row["past"], imperative + "ی" * bool(glide), imperative, *spoken)


def _listed_stems(
    data: TrainingData, lemmas: Counter[tuple[str, str]], frequencies: dict[str, float], common: list[Verb]
) -> list[tuple[str, str]]:
    """Past and present stems from lists and corpora, and those of regular verbs whose forms are attested."""
    lists = data.word_lists.filter(pc.field("label") == "verb_stems").to_pydict()
    verbs = [lemma.split("#")[-2:] for lemma, tag in lemmas if tag == "VERB"]
    pairs = [(verb.past, verb.present) for verb in common]
    pairs += [*zip(lists["lemma"], lists["word"], strict=True), *(tuple(v) for v in verbs if len(v) == 2)]
    known, words = {past for past, _ in pairs}, data.word_lists["word"].to_pylist()
    attested = {folded(word) for word in words if word.startswith("می") or word.endswith("ه")}.union(
        frequencies
    )
    infinitives = [word[:-1] for word in words if word.endswith(("یدن", "اندن"))]
    pasts = [
        past
        for past in infinitives
        if {folded("می" + past), folded(past + "ه")} <= attested or folded(past + "ه") in frequencies
    ]
    for past in dict.fromkeys([*(stems[0] for stems in verbs), *pasts]):
        if past not in known and len(past) > 3 and past.endswith(("ید", "اند")):
            pairs.append((past, past[:-2] if past.endswith("ید") else past[:-1]))
    # A causative has two past stems: رساند and رسانید.
    causatives = [
        stem
        for past, stem in pairs
        if len(stem) > 3 and stem[-2:] == "ان" and past in (stem + "د", stem + "ید")
    ]
    return pairs + [(stem + ending, stem) for stem in causatives for ending in ("د", "ید")]


def _new_verbs(pairs: list[tuple[str, str]], common: list[Verb], defective: set[str]) -> list[Verb]:
    """The well-formed pairs that are not common verbs, with or without a preverb."""
    pasts = {past for past, _ in pairs}
    preverbs = [row["form"] for row in read_table(__file__, "inflections.tsv") if row["slot"] == "preverb"]
    prefixed = {preverb + past for preverb in preverbs for past in pasts if len(past) > 1}
    found = {(verb.past, verb.present): verb for verb in common}
    for past, present in pairs:
        past, present = past.translate(_PERSIAN_LETTERS), present.translate(_PERSIAN_LETTERS)
        if not (_VERB_STEM.fullmatch(past) and _VERB_STEM.fullmatch(present) and past[-1] in "دت"):
            continue
        bare = present[:-1] if present[-2:] in ("ای", "آی", "وی") else present
        full = bare + "ی" if bare[-1] in "اآ" else present
        if past not in prefixed and not {past, present} & defective and (past, bare + "ی") not in found:
            found.setdefault((past, full), Verb(past, full, bare))
    return list(found.values())[len(common) :]


def _verb_frequency(verb: Verb, frequencies: dict[str, float]) -> float:
    """From forms that are seldom anything else. The rarer stem decides, as verbs share stems."""
    past = [verb.past + ending for ending in ("ند", "هاند", "یم", "هام", "هاست")]
    present = ["می" + verb.present + ending for ending in ("د", "ند", "م", "یم")]
    counts = [sum(frequencies.get(folded(form), 0) for form in forms) for forms in (past, present)]
    return 4 * min(counts) + min(max(counts), 1)


def _spoken(stem: str) -> tuple[str, ...]:
    spoken = re.sub("و?ان(?=د?$|ست$)", "ون", stem)
    return (spoken,) if spoken != stem else ()


def _onsets(stem: str) -> Iterator[tuple[str, str]]:
    """The spellings of a stem, each with the class of onset that decides which prefixes it takes."""
    vowel = stem[0] in "اآ" and not stem.startswith("ای")
    yield folded(stem), "a" if vowel else "c"
    if vowel and stem[0] == "ا":
        yield folded(stem[1:]), "e"
