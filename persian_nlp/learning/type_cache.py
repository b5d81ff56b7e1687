"""A bounded cache for work that depends only on the word type."""

import threading
from collections.abc import Callable, Sequence

import numpy as np

from persian_nlp.learning.index import empty_slots, find_all, insert_all


class TypeCache:
    """Keeps one row of results for each type, in NumPy arrays of any dtype, `object` included.

    When full it starts afresh in new arrays, so the arrays that another thread holds stay valid.
    """

    def __init__(self, capacity: int = 1 << 18) -> None:
        self._capacity = capacity
        self._lock = threading.Lock()
        self._reset(capacity)

    def lookup(
        self, hashes: np.ndarray, compute: Callable[[np.ndarray], Sequence[np.ndarray]]
    ) -> tuple[np.ndarray, list[np.ndarray]]:
        """Rows and tables, such that `table[rows[i]]` is the result for `hashes[i]`.

        `compute` takes the positions of the hashes that are not cached, and returns one array for each
        table, with one row for each position.
        """
        with self._lock:
            rows = find_all(self._slots, hashes)
            missing = np.flatnonzero(rows == 0)
            # The index compares 40 bits, which unrelated words would share once in some million look-ups.
            clashing = np.flatnonzero((self._hashes[rows] != hashes) & (rows > 0))
            missing = np.concatenate([missing, clashing])
            if self._used + len(missing) > len(self._hashes):
                self._reset(max(self._capacity, len(hashes)))
                missing = np.arange(len(hashes))
            if len(missing) or not self._tables:
                rows[missing] = self._store(hashes[missing], compute(missing))
            return rows, self._tables

    def _reset(self, capacity: int) -> None:
        self._slots = empty_slots(capacity)
        self._hashes = np.zeros(capacity + 1, np.uint64)
        self._tables: list[np.ndarray] = []
        self._used = 1

    def _store(self, hashes: np.ndarray, results: Sequence[np.ndarray]) -> np.ndarray:
        if not self._tables:
            self._tables = [np.zeros((len(self._hashes), *part.shape[1:]), part.dtype) for part in results]
        first, last = self._used, self._used + len(hashes)
        for table, result in zip(self._tables, results, strict=True):
            table[first:last] = result
        self._hashes[first:last] = hashes
        insert_all(self._slots, hashes, first)
        self._used = last
        return np.arange(first, last)
