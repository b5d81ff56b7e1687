"""The fitness functions of Forsati and Shamsfard (2014): how well a tag suits its word and its context."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import mix, mix_arrays
from persian_nlp.learning.index import build_index, find
from persian_nlp.model.component import Part
from persian_nlp.model.folder import Model
from persian_nlp.options import Options
from persian_nlp.records import Batch
from persian_nlp.tagging.counts import window_counts
from persian_nlp.tagging.landscape import LandscapeTagger, Line, read_cell

# The paper's interpolation of P(tag | next tag), P(tag | previous tag) and P(tag).
_LAMBDAS = (0.49, 0.49, 0.02)
# How many observations the interpolation is worth, for each tag that a context was seen around.
_SMOOTHING = 4.0
# The context's share, in the functions that have one. A tag is in three words' windows, so the paper's
# shares (0.6, and 0.8 or 0.2 in the harmonic mean) let context drown the lexicon.
_CONTEXT_WEIGHTS = {"weighted-emission": 0.37, "weighted-lexical": 0.33, "harmonic": 0.04}
# P(word | tag) is P(tag | word) / P(tag) but for a constant, so `emission` and `ratio` rank alike.
_OVER_PRIOR = ("emission", "weighted-emission", "ratio")
_START = np.uint64(1 << 32)


class _Fitness(NamedTuple):
    slots: np.ndarray  # finds the row in `shares` of a window, and of a context
    shares: np.ndarray  # of P(tag | context): a window's own, and what a context leaves to the interpolation
    from_previous: np.ndarray  # the weighted terms of the interpolation, by neighbour and tag
    from_next: np.ndarray
    divisors: np.ndarray  # what divides P(tag | word)
    harmonic: bool
    context_weight: float
    word_weight: float


class SearchTagger(LandscapeTagger):
    """Searches the landscape of one of these functions."""

    default_fitness = "harmonic"

    def __init__(self, part: Part, model: Model, options: Options) -> None:
        super().__init__(part, model, options)
        self.before, self.after = map(int, options.window.split("-"))
        name = options.fitness or self.default_fitness
        self._fitness = _build(part, name, options.context_weight, self.before, self.after)

    def tabulate(self, batch: Batch, line: Line) -> np.ndarray:
        return _tabulate(self._fitness, line)


def _build(part: Part, name: str, weight: float | None, before: int, after: int) -> _Fitness:
    if name in _CONTEXT_WEIGHTS:
        weight = _CONTEXT_WEIGHTS[name] if weight is None else float(weight)
        weights = (weight, 1 - weight)
    else:
        weights = (1.0, float(name != "context"))

    windows, counts = window_counts(part, before, after)
    contexts, context = np.unique(_hashed(np.delete(windows, before, axis=1)), return_inverse=True)
    reserved = _SMOOTHING * np.bincount(context)
    totals = np.bincount(context, counts) + reserved
    keys = np.concatenate([mix_arrays(contexts[context], windows[:, before]), contexts])
    priors = part.arrays["tag_counts"] / part.arrays["tag_counts"].sum()
    lambdas = np.multiply(_LAMBDAS, [after > 0, before > 0, True])
    lambdas /= lambdas.sum()
    return _Fitness(
        build_index(keys),
        np.concatenate([[0], counts / totals[context], reserved / totals]),
        lambdas[1] * _given_neighbour(part, 1, 0) + lambdas[2] * priors,
        lambdas[0] * _given_neighbour(part, 0, 1),
        priors if name in _OVER_PRIOR else np.ones_like(priors),
        name == "harmonic",
        *weights,
    )


@kernel
def _tabulate(fitness: _Fitness, line: Line) -> np.ndarray:
    window, terms = np.empty(line.before + 1 + line.after, np.int64), np.zeros(line.starts[-1], np.float32)
    for place in line.places:
        for cell in range(line.starts[place + 1] - line.starts[place]):
            lexical = line.chances[place, read_cell(line, place, cell, window)]
            terms[line.starts[place] + cell] = _log_fitness(fitness, window, line.before, np.float64(lexical))
    return terms


@step
def _log_fitness(fitness: _Fitness, window: np.ndarray, centre: int, lexical: float) -> float:
    """One word's term, from the tags of its window and P(tag | word)."""
    key, tag = _START, window[centre]
    for position in range(len(window)):
        if position != centre:
            key = mix(key, window[position])
    previous, following = window[max(centre - 1, 0)], window[min(centre + 1, len(window) - 1)]
    context = fitness.from_previous[previous, tag] + fitness.from_next[following, tag]
    row = find(fitness.slots, key)
    if row:
        context = context * fitness.shares[row] + fitness.shares[find(fitness.slots, mix(key, tag))]
    lexical /= fitness.divisors[tag]
    if fitness.harmonic:
        return -np.log(fitness.context_weight / context + fitness.word_weight / lexical)
    return fitness.context_weight * np.log(context) + fitness.word_weight * np.log(lexical)


def _hashed(windows: np.ndarray) -> np.ndarray:
    keys = np.full(len(windows), _START)
    for column in windows.T:
        keys = mix_arrays(keys, column)
    return keys


def _given_neighbour(part: Part, before: int, after: int) -> np.ndarray:
    pairs, counts = window_counts(part, before, after)
    tag_count = len(part.config["tags"])
    table = np.zeros((tag_count + 1, tag_count))
    table[pairs[:, after], pairs[:, before]] = counts
    return table / np.maximum(table.sum(axis=1, keepdims=True), 1)
