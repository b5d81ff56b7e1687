"""BEETAGger: tagging by bee colony optimization (Forsati and Shamsfard 2014, section 4.3)."""

import numpy as np

from persian_nlp.kernels import kernel, step
from persian_nlp.tagging.chance import uniform
from persian_nlp.tagging.fitness import SearchTagger
from persian_nlp.tagging.landscape import (
    Landscape,
    copy_span,
    draw_by_lexicon,
    has_stalled,
    sum_terms,
)

_ITERATIONS = 500
# The colony stops growing with the sentence here, or the work would grow with the cube of its length.
_LONGEST_SENTENCE = 200


class BeeTagger(SearchTagger):
    def search(self, land: Landscape) -> np.ndarray:
        colonies = self.options.bees_per_word * np.minimum(land.lengths, _LONGEST_SENTENCE)
        if self.options.bees:
            colonies[:] = self.options.bees
        return _forage(land, colonies, colonies.max(initial=0), self.options.iterations or _ITERATIONS)


@kernel
def _forage(land: Landscape, colonies: np.ndarray, largest: int, limit: int) -> np.ndarray:
    """Each ambiguous word is a stage. A path's nectar is the fitness of the windows that it has filled."""
    paths, best_path = np.zeros((largest, len(land.sizes)), np.int8), np.zeros(len(land.sizes), np.int8)
    hive, dances, dancers = np.empty(largest), np.empty(largest), np.empty(largest, np.int64)
    # The most and the least nectar that any bee has brought back from each stage.
    most, least = np.full(len(land.sizes), -np.inf), np.full(len(land.sizes), np.inf)
    stream = np.empty(1, np.uint64)
    for span in range(len(land.spans)):
        first, end, stream[0] = land.spans[span, 0], land.spans[span, 1], land.seeds[span]
        nectar, best, last_improved = hive[: colonies[span]], -np.inf, 0
        for iteration in range(1, limit + 1):
            nectar[:] = 0
            place, stage = first, 0
            while place < end:
                following, stage = place + 1, stage + 1
                while following < end and land.sizes[following] == 1:
                    following += 1
                filled = following - land.after if following < end else end + land.before
                # The forward pass: each bee picks a tag by its fragrance, and gathers pollen on the way.
                for bee in range(len(nectar)):
                    paths[bee, place] = draw_by_lexicon(land, place, stream)
                    nectar[bee] += sum_terms(land, paths[bee], place - land.after, filled)
                    most[place], least[place] = max(most[place], nectar[bee]), min(least[place], nectar[bee])
                if following < end and most[place] > least[place]:
                    scale = (least[place], most[place], stage * iteration)
                    _backward_pass(paths, nectar, first, following, scale, dances, dancers, stream)
                place = following
            leader = np.argmax(nectar)
            if nectar[leader] > best:
                best, last_improved = nectar[leader], iteration
                copy_span(best_path, paths[leader], first, end)
            if has_stalled(iteration, last_improved):
                break
    return best_path


@step
def _backward_pass(
    paths: np.ndarray,
    nectar: np.ndarray,
    first: int,
    end: int,
    scale: tuple[float, float, int],
    dances: np.ndarray,
    dancers: np.ndarray,
    stream: np.ndarray,
) -> None:
    """Each bee stays loyal to its path and dances for it, or gives it up and follows a dancer."""
    least, most, patience = scale
    loyal, uncommitted, total = 0, len(nectar), 0.0
    for bee in range(len(nectar)):
        quality = (nectar[bee] - least) / (most - least)
        exponent, drawn = (quality - 1) / patience, uniform(stream)
        # The first test is a lower bound of the second, and settles most bees without an exponential.
        if drawn < 1 + exponent or drawn < np.exp(exponent):
            total += quality
            dancers[loyal], dances[loyal] = bee, total
            loyal += 1
        else:
            uncommitted -= 1
            dancers[uncommitted] = bee
    for follower in range(uncommitted, len(nectar) if total else 0):
        drawn, low, high = uniform(stream) * total, 0, loyal - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if drawn < dances[middle] else (middle + 1, high)
        copy_span(paths[dancers[follower]], paths[dancers[low]], first, end)
        nectar[dancers[follower]] = nectar[dancers[low]]
