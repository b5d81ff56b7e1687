"""Tagging by a genetic algorithm, after Araujo (2002): one of the evolutionary taggers' baselines."""

import numpy as np

from persian_nlp.kernels import kernel, step
from persian_nlp.tagging.chance import below, uniform
from persian_nlp.tagging.fitness import SearchTagger
from persian_nlp.tagging.landscape import (
    Landscape,
    copy_span,
    draw_by_lexicon,
    has_stalled,
    span_fitness,
)

_GENERATIONS = 500


class GeneticTagger(SearchTagger):
    def search(self, land: Landscape) -> np.ndarray:
        options = self.options
        rates = float(options.crossover), float(options.mutation)
        return _evolve(land, options.population, *rates, options.iterations or _GENERATIONS)


@kernel
def _evolve(land: Landscape, size: int, crossover: float, mutation: float, limit: int) -> np.ndarray:
    """Tournaments of two, one-point crossover, and the fittest individual always survives."""
    parents, children = np.zeros((size, len(land.sizes)), np.int8), np.zeros((size, len(land.sizes)), np.int8)
    scores, child_scores = np.empty(size), np.empty(size)
    fittest, stream = np.zeros(len(land.sizes), np.int8), np.empty(1, np.uint64)
    for span in range(len(land.spans)):
        first, end, stream[0] = land.spans[span, 0], land.spans[span, 1], land.seeds[span]
        for row in range(size):
            for place in range(first, end):
                parents[row, place] = draw_by_lexicon(land, place, stream)
            scores[row] = span_fitness(land, parents[row], first, end)
        best, last_improved = np.argmax(scores), 1

        for generation in range(1, limit + 1):
            copy_span(children[0], parents[best], first, end)
            child_scores[0] = scores[best]
            for row in range(1, size):
                cut = first + below(stream, end - first) if uniform(stream) < crossover else end
                copy_span(children[row], parents[_tournament(scores, stream)], first, cut)
                copy_span(children[row], parents[_tournament(scores, stream)], cut, end)
                for place in range(first, end):
                    if land.sizes[place] > 1 and uniform(stream) < mutation:
                        children[row, place] = below(stream, land.sizes[place])
                child_scores[row] = span_fitness(land, children[row], first, end)
            parents, children, scores, child_scores = children, parents, child_scores, scores
            best = np.argmax(scores)
            if best:
                last_improved = generation
            elif has_stalled(generation, last_improved):
                break
        copy_span(fittest, parents[best], first, end)
    return fittest


@step
def _tournament(scores: np.ndarray, stream: np.ndarray) -> int:
    one, other = below(stream, len(scores)), below(stream, len(scores))
    return one if scores[one] >= scores[other] else other
