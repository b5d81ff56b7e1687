"""Merges several parsers' trees into the projective tree that most of their arcs agree with."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from persian_nlp.kernels import kernel
from persian_nlp.syntax.forest import Forest

# A span is headed at its left or right end, and is either complete or has just received its arc.
_TO_LEFT, _TO_RIGHT, _ARC = 0, 1, 2


def vote(forests: Sequence[Forest]) -> Forest:
    """Earlier forests win ties. Time is cubic in a sentence's length."""
    ballots = np.stack([forest.heads for forest in forests])
    return Forest(_best_trees(ballots, forests[0].offsets), forests[0].offsets)


@kernel
def _best_trees(ballots: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    heads = np.zeros(ballots.shape[1], np.int32)
    for sentence in range(len(offsets) - 1):
        before, size = offsets[sentence], offsets[sentence + 1] - offsets[sentence] + 1
        votes = np.zeros((size, size), np.int32)
        for voter in range(len(ballots)):
            for word in range(1, size):
                votes[max(ballots[voter, before + word] - before, 0), word] += 100 - voter
        local = _eisner(votes)
        for word in range(1, size):
            heads[before + word] = local[word] + before if local[word] else 0
    return heads


@kernel
def _eisner(votes: np.ndarray) -> np.ndarray:
    """Eisner's (1996) algorithm over `votes[head, word]`, with one dependent of the root."""
    size = len(votes)
    best, splits = np.zeros((3, size, size), np.int32), np.zeros((3, size, size), np.int64)
    for length in range(1, size - 1):
        for left in range(1, size - length):
            right = left + length
            for kind in (_ARC, _TO_LEFT, _TO_RIGHT):
                best[kind, left, right] = -1
                for split in range(left, right):
                    if kind == _ARC:
                        score = best[_TO_RIGHT, left, split] + best[_TO_LEFT, split + 1, right]
                    elif kind == _TO_LEFT:
                        score = best[_TO_LEFT, left, split] + best[_ARC, split, right] + votes[right, split]
                    else:
                        score = (
                            best[_ARC, left, split + 1]
                            + votes[left, split + 1]
                            + best[_TO_RIGHT, split + 1, right]
                        )
                    if score > best[kind, left, right]:
                        best[kind, left, right], splits[kind, left, right] = score, split
    root, highest = 1, -1
    for word in range(1, size):
        score = best[_TO_LEFT, 1, word] + best[_TO_RIGHT, word, size - 1] + votes[0, word]
        if score > highest:
            root, highest = word, score
    heads, pending = np.zeros(size, np.int32), [(_TO_LEFT, 1, root), (_TO_RIGHT, root, size - 1)]
    while pending:
        kind, left, right = pending.pop()
        if left >= right:
            continue
        split = splits[kind, left, right]
        if kind == _ARC:
            pending.append((_TO_RIGHT, left, split))
            pending.append((_TO_LEFT, split + 1, right))
        elif kind == _TO_LEFT:
            heads[split] = right
            pending.append((_TO_LEFT, left, split))
            pending.append((_ARC, split, right))
        else:
            heads[split + 1] = left
            pending.append((_ARC, left, split + 1))
            pending.append((_TO_RIGHT, split + 1, right))
    return heads
