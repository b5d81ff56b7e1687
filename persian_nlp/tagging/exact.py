"""The fittest tagging, by dynamic programming: what the searches are measured against."""

import numpy as np

from persian_nlp.kernels import kernel
from persian_nlp.tagging.fitness import SearchTagger
from persian_nlp.tagging.landscape import Landscape


class ExactTagger(SearchTagger):
    def search(self, land: Landscape) -> np.ndarray:
        return fittest_tagging(land)


@kernel
def fittest_tagging(land: Landscape) -> np.ndarray:
    """A state is the choices that two neighbouring windows share, so a window may reach both ways."""
    sizes, starts, before, after = land.sizes, land.starts, land.before, land.after
    tagging = np.zeros(len(sizes), np.int8)
    # Indexed as `terms` is, by the state that a place's window leaves behind.
    scores, cells = np.full(len(land.terms), -np.inf), np.zeros(len(land.terms), np.int64)
    for span in range(len(land.spans)):
        first, end = land.spans[span, 0] - after, land.spans[span, 1] + before
        for place in range(first, end):
            count = starts[place + 1] - starts[place]
            for cell in range(count):
                score = np.float64(land.terms[starts[place] + cell])
                if place > first:
                    score += scores[starts[place - 1] + cell // sizes[place + after]]
                state = starts[place] + cell % (count // sizes[place - before])
                if score > scores[state]:
                    scores[state], cells[state] = score, cell
        state = 0
        for place in range(end - 1, first - 1, -1):
            state, tagging[place + after] = divmod(cells[starts[place] + state], sizes[place + after])
    return tagging
