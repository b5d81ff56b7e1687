"""The unknown-word tagger's lexicon: for each hashed word, the probability of each category."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from persian_nlp.learning.index import build_index, find_all, short_keys


@dataclass(frozen=True)
class WordLexicon:
    """`keys[i]` has row `i + 1` of `chances`, which has a column for each tag. Row 0 is zero."""

    keys: np.ndarray
    chances: np.ndarray
    from_scratch: bool = False  # it began empty, so that a stem's absence says little

    @classmethod
    def empty(cls, tag_count: int) -> WordLexicon:
        return cls(np.zeros(0, np.uint64), np.zeros((1, tag_count), np.float16), from_scratch=True)

    @cached_property
    def _slots(self) -> np.ndarray:
        return build_index(self.keys)

    @cached_property
    def certainty(self) -> np.ndarray:
        """How much of each row's probability the lexicon accounts for."""
        return np.minimum(self.chances.sum(axis=1, dtype=np.float32), 1)

    def rows(self, keys: np.ndarray) -> np.ndarray:
        return find_all(self._slots, keys)

    def updated(
        self, keys: np.ndarray, categories: np.ndarray | int, chances: np.ndarray | float
    ) -> WordLexicon:
        """With these words added. A word that has the category already keeps the higher probability."""
        added = np.unique(short_keys(keys[self.rows(keys) == 0]))
        table = np.pad(self.chances, ((0, len(added)), (0, 0)))
        grown = WordLexicon(np.concatenate([self.keys, added]), table, self.from_scratch)
        np.maximum.at(table, (grown.rows(keys), np.asarray(categories)), np.asarray(chances, table.dtype))
        return grown
