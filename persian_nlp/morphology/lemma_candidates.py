"""The lemmas that a tagged word may have, from the stemmer and from learned rules, with facts about each."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.kernels import kernel
from persian_nlp.learning.hashing import hash_bytes, hash_strings, mix_arrays, utf8_buffers
from persian_nlp.learning.index import build_index, find_all
from persian_nlp.learning.lexicon import COLUMNS
from persian_nlp.morphology.edits import respell
from persian_nlp.morphology.lemma_rules import SEEN, LemmaRules
from persian_nlp.morphology.patterns import CATEGORIES
from persian_nlp.morphology.ranking import best_of
from persian_nlp.records import offsets_from

if TYPE_CHECKING:
    from persian_nlp.model.folder import Model

# A choice is an edit, then the script from the lemma to its present stem, or -1.
SPELLING, START, END, SCRIPT, PRESENT = range(5)
STEM_SEPARATOR = "#"
_CATEGORY_OF_TAG = {
    **{"NOUN": "noun", "PROPN": "noun", "VERB": "verb", "AUX": "verb", "ADJ": "adjective", "ADV": "adverb"},
    **{
        "PRON": "pronoun",
        "NUM": "number",
        "ADP": "preposition",
        "CCONJ": "conjunction",
        "SCONJ": "conjunction",
    },
}
_STEMMER_FACTS = ("pattern", "features", "known", "stem_kinds", "stem_level", "ratio", "shape")
_BITS_SET = np.array([number.bit_count() for number in range(256)], np.uint8)
_GUESS_MARGIN = 4  # a guessed stem this many logits behind the best analysis is not worth ranking


class Candidates(NamedTuple):
    """Word `i` has the rows from `groups[i]` up to `groups[i + 1]`, each with a different lemma."""

    choices: np.ndarray
    groups: np.ndarray
    facts: dict[str, np.ndarray]
    stems: np.ndarray  # for each word, the edit that spells its likeliest stem


class Proposer:
    """`cased` also tries words in lower case, and `both_stems` writes a verb's lemma as `past#present`."""

    def __init__(self, rules: LemmaRules, model: Model, *, cased: bool, both_stems: bool) -> None:
        self._rules, self._cased, self._both_stems = rules, cased, both_stems
        self.has_stemmer = bool(model.backends("morphology"))
        self._stemmer: Any = model.component("morphology") if self.has_stemmer else None
        self._lexicon = model.component("lexicon") if model.backends("lexicon") else None
        self._scripts = pa.concat_arrays([rules.scripts, *([self._stemmer.scripts] if self._stemmer else [])])
        self._tag_slots = build_index(hash_strings(list(_CATEGORY_OF_TAG)))
        self._categories = np.array([-2, *map(CATEGORIES.index, _CATEGORY_OF_TAG.values())])

    def candidates(self, words: pa.Array, tags: dict[str, np.ndarray]) -> Candidates:
        """`tags` has a hash of each word's `upos`, `xpos`, `feats`, `clitic` and `detail`."""
        count, category = len(words), self._categories[find_all(self._tag_slots, tags["upos"])]
        edits, rules = self._rules.propose(self._spellings(words), count)
        choices = np.column_stack([edits, np.full(len(edits), -1, np.int32)])
        # Where several candidates spell one lemma, the one with the highest rank stands for it.
        rank = np.where(rules == 0, 0, np.where(rules == SEEN, -200, -100)).astype(np.float32)
        facts = {"rule": rules} | {
            name: np.zeros(len(rules), np.int64) for name in (*_STEMMER_FACTS, "agrees")
        }
        stems, word_kinds = np.zeros((count, 0), np.int32), np.zeros(count, np.int32)
        if self._stemmer is not None:
            analyses, stems, word_kinds = self._analyses(words, category)
            choices = np.concatenate([choices, analyses.pop("choices")])
            rank = np.concatenate([rank, analyses.pop("rank")])
            facts = {name: np.concatenate([column, analyses[name]]) for name, column in facts.items()}
        word = choices[:, SPELLING] % count
        lemmas = _hashes_and_endings(*utf8_buffers(self.lemmas(words, choices)))
        kept, groups = _distinct(word, lemmas[0], rank, count)
        choices, word, lemmas = choices.take(kept, axis=0), word[kept], lemmas.take(kept, axis=1)
        facts = {name: column[kept] for name, column in facts.items()}
        written = _hashes_and_endings(*utf8_buffers(words))
        facts |= {name: hashes[word] for name, hashes in tags.items()}
        facts |= dict(zip(("lemma", "lemma_end1", "lemma_end2"), lemmas[:3], strict=True))
        facts |= {"word": written[0][word], "word_end2": written[2][word], "word_end3": written[3][word]}
        facts |= {"word_kinds": word_kinds[word], "lowered": choices[:, SPELLING] >= count}
        facts["same"] = facts["word"] == facts["lemma"]
        facts |= self._rules.counts(facts["word"], facts["upos"], facts["detail"], facts["lemma"])
        facts |= self._lexicon_facts(written[0], word, facts["lemma"])
        facts["favoured"] = _favoured(facts, groups)
        is_verb = category[word] == CATEGORIES.index("verb")
        facts["verb_agrees"] = is_verb & (facts["agrees"] > 0)
        self._add_present_stems(words, choices, is_verb)
        return Candidates(choices, groups, facts, stems)

    def lemmas(self, words: pa.Array, choices: np.ndarray) -> pa.Array:
        pasts = self._pasts(words, choices)
        if not self._both_stems or self._stemmer is None:
            return pasts
        presents = self._stemmer.present_stems(pasts, choices[:, PRESENT])
        analysed = pc.and_(
            pa.array(choices[:, SCRIPT] >= len(self._rules.scripts)), pc.not_equal(pasts, presents)
        )
        both = pc.binary_join_element_wise(pasts, presents, STEM_SEPARATOR)
        return pc.if_else(analysed.fill_null(False), both, pasts)

    def present_stems(self, words: pa.Array, choices: np.ndarray) -> pa.Array:
        return self._stemmer.present_stems(self._pasts(words, choices), choices[:, PRESENT])

    def stems(self, words: pa.Array, edits: np.ndarray) -> pa.Array:
        return respell(words, self._stemmer.scripts, edits)

    def _pasts(self, words: pa.Array, choices: np.ndarray) -> pa.Array:
        return respell(self._spellings(words), self._scripts, choices[:, :PRESENT])

    def _spellings(self, words: pa.Array) -> pa.Array:
        return pa.concat_arrays([words, pc.utf8_lower(words)]) if self._cased else words

    def _analyses(self, words: pa.Array, category: np.ndarray) -> tuple[dict, np.ndarray, np.ndarray]:
        edits, groups, facts, scores = self._stemmer.read(words)
        best = best_of(scores, groups)
        stems, word_kinds = edits[best], facts["word_kinds"][best]
        hopeful = (
            facts["known"]
            | (facts["pattern"] == 0)
            | (scores > scores[best][edits[:, SPELLING]] - _GUESS_MARGIN)
        )
        rows = np.flatnonzero(hopeful)
        edits, scores = edits.take(rows, axis=0), scores[rows]
        facts = {
            name: facts[name][rows] for name in (*_STEMMER_FACTS, "category", "affixes", "present_script")
        }
        wanted = category[edits[:, SPELLING]]
        agrees = facts["known"] & (facts["category"] == wanted)
        affixed = (facts["affixes"] > 0) | (edits[:, SCRIPT] > 0)
        choices = np.column_stack([edits, facts["present_script"]]).astype(np.int32)
        choices[:, SCRIPT] += len(self._rules.scripts)
        analyses = {name: facts[name] for name in _STEMMER_FACTS} | {
            "choices": choices,
            "rule": np.where(affixed, mix_arrays(facts["affixes"], 0), 0),
            "agrees": agrees,
            "rank": (100 + 100 * facts["known"] + 100 * agrees + scores).astype(np.float32),
        }
        return analyses, stems, word_kinds

    def _lexicon_facts(
        self, words: np.ndarray, word: np.ndarray, lemmas: np.ndarray
    ) -> dict[str, np.ndarray]:
        if self._lexicon is None:
            of_word = of_lemma = np.zeros((len(lemmas), len(COLUMNS)), np.uint16)
        else:
            of_word, of_lemma = self._lexicon.lookup(words)[word], self._lexicon.lookup(lemmas)
        frequency, listed, endings = map(COLUMNS.index, ("frequency", "listed", "endings"))
        return {
            "word_frequency": of_word[:, frequency],
            "lemma_frequency": of_lemma[:, frequency],
            "gain": np.clip(of_lemma[:, frequency].astype(np.int32) - of_word[:, frequency], -3, 6) + 3,
            "lemma_listed": of_lemma[:, listed],
            # A word that is itself seen with many endings is likely a lemma.
            "word_inflects": _BITS_SET[of_word[:, endings] & 0xFF],
        }

    def _add_present_stems(self, words: pa.Array, choices: np.ndarray, is_verb: np.ndarray) -> None:
        choices[~is_verb & (not self._both_stems), PRESENT] = -1
        lacking = np.flatnonzero(is_verb & (choices[:, SCRIPT] < len(self._rules.scripts)))
        if self._stemmer is not None and len(lacking):
            choices[lacking, PRESENT] = self._stemmer.present_scripts(self._pasts(words, choices[lacking]))


