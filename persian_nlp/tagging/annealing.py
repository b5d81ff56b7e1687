"""Tagging by simulated annealing: one of the evolutionary taggers' baselines."""

import numpy as np

from persian_nlp.kernels import kernel
from persian_nlp.tagging.chance import below, uniform
from persian_nlp.tagging.fitness import SearchTagger
from persian_nlp.tagging.landscape import Landscape, copy_span, span_fitness

_SWEEPS = 200
# In nats of fitness. The temperature falls geometrically from the first to the second.
_HOT, _COLD = 2.0, 0.05


class AnnealingTagger(SearchTagger):
    def search(self, land: Landscape) -> np.ndarray:
        return _anneal(land, np.geomspace(_HOT, _COLD, self.options.iterations or _SWEEPS))


@kernel
def _anneal(land: Landscape, temperatures: np.ndarray) -> np.ndarray:
    """At each temperature, every ambiguous word is offered another tag."""
    tagging, fittest = np.zeros(len(land.sizes), np.int8), np.zeros(len(land.sizes), np.int8)
    stream = np.empty(1, np.uint64)
    for span in range(len(land.spans)):
        first, end, stream[0] = land.spans[span, 0], land.spans[span, 1], land.seeds[span]
        for place in range(first, end):
            tagging[place] = below(stream, land.sizes[place])
        score, best = 0.0, -np.inf
        for temperature in temperatures:
            for place in range(first, end):
                size, kept = land.sizes[place], tagging[place]
                if size == 1:
                    continue
                gain = -span_fitness(land, tagging, place, place + 1)
                tagging[place] = (kept + 1 + below(stream, size - 1)) % size
                gain += span_fitness(land, tagging, place, place + 1)
                if gain >= 0 or uniform(stream) < np.exp(gain / temperature):
                    score += gain
                else:
                    tagging[place] = kept
            if score > best:
                best = score
                copy_span(fittest, tagging, first, end)
    return fittest
