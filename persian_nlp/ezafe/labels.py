"""Ezafe labels for corpora that have none, or not all: from trees, and from Ezafe that was written.

A label is 1, 0, or -1 where it is not known.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.ezafe.written import written_ezafe
from persian_nlp.learning.data import Corpus
from persian_nlp.records import Batch, recoded
from persian_nlp.tables import read_table

_LINKED = {"nmod", "nmod:poss", "amod"}
_LINKED_TO_NOMINALS = {"obl:arg", "obl"}
_UNCERTAIN = {"flat", "flat:name", "flat:foreign", "appos", "nummod", "fixed", "compound", "advmod", "dep"}
_BEARERS = {"NOUN", "PROPN", "ADJ", "PRON", "NUM", "ADV", "DET", "ADP"}
_MISSED_SHARE = 0.1


def labels_of(corpus: Corpus, lang: str) -> np.ndarray:
    """A corpus's own labels, or those that its Persian trees imply."""
    if lang == "fa" and not corpus.batch.has("ezafe") and corpus.batch.has("head"):
        return from_trees(corpus.batch)
    return corpus.batch.numbers("ezafe")


def from_trees(batch: Batch) -> np.ndarray:
    """A bare modifier after its head is tied to the word before it by Ezafe."""
    norm, lemma, upos, deprel = (batch.values(name) for name in ("norm", "lemma", "upos", "deprel"))
    joined, heads = batch.numbers("joined", 0), batch.numbers("head")
    parents = np.where(heads > 0, batch.offsets[batch.sentence_of_word] + heads - 1, -1).tolist()
    left_edges, has_case = list(range(len(parents))), set()
    for word, parent in enumerate(parents):
        if parent > word and upos[word] != "PUNCT":
            left_edges[parent] = min(left_edges[parent], left_edges[word])
            if deprel[word] in ("case", "mark", "cc"):
                has_case.add(parent)

    labels = _function_word_labels(norm, upos, joined)
    for word, parent in enumerate(parents):
        if not 0 <= parent < word or word in has_case or joined[word] or upos[parent] not in _BEARERS:
            continue
        bearer = left_edges[word] - 1
        quoted = upos[bearer] == "PUNCT" and bearer > parent
        bearer -= quoted
        if (
            upos[bearer] not in _BEARERS - {"ADP"}
            or joined[bearer]
            or _is_indefinite(norm[bearer], lemma[bearer])
        ):
            continue
        if deprel[word] in _LINKED or deprel[word] in _LINKED_TO_NOMINALS:
            labels[bearer] = 1 if not quoted or norm[bearer + 1] == "«" else -1
        elif deprel[word] in _UNCERTAIN and not labels[bearer]:
            labels[bearer] = -1
    labels[heads < 0] = -1
    labels[written_ezafe(batch)] = 1
    return labels


def from_spelling(batch: Batch) -> np.ndarray:
    """Plurals, which always spell Ezafe, and words in he where another one shows that the writer marks it."""
    codes, words = batch.strings("norm")
    marked, bare, plural, linked = (
        _flags(pc.ends_with(words, ending))[codes] for ending in ("ه\u0654", "ه", "\u200cها", "\u200cهای")
    )
    others = np.bincount(batch.sentence_of_word, marked, len(batch))[batch.sentence_of_word] - marked
    return np.where(plural | linked | ((others > 0) & (marked | bare)), marked | linked, -1).astype(np.int8)


def as_singulars(batch: Batch) -> Batch:
    """Hides the plural suffix, so that what its spelling shows is learned of the noun and its context."""
    codes, words = batch.strings("norm")
    return batch.with_words(norm=recoded(codes, pc.replace_substring_regex(words, "\u200cهای?$", "")))


def misses_marks(batch: Batch) -> bool:
    """Whether a corpus leaves much Ezafe unmarked, judged on the plurals that spell it with ye."""
    codes, words = batch.strings("norm")
    labels = batch.numbers("ezafe")[_flags(pc.match_substring_regex(words, "...های$"))[codes]]
    return bool((labels == 0).sum() > _MISSED_SHARE * (labels >= 0).sum())


def as_column(labels: np.ndarray) -> pa.Array:
    return pa.array(labels > 0, mask=labels < 0)


def _function_word_labels(words: list[str], upos: list[str], joined: np.ndarray) -> np.ndarray:
    """Whether a preposition or a determiner takes Ezafe is a fact of the word, which no tree shows."""
    bare = {(row["word"], row["upos"]) for row in read_table(__file__, "bare_function_words.tsv")}
    labels = np.zeros(len(words), np.int8)
    for word, tag in enumerate(upos[:-1]):
        if tag in ("ADP", "DET") and (words[word], tag) not in bare:
            has_object = upos[word + 1] in _BEARERS - {"ADP"} and not joined[word + 1]
            labels[word] = 0 if not has_object else 1 if tag == "ADP" else -1
    return labels


def _is_indefinite(word: str, lemma: str | None) -> bool:
    """A final ye that is no part of the lemma, and that cannot be Ezafe after a vowel, rules Ezafe out."""
    if lemma is None or not word.endswith("ی") or word == lemma:
        return False
    return word.endswith(("\u200cای", "یی")) or not word.endswith(("ای", "وی"))


def _flags(array: pa.Array) -> np.ndarray:
    return array.to_numpy(zero_copy_only=False)