def _favoured(facts: dict[str, np.ndarray], groups: np.ndarray) -> np.ndarray:
    """The lemma seen in training, else the paper's choice: an analysis that agrees with the tag."""
    favour = 1000 * facts["seen_word_tag"].astype(np.int32) + 100 * facts["agrees"] + 2 * facts["seen_word"]
    favour += facts["known"] * (1 + facts["stem_level"] + 50 * facts["same"])
    favoured = np.zeros(len(favour), bool)
    favoured[best_of(favour + facts["same"] / 2, groups)] = True
    return favoured


def _distinct(
    word: np.ndarray, lemmas: np.ndarray, rank: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    order = np.argsort(word, kind="stable")
    kept = order[_leaders(word[order], lemmas[order], rank[order])]
    return kept, offsets_from(np.bincount(word[kept], minlength=count))


@kernel
def _leaders(word: np.ndarray, lemmas: np.ndarray, rank: np.ndarray) -> np.ndarray:
    leads = np.empty(len(word), np.bool_)
    for row in range(len(word)):
        leads[row], other = True, row - 1
        while other >= 0 and word[other] == word[row]:
            if leads[other] and lemmas[other] == lemmas[row]:
                leads[other if rank[row] > rank[other] else row] = False
                break
            other -= 1
    return leads


@kernel
def _hashes_and_endings(data: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Row 0 has the hash of each string, and row `n` that of its last `n` letters."""
    hashes = np.empty((4, len(bounds) - 1), np.uint64)
    for index in range(len(bounds) - 1):
        first, start = bounds[index], bounds[index + 1]
        hashes[0, index], value = hash_bytes(data, first, start), np.uint64(0)
        for length in range(1, len(hashes)):
            while start > first:
                start -= 1
                value = value * np.uint64(257) + np.uint64(data[start])
                if data[start] & 0xC0 != 0x80:
                    break
            hashes[length, index] = value
    return hashes
