"""HSTAGger: tagging by harmony search (Forsati and Shamsfard 2014, section 4.2)."""

import numpy as np

from persian_nlp.kernels import kernel
from persian_nlp.tagging.chance import below, uniform
from persian_nlp.tagging.fitness import SearchTagger
from persian_nlp.tagging.landscape import Landscape, copy_span, draw_by_lexicon, span_fitness

_IMPROVISATIONS = 2000
# The search has converged when the best and the worst tagging in memory are this close.
_CONVERGED = 1e-4


class HarmonyTagger(SearchTagger):
    default_fitness = "weighted-emission"

    def search(self, land: Landscape) -> np.ndarray:
        options = self.options
        rates = float(options.hmcr), float(options.pitch_adjustment)
        return _improvise(land, options.harmony_memory, *rates, options.iterations or _IMPROVISATIONS)


@kernel
def _improvise(land: Landscape, size: int, hmcr: float, pitch_adjustment: float, limit: int) -> np.ndarray:
    memory, scores = np.zeros((size, len(land.sizes)), np.int8), np.empty(size)
    harmony, stream = np.zeros(len(land.sizes), np.int8), np.empty(1, np.uint64)
    for span in range(len(land.spans)):
        first, end, stream[0] = land.spans[span, 0], land.spans[span, 1], land.seeds[span]
        for row in range(size):
            for place in range(first, end):
                memory[row, place] = below(stream, land.sizes[place])
            scores[row] = span_fitness(land, memory[row], first, end)
        best, worst = np.argmax(scores), np.argmin(scores)

        for _ in range(limit):
            for place in range(first, end):
                if land.sizes[place] == 1:
                    continue
                drawn = uniform(stream)
                if drawn >= hmcr:
                    harmony[place] = below(stream, land.sizes[place])
                elif drawn < hmcr * pitch_adjustment:
                    harmony[place] = draw_by_lexicon(land, place, stream)
                else:
                    harmony[place] = memory[below(stream, size), place]
            score = span_fitness(land, harmony, first, end)
            if score > scores[worst]:
                copy_span(memory[worst], harmony, first, end)
                scores[worst] = score
                best, worst = np.argmax(scores), np.argmin(scores)
                if scores[best] - scores[worst] < _CONVERGED:
                    break
        copy_span(harmony, memory[best], first, end)
    return harmony
