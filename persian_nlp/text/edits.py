"""Finds the known words one edit away from a word, by looking up the key of every edit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import mix
from persian_nlp.learning.index import find
from persian_nlp.text.alphabet import BASE, MAX_LETTERS, POWERS

# What the correction does to the written word.
REPLACE, INSERT, DELETE, SWAP = range(4)

_ROOM_PER_WORD = 192


class Edits(NamedTuple):
    word: np.ndarray
    operation: np.ndarray
    position: np.ndarray
    letter: np.ndarray

    def take(self, chosen: np.ndarray) -> Edits:
        return Edits(*(column[chosen] for column in self))


def known_edits(words: np.ndarray, slots: np.ndarray, allowed: np.ndarray) -> Edits:
    """`allowed[a, b]` says whether letter a may become b, and row 0 whether to try other edits too."""
    return Edits(*_known_edits(np.ascontiguousarray(words), slots, allowed).T.astype(np.int64))


def apply_edits(words: np.ndarray, edits: Edits) -> np.ndarray:
    """The rows of letters after each edit."""
    columns, cases = np.arange(words.shape[1], dtype=np.int8), np.arange(len(edits.word))
    shift = np.select([edits.operation == INSERT, edits.operation == DELETE], [-1, 1]).astype(np.int8)
    sources = np.clip(columns + shift[:, None] * (columns >= edits.position[:, None]), 0, MAX_LETTERS)
    rows = words[edits.word[:, None], sources]
    writes, swaps = cases[edits.operation <= INSERT], cases[edits.operation == SWAP]
    rows[writes, edits.position[writes]] = edits.letter[writes]
    at = edits.position[swaps]
    rows[swaps, at], rows[swaps, at + 1] = rows[swaps, at + 1], rows[swaps, at]
    return rows


@step
def _note(found: np.ndarray, count: int, word: int, operation: int, position: int, letter: int) -> int:
    found[count, 0], found[count, 1], found[count, 2], found[count, 3] = word, operation, position, letter
    return count + 1


@kernel
def _known_edits(words: np.ndarray, slots: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """Of edits with one result, such as deleting either of two like letters, only the last is tried."""
    found, count = np.empty((len(words) * _ROOM_PER_WORD + 2 * len(allowed), 4), np.int32), 0
    tails, any_edit = np.zeros(MAX_LETTERS + 3, np.uint64), allowed[0].any()
    for word in range(len(words)):
        letters, head, limit = words[word], np.uint64(0), count + _ROOM_PER_WORD
        for at in range(MAX_LETTERS, -1, -1):
            tails[at] = tails[at + 1] * BASE + letters[at]
        for at in range(MAX_LETTERS):
            old, following, power = letters[at], letters[at + 1], POWERS[at]
            replaced, inserted = head + power * BASE * tails[at + 1], head + power * BASE * tails[at]
            for new in range(1, len(allowed) if old else 0):
                if (
                    allowed[old, new]
                    and new != old
                    and find(slots, mix(replaced + power * np.uint64(new), 0))
                ):
                    count = _note(found, count, word, REPLACE, at, new)
            for new in range(1, len(allowed) if any_edit and not letters[MAX_LETTERS - 1] else 0):
                if new != old and find(slots, mix(inserted + power * np.uint64(new), 0)):
                    count = _note(found, count, word, INSERT, at, new)
            if old and old != following and any_edit:
                if find(slots, mix(head + power * tails[at + 1], 0)):
                    count = _note(found, count, word, DELETE, at, 0)
                swapped = np.uint64(following) + BASE * (np.uint64(old) + BASE * tails[at + 2])
                if following and find(slots, mix(head + power * swapped, 0)):
                    count = _note(found, count, word, SWAP, at, 0)
            count = min(count, limit)
            if not old:
                break
            head += power * old
    return found[:count]
