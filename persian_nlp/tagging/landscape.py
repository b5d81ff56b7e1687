"""The problem that every searching tagger is given: candidates, and the fitness of any choice of them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import mix_arrays
from persian_nlp.learning.window import REACH
from persian_nlp.records import Batch
from persian_nlp.tagging.chance import sentence_seeds, uniform
from persian_nlp.tagging.count_tagger import CountTagger
from persian_nlp.tagging.lattice import Lattice

# Sentences are searched in groups of about this many words, which bounds the tables' memory.
_GROUP_WORDS = 2_000
# A search stops once this share of its iterations have passed since it last improved.
_STALLED_SHARE = 0.8


class Line(NamedTuple):
    """Sentences' candidates in one line of places, laid out as a `Window` is.

    A place has a cell for each way to choose the tags of its window, from `starts[place]` on. The cells
    count through the choices, the last word's fastest.
    """

    before: int
    after: int
    places: np.ndarray
    sizes: np.ndarray
    tags: np.ndarray
    chances: np.ndarray
    starts: np.ndarray


class Landscape(NamedTuple):
    """A tagging is an int8 choice for each place. Its fitness is the sum of the `terms` of its cells."""

    before: int
    after: int
    sizes: np.ndarray
    cumulative: np.ndarray  # P(tag | word), summed over the candidates so far
    starts: np.ndarray
    terms: np.ndarray
    spans: np.ndarray  # rows of first and end place: the ambiguous runs, each searched on its own
    lengths: np.ndarray  # of each span's sentence
    seeds: np.ndarray  # of each span


class LandscapeTagger(CountTagger):
    """A tagger that looks for the fittest tagging. A subclass gives the window, the terms and the search."""

    before: int
    after: int

    def tabulate(self, batch: Batch, line: Line) -> np.ndarray:
        """The term of every cell of the line, as float32."""
        raise NotImplementedError

    def search(self, land: Landscape) -> np.ndarray:
        """The best tagging that was found."""
        raise NotImplementedError

    def choose(self, batch: Batch, lattice: Lattice) -> np.ndarray:
        choices = np.zeros(batch.word_count, np.int8)
        for words, places, land in self._landscapes(batch, lattice):
            choices[words] = self.search(land)[places]
        return choices

    def sentence_fitness(self, batch: Batch, lattice: Lattice, choices: np.ndarray) -> np.ndarray:
        """The fitness of each sentence under these choices, to compare one search with another."""
        terms = np.zeros(batch.word_count)
        for words, places, land in self._landscapes(batch, lattice):
            tagging = np.zeros(len(land.sizes), np.int8)
            tagging[places] = choices[words]
            terms[words] = _terms_of(land, tagging, places)
        return np.bincount(batch.sentence_of_word, terms, len(batch))

    def _landscapes(self, batch: Batch, lattice: Lattice) -> Iterator[tuple[slice, np.ndarray, Landscape]]:
        """For each group of sentences: its words, their places, and its landscape."""
        offsets, seeds = lattice.offsets, sentence_seeds(batch, self.options.seed)
        cuts = np.searchsorted(offsets, np.arange(0, batch.word_count, _GROUP_WORDS))
        for first, end in pairwise(np.unique(np.append(cuts, len(batch)))):
            words, group = slice(offsets[first], offsets[end]), batch.take(np.arange(first, end))
            line = self._line(group, lattice, words)
            terms, cumulative = self.tabulate(group, line), np.cumsum(line.chances, axis=1)
            tables = (line.sizes, cumulative / cumulative[:, -1:], line.starts, terms)
            spans = self._spans(group, line, seeds[first:end])
            yield words, line.places, Landscape(self.before, self.after, *tables, *spans)

    def _line(self, batch: Batch, lattice: Lattice, words: slice) -> Line:
        places = np.arange(batch.word_count) + REACH * (batch.sentence_of_word + 1)

        def spread(values: np.ndarray, edge: int) -> np.ndarray:
            line = np.full((len(places) + REACH * (len(batch) + 1), *values.shape[1:]), edge, values.dtype)
            line[places] = values[words]
            return line

        sizes = spread(lattice.sizes, 1)
        padded = np.pad(sizes, (self.before, self.after), constant_values=1)
        cells = sliding_window_view(padded, self.before + 1 + self.after).prod(axis=1, dtype=np.int64)
        tags, chances = spread(lattice.tags, len(self.lexicon.priors)), spread(lattice.chances, 1)
        return Line(self.before, self.after, places, sizes, tags, chances, np.append(0, np.cumsum(cells)))

    def _spans(
        self, batch: Batch, line: Line, seeds: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        ambiguous = np.flatnonzero(line.sizes[line.places] > 1)
        if self.options.search_scope == "stretch":
            # Ambiguous words further apart than a window share no term, so they cannot affect each other.
            apart = np.diff(line.places[ambiguous]) > self.before + self.after
        else:
            apart = np.diff(batch.sentence_of_word[ambiguous]) > 0
        edge = np.ones(min(len(ambiguous), 1), bool)
        firsts, lasts = ambiguous[np.append(edge, apart)], ambiguous[np.append(apart, edge)]
        sentences = batch.sentence_of_word[firsts]
        return (
            np.stack([line.places[firsts], line.places[lasts] + 1], axis=1),
            np.diff(batch.offsets).astype(np.int64)[sentences],
            mix_arrays(seeds[sentences], firsts - batch.offsets[sentences]),
        )


@step
def read_cell(line: Line, place: int, cell: int, window: np.ndarray) -> int:
    """Put the tags that a cell stands for in `window`, and return the choice of the word at `place`."""
    rest, own = np.uint32(cell), 0
    for position in range(len(window) - 1, -1, -1):
        neighbour = place - line.before + position
        size = np.uint32(line.sizes[neighbour])
        rest, choice = np.uint32(rest // size), rest % size
        window[position] = line.tags[neighbour, choice]
        if neighbour == place:
            own = np.int64(choice)  # type: ignore[assignment]
    return own


@step
def sum_terms(land: Landscape, tagging: np.ndarray, first: int, end: int) -> float:
    """The terms of the words from `first` up to `end`."""
    total = 0.0
    for place in range(first, end):
        cell = 0
        for neighbour in range(place - land.before, place + land.after + 1):
            cell = cell * land.sizes[np.uint64(neighbour)] + tagging[np.uint64(neighbour)]
        total += land.terms[np.uint64(land.starts[np.uint64(place)] + cell)]
    return total


@step
def span_fitness(land: Landscape, tagging: np.ndarray, first: int, end: int) -> float:
    """The terms that the choices from `first` up to `end` have a part in."""
    return sum_terms(land, tagging, first - land.after, end + land.before)


@step
def draw_by_lexicon(land: Landscape, place: int, stream: np.ndarray) -> int:
    """A candidate, with chance P(tag | word)."""
    choice, drawn = 0, uniform(stream)
    while drawn >= land.cumulative[place, choice]:
        choice += 1
    return choice


@step
def copy_span(target: np.ndarray, source: np.ndarray, first: int, end: int) -> None:
    for place in range(first, end):
        target[place] = source[place]


@step
def has_stalled(iteration: int, last_improved: int) -> bool:
    """The paper's stopping rule. Iterations count from 1."""
    return iteration - last_improved > _STALLED_SHARE * iteration


@kernel
def _terms_of(land: Landscape, tagging: np.ndarray, places: np.ndarray) -> np.ndarray:
    terms = np.empty(len(places))
    for word in range(len(places)):
        terms[word] = sum_terms(land, tagging, places[word], places[word] + 1)
    return terms
