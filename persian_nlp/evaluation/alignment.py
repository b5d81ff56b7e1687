"""Pairs predicted words with gold words, by the rules of the CoNLL 2018 shared task's scorer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from persian_nlp.records import Batch

Span = tuple[int, int]


@dataclass(frozen=True)
class Aligned:
    """Two annotations of one text. Indices are flat word indices of the batches."""

    gold: Batch
    system: Batch
    gold_of_system: np.ndarray  # for each system word, its gold word, or -1
    gold_sentence_of_system: np.ndarray  # for each system word, the gold sentence in which it lies

    @classmethod
    def same_words(cls, gold: Batch, system: Batch) -> Aligned:
        if not np.array_equal(gold.offsets, system.offsets):
            raise ValueError("the gold and the predicted sentences do not have the same words")
        return cls(gold, system, np.arange(gold.word_count), gold.sentence_of_word)

    @cached_property
    def pairs(self) -> tuple[np.ndarray, np.ndarray]:
        """The gold and the system index of each pair of words."""
        system = np.flatnonzero(self.gold_of_system >= 0)
        return self.gold_of_system[system], system


class _Word(NamedTuple):
    """A word, with the span of the whole token that it is in."""

    start: int
    end: int
    in_multiword: bool
    form: str


class Placed:
    """A batch whose sentences start at known positions of one long text."""

    def __init__(self, batch: Batch, sentence_starts: Sequence[int]) -> None:
        self.batch = batch
        self.sentence_starts = np.asarray(sentence_starts, np.int64)
        shift = self.sentence_starts[batch.sentence_of_word]
        opens_token = batch.numbers("joined", 0) == 0
        firsts = np.flatnonzero(opens_token)
        self._token_of_word = np.cumsum(opens_token) - 1
        self._token_sizes = np.diff(firsts, append=batch.word_count)
        self._starts = (batch.numbers("char_start") + shift)[firsts]
        self._ends = (batch.numbers("char_end") + shift)[firsts + self._token_sizes - 1]

    @property
    def word_starts(self) -> np.ndarray:
        return self._starts[self._token_of_word]

    def token_spans(self) -> set[Span]:
        return set(zip(self._starts.tolist(), self._ends.tolist(), strict=True))

    def sentence_spans(self) -> set[Span]:
        filled = np.diff(self.batch.offsets) > 0
        firsts = self._token_of_word[self.batch.offsets[:-1][filled]]
        lasts = self._token_of_word[self.batch.offsets[1:][filled] - 1]
        return set(zip(self._starts[firsts].tolist(), self._ends[lasts].tolist(), strict=True))

    def words(self, forms: Sequence[str]) -> list[_Word]:
        tokens = self._token_of_word
        columns = (self._starts[tokens], self._ends[tokens], self._token_sizes[tokens] > 1)
        return list(map(_Word, *(column.tolist() for column in columns), (form.lower() for form in forms)))


def align(gold: Placed, system: Placed, system_forms: str = "form") -> Aligned:
    """Plain words pair if their spans are equal. Around multiword tokens, words pair by their forms."""
    # A gold `norm` is the form that the corpus restored inside a multiword token.
    restored = zip(gold.batch.values("norm"), gold.batch.values("form"), strict=True)
    gold_words = gold.words([norm or form for norm, form in restored])
    gold_of_system = np.full(system.batch.word_count, -1, np.int64)
    for gold_index, system_index in _pairs(gold_words, system.words(system.batch.values(system_forms))):
        gold_of_system[system_index] = gold_index
    sentences = np.searchsorted(gold.sentence_starts, system.word_starts, side="right") - 1
    return Aligned(gold.batch, system.batch, gold_of_system, sentences)


def _pairs(gold: list[_Word], system: list[_Word]) -> Iterator[tuple[int, int]]:
    g = s = 0
    while g < len(gold) and s < len(system):
        ours, theirs = system[s], gold[g]
        if ours.in_multiword or theirs.in_multiword:
            # A plain word that starts before the other side's multiword token has no partner in it.
            g += not theirs.in_multiword and theirs.start < ours.start
            s += not ours.in_multiword and ours.start < theirs.start
            g_end, s_end = _region(gold, system, g, s, (theirs if theirs.in_multiword else ours).end)
            forms = [word.form for word in gold[g:g_end]], [word.form for word in system[s:s_end]]
            yield from ((g + i, s + j) for i, j in _common_subsequence(*forms))
            g, s = g_end, s_end
        elif (ours.start, ours.end) == (theirs.start, theirs.end):
            yield g, s
            g, s = g + 1, s + 1
        elif theirs.start <= ours.start:
            g += 1
        else:
            s += 1


def _region(gold: list[_Word], system: list[_Word], g: int, s: int, end: int) -> tuple[int, int]:
    """Where both sides leave a stretch of text that overlapping multiword tokens keep extending."""

    def inside(words: list[_Word], i: int) -> bool:
        return i < len(words) and (words[i].start < end if words[i].in_multiword else words[i].end <= end)

    while inside(gold, g) or inside(system, s):
        if s == len(system) or (g < len(gold) and gold[g].start <= system[s].start):
            word, g = gold[g], g + 1
        else:
            word, s = system[s], s + 1
        if word.in_multiword:
            end = max(end, word.end)
    return g, s


def _common_subsequence(left: list[str], right: list[str]) -> Iterator[tuple[int, int]]:
    longest = [[0] * (len(right) + 1) for _ in range(len(left) + 1)]
    for i in reversed(range(len(left))):
        for j in reversed(range(len(right))):
            matched = longest[i + 1][j + 1] + 1 if left[i] == right[j] else 0
            longest[i][j] = max(matched, longest[i + 1][j], longest[i][j + 1])
    i = j = 0
    while i < len(left) and j < len(right):
        if left[i] == right[j]:
            yield i, j
            i, j = i + 1, j + 1
        elif longest[i][j] == longest[i + 1][j]:
            i += 1
        else:
            j += 1
