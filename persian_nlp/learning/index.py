"""An open-addressing table from hashes to row numbers, for feature weights, lexicons and caches.

A slot packs the top 40 bits of a hash with a 24-bit row, so a look-up touches one cache line. Rows
count from 1, and 0 means absent: give a table of values a neutral row 0 and no branch is needed.
"""

import numpy as np

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.lanes import prefetch

_ROW_BITS = np.uint64(24)
_ROW_MASK = np.uint64((1 << 24) - 1)
_ONE = np.uint64(1)
_AHEAD = 16
MAX_ROWS = (1 << 24) - 1


@step
def _position(slots: np.ndarray, hashed: np.uint64) -> np.uint64:
    key, mask = hashed >> _ROW_BITS, np.uint64(len(slots) - 1)
    position = key & mask
    # One branch for "taken by another key", since whether a key is present cannot be predicted.
    while min(slots[position], (slots[position] >> _ROW_BITS) ^ key):
        position = (position + _ONE) & mask
    return position


@step
def expect(slots: np.ndarray, hashed: np.uint64) -> None:
    """Announce a `find` that is soon to come."""
    prefetch(slots, int(np.int64(hashed >> _ROW_BITS)) & (len(slots) - 1))


@step
def find(slots: np.ndarray, hashed: np.uint64) -> int:
    """The row of a hash, or 0."""
    return int(np.int64(slots[_position(slots, hashed)] & _ROW_MASK))


@step
def insert(slots: np.ndarray, hashed: np.uint64, row: int) -> int:
    """The row of a hash, which becomes `row` if it had none. The caller keeps the table under half full."""
    position = _position(slots, hashed)
    if not slots[position]:
        slots[position] = hashed & ~_ROW_MASK | np.uint64(row)
    return int(np.int64(slots[position] & _ROW_MASK))


def empty_slots(capacity: int) -> np.ndarray:
    if capacity > MAX_ROWS:
        raise ValueError(f"an index holds at most {MAX_ROWS:,} keys, not {capacity:,}")
    return np.zeros(1 << (3 * capacity + 1).bit_length(), np.uint64)


def short_keys(hashes: np.ndarray) -> np.ndarray:
    """Hashes without the bits that an index ignores: distinct ones get distinct rows, and compress better."""
    return hashes & ~_ROW_MASK


def build_index(hashes: np.ndarray) -> np.ndarray:
    """Slots in which `hashes[i]` has row `i + 1`."""
    slots = empty_slots(len(hashes))
    insert_all(slots, hashes, 1)
    return slots


@kernel
def insert_all(slots: np.ndarray, hashes: np.ndarray, first_row: int) -> None:
    for index in range(len(hashes)):
        insert(slots, hashes[index], first_row + index)


@kernel
def find_all(slots: np.ndarray, hashes: np.ndarray) -> np.ndarray:
    rows = np.empty(len(hashes), np.int32)
    for index in range(len(hashes)):
        expect(slots, hashes[min(index + _AHEAD, len(hashes) - 1)])
        rows[index] = find(slots, hashes[index])
    return rows
