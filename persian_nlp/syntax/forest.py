"""The dependency trees of a batch as flat arrays. Words are numbered from 1 across the batch; 0 is none."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from persian_nlp.kernels import kernel
from persian_nlp.records import Batch, offsets_from


@dataclass(frozen=True)
class Forest:
    """`heads[word]` is 0 for a root and for word 0. There are no cycles."""

    heads: np.ndarray
    offsets: np.ndarray

    @classmethod
    def of(cls, batch: Batch) -> Forest:
        """A batch's trees. A head that is missing, outside the sentence or on a cycle is cut."""
        local, sentence = batch.numbers("head"), batch.sentence_of_word
        inside = (local > 0) & (local <= np.diff(batch.offsets)[sentence])
        heads = np.append(0, np.where(inside, local + batch.offsets[sentence], 0)).astype(np.int32)
        _cut_cycles(heads)
        return cls(heads, batch.offsets)

    @classmethod
    def concat(cls, forests: Sequence[Forest]) -> Forest:
        before = offsets_from([forest.offsets[-1] for forest in forests])
        heads = [
            np.where(f.heads > 0, f.heads + shift, 0)[1:] for f, shift in zip(forests, before, strict=False)
        ]
        lengths = np.concatenate([np.diff(forest.offsets) for forest in forests])
        return cls(np.concatenate([np.zeros(1, np.int32), *heads]), offsets_from(lengths))

    @cached_property
    def words(self) -> np.ndarray:
        return np.arange(len(self.heads), dtype=np.int32)

    @cached_property
    def sentence(self) -> np.ndarray:
        """Each word's sentence, and the first for word 0."""
        return np.append(0, np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets)))

    def local(self, words: np.ndarray) -> np.ndarray:
        """Words by their number in their own sentence."""
        return (words - self.offsets[self.sentence[words]]).astype(np.int32)

    @cached_property
    def spans(self) -> tuple[np.ndarray, np.ndarray]:
        """The first and last word of each word's subtree."""
        return _spans(self.heads)

    def child(self, chosen: np.ndarray, *, last: bool = False) -> np.ndarray:
        """Each word's first (or last) dependent among the chosen words, or 0."""
        found = np.zeros(len(self.heads), np.int32)
        words = np.flatnonzero(chosen)[:: 1 if last else -1]
        found[self.heads[words]] = words
        found[0] = 0
        return found

    def children(self, parents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Every dependent of these words, in order, each after the index of its head in `parents`."""
        order, bounds = self._by_head
        counts = np.where(parents > 0, bounds[parents + 1] - bounds[parents], 0)
        index = np.repeat(np.arange(len(parents)), counts)
        return index, order[np.arange(len(index)) + (bounds[parents] - offsets_from(counts)[:-1])[index]]

    def top(self, linked: np.ndarray) -> np.ndarray:
        """The word reached from each word by climbing for as long as it is linked to its head."""
        top = np.where(linked & (self.heads > 0), self.heads, self.words)
        while not np.array_equal(higher := top[top], top):
            top = higher
        return top

    def projective(self) -> Forest:
        """The trees with each crossing arc lifted to the nearest ancestor that uncrosses it."""
        heads = self.heads.copy()
        _lift(heads, self.offsets)
        return Forest(heads, self.offsets)

    def mirrored(self) -> Forest:
        """The same trees with the whole batch read backwards."""
        heads = np.where(self.heads > 0, len(self.heads) - self.heads, 0)
        return Forest(np.roll(heads[::-1], 1), self.offsets[-1] - self.offsets[::-1])

    @cached_property
    def _by_head(self) -> tuple[np.ndarray, np.ndarray]:
        counts = np.bincount(self.heads, minlength=len(self.heads))
        return np.argsort(self.heads, kind="stable").astype(np.int32), offsets_from(counts)


def sound_trees(batch: Batch) -> np.ndarray:
    """Whether each sentence has one root and a head for every other word, with no cycle."""
    forest = Forest.of(batch)
    faults = np.bincount(
        batch.sentence_of_word, forest.local(forest.heads[1:]) != batch.numbers("head"), len(batch)
    )
    return (faults == 0) & (np.bincount(batch.sentence_of_word, forest.heads[1:] == 0, len(batch)) == 1)


@kernel
def _cut_cycles(heads: np.ndarray) -> None:
    reached_from = np.zeros(len(heads), np.int32)
    for start in range(1, len(heads)):
        word = start
        while word and not reached_from[word]:
            reached_from[word] = start
            word = heads[word]
        if reached_from[word] == start:
            heads[word] = 0


@kernel
def _spans(heads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    first, last = np.zeros(len(heads), np.int32), np.zeros(len(heads), np.int32)
    for start in range(1, len(heads)):
        word = start
        while word and not first[word]:
            first[word] = start
            word = heads[word]
        word = len(heads) - start
        while word and not last[word]:
            last[word] = len(heads) - start
            word = heads[word]
    return first, last


@kernel
def _lift(heads: np.ndarray, offsets: np.ndarray) -> None:
    for sentence in range(len(offsets) - 1):
        while True:
            shortest, length = 0, len(heads)
            for word in range(offsets[sentence] + 1, offsets[sentence + 1] + 1):
                head = heads[word]
                if head and abs(head - word) < length:
                    for between in range(min(word, head) + 1, max(word, head)):
                        ancestor = between
                        while ancestor and ancestor != head:
                            ancestor = heads[ancestor]
                        if not ancestor:
                            shortest, length = word, abs(head - word)
                            break
            if not shortest:
                break
            heads[shortest] = heads[heads[shortest]]
