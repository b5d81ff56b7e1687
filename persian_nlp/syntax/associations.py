"""Which words go together in raw text: evidence on compounds and prepositions that a small treebank lacks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from persian_nlp.learning.hashing import mix_arrays
from persian_nlp.learning.index import build_index, find_all, short_keys
from persian_nlp.model.component import Part
from persian_nlp.syntax.attributes import ATTRIBUTES, TAG, has_tag

_MIN_COUNT = 3
_LEMMA, _VERB_GAP = ATTRIBUTES.index("lemma"), ATTRIBUTES.index("verb_gap")
_BOND, _BOND_NEXT, _PREVERBAL, _GOVERNED = map(
    ATTRIBUTES.index, ("bond", "bond_next", "preverbal", "governed")
)


@dataclass(frozen=True)
class Associations:
    """Hashed pairs, and the grade of each one's pointwise mutual information. Grade 0 is for unseen pairs."""

    keys: np.ndarray
    grades: np.ndarray

    @cached_property
    def _slots(self) -> np.ndarray:
        return build_index(self.keys)

    def fill(self, words: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """Set the attributes that come from raw text, in place."""
        if len(self.keys):
            for column, (chosen, left, right) in _pairs(words, offsets).items():
                # A word's habit of standing before a verb is asked wherever it stands now.
                keys = _keys(column, left, np.ones_like(right) if column == _PREVERBAL else right)
                words[chosen, column] = self.grades[find_all(self._slots, keys)]
            words[1:, _BOND] = words[:-1, _BOND_NEXT]
        return words

    def stored(self) -> Part:
        return Part(arrays={"association_keys": self.keys, "association_grades": self.grades})

    @classmethod
    def load(cls, part: Part) -> Associations:
        return cls(part.arrays["association_keys"], part.arrays["association_grades"])

    @classmethod
    def count(cls, words: np.ndarray, offsets: np.ndarray) -> Associations:
        keys, grades = [], [np.zeros(1)]
        for column, (_, left, right) in _pairs(words, offsets).items():
            distinct, first, counts = np.unique(
                _keys(column, left, right), return_index=True, return_counts=True
            )
            expected = _frequencies(left)[first] * _frequencies(right)[first] / max(len(left), 1)
            bits = np.log2(counts / expected)
            kept = counts >= _MIN_COUNT
            keys.append(short_keys(distinct[kept]))
            grades.append(np.digitize(bits[kept], (-2, -0.5, 0.7, 1.7, 2.7, 4, 7)) + 1)
        return cls(np.concatenate(keys), np.concatenate(grades).astype(np.uint8))


def _pairs(words: np.ndarray, offsets: np.ndarray) -> dict[int, tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each attribute, the words that have it and the two sides of their pairs."""
    lemma, upos = np.ascontiguousarray(words[:, _LEMMA]), np.ascontiguousarray(words[:, TAG])
    inner = np.ones(len(words), bool)
    inner[offsets] = False
    followed, verbal = np.flatnonzero(inner), has_tag(upos, "VERB", "AUX")
    content = np.flatnonzero(inner & has_tag(upos, "NOUN", "ADJ", "ADV"))
    prepositions = np.flatnonzero(has_tag(upos, "ADP") & (words[:, _VERB_GAP] > 0))
    verbs = np.flatnonzero(verbal)
    verb = verbs[np.searchsorted(verbs, prepositions)]
    compound = mix_arrays(lemma[verb], lemma[verb - 1] * has_tag(upos[verb - 1], "NOUN", "ADJ"))
    return {
        _BOND_NEXT: (followed, lemma[followed], lemma[followed + 1]),
        _PREVERBAL: (content, lemma[content], verbal[content + 1]),
        _GOVERNED: (prepositions, lemma[prepositions], compound),
    }


def _keys(column: int, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return mix_arrays(mix_arrays(column, left), right)


def _frequencies(values: np.ndarray) -> np.ndarray:
    _, inverse, counts = np.unique(values, return_inverse=True, return_counts=True)
    return counts[inverse]
