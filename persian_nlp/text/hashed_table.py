"""Small numbers by the hash of a word: how a model knows words without holding them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from persian_nlp.kernels import step
from persian_nlp.learning.index import build_index, find, find_all
from persian_nlp.model.component import Part

INDEX_BITS, SHORT_BITS = 40, 32
_ROW_BITS = np.uint64(64 - INDEX_BITS)


def level(counts: np.ndarray) -> np.ndarray:
    """A count on a scale with two steps for each doubling: 0, 1, 2, 3, 7, 15 give 0, 2, 3, 4, 6, 8."""
    return np.rint(2 * np.log2(1 + counts)).astype(np.uint8)


def count_of(levels: np.ndarray) -> np.ndarray:
    return np.exp2(levels / np.float32(2)) - 1


@step
def find_short(slots: np.ndarray, hashed: np.uint64) -> int:
    """`HashedTable.find` for kernels, in a table of `SHORT_BITS`."""
    return find(slots, hashed >> np.uint64(64 - SHORT_BITS) << _ROW_BITS)


@dataclass(frozen=True)
class HashedTable:
    """`keys` are the top `bits` of the hashes, rising. Row 0 of `rows` is all zero, for an absent word."""

    keys: np.ndarray
    rows: np.ndarray
    bits: int

    @classmethod
    def build(
        cls, hashes: np.ndarray, columns: Mapping[str, np.ndarray], bits: int = SHORT_BITS
    ) -> HashedTable:
        """From uint8 columns. Rows that are all zero are left out."""
        rows = np.stack([column.astype(np.uint8) for column in columns.values()], axis=1)
        used = rows.any(axis=1)
        keys, firsts = np.unique(hashes[used] >> np.uint64(64 - bits), return_index=True)
        return cls(keys, np.pad(rows[used][firsts], ((1, 0), (0, 0))), bits)

    @classmethod
    def load(cls, part: Part, name: str) -> HashedTable:
        planes = part.arrays[f"{name}_keys"]
        steps = np.zeros((planes.shape[1], 8), np.uint8)
        steps[:, : len(planes)] = planes.T
        keys = np.cumsum(steps.view("<u8")[:, 0], dtype=np.uint64)
        return cls(keys, np.ascontiguousarray(part.arrays[f"{name}_columns"].T), 8 * len(planes))

    def stored(self, name: str) -> dict[str, np.ndarray]:
        """Arrays for a `Part`. Steps between keys, a byte plane at a time, compress to half the size."""
        steps = np.diff(self.keys, prepend=np.uint64(0)).astype("<u8").view(np.uint8).reshape(-1, 8)
        return {f"{name}_keys": steps[:, : self.bits // 8].T.copy(), f"{name}_columns": self.rows.T.copy()}

    def updated(self, hashes: np.ndarray, rows: np.ndarray) -> HashedTable:
        """The table with these rows added, or in place of those that it had."""
        keys, firsts = np.unique(np.append(hashes >> np.uint64(64 - self.bits), self.keys), return_index=True)
        return HashedTable(
            keys, np.pad(np.vstack([rows, self.rows[1:]])[firsts], ((1, 0), (0, 0))), self.bits
        )

    @cached_property
    def slots(self) -> np.ndarray:
        """With `INDEX_BITS` bits, kernels can `find` a whole hash in these."""
        return build_index(self.keys << _ROW_BITS)

    def find(self, hashes: np.ndarray) -> np.ndarray:
        return find_all(self.slots, hashes >> np.uint64(64 - self.bits) << _ROW_BITS)

    def lookup(self, hashes: np.ndarray) -> np.ndarray:
        return self.rows.take(self.find(hashes), axis=0)
