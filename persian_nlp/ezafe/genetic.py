"""The genetic algorithm of Noferesti and Shamsfard (2014). A chromosome has a bit for each open word."""

import numpy as np

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import mix
from persian_nlp.options import Options
from persian_nlp.tagging.chance import below, uniform

_GENERATIONS = 150
# A sentence with more open words than this evolves them in several chromosomes.
_MOST_GENES = 32


def evolve(chances: np.ndarray, offsets: np.ndarray, seeds: np.ndarray, options: Options) -> np.ndarray:
    """The fittest genes found. Sentence `i` has those from `offsets[i]`, and true scores `chances[gene]`."""
    settings = options.population, options.iterations or _GENERATIONS
    rates = float(options.crossover), float(options.mutation)
    return _evolve_sentences(2 * chances - 1, offsets.astype(np.int64), seeds, *settings, *rates)


@kernel
def _evolve_sentences(
    gains: np.ndarray,
    offsets: np.ndarray,
    seeds: np.ndarray,
    size: int,
    generations: int,
    crossover: float,
    mutation: float,
) -> np.ndarray:
    genes, stream = np.zeros(len(gains), np.bool_), np.empty(1, np.uint64)
    ranked, scores, children = np.empty(size, np.int64), np.empty(size), np.empty(size + 1, np.int64)
    for sentence in range(len(seeds)):
        for first in range(offsets[sentence], offsets[sentence + 1], _MOST_GENES):
            own = gains[first : min(first + _MOST_GENES, offsets[sentence + 1])]
            stream[0], fittest, best = mix(seeds[sentence], first - offsets[sentence]), 0, -np.inf
            for row in range(size):
                children[row] = below(stream, 1 << len(own))
            for generation in range(generations + 1):
                if generation:
                    _breed(ranked, children, len(own), crossover, mutation, stream)
                _rank(children, own, ranked, scores)
                if scores[0] > best:
                    fittest, best = ranked[0], scores[0]
            for gene in range(len(own)):
                genes[first + gene] = fittest >> gene & 1
    return genes


@step
def _rank(chromosomes: np.ndarray, gains: np.ndarray, ranked: np.ndarray, scores: np.ndarray) -> None:
    """Sort from the fittest down. Fitness is counted from that of the chromosome with no true gene."""
    for row in range(len(ranked)):
        score, place = 0.0, row
        for gene in range(len(gains)):
            score += gains[gene] * (chromosomes[row] >> gene & 1)
        while place and scores[place - 1] < score:
            ranked[place], scores[place] = ranked[place - 1], scores[place - 1]
            place -= 1
        ranked[place], scores[place] = chromosomes[row], score


@step
def _breed(
    ranked: np.ndarray,
    children: np.ndarray,
    width: int,
    crossover: float,
    mutation: float,
    stream: np.ndarray,
) -> None:
    """Each of the fitter half mates with the next in rank."""
    for rank in range((len(ranked) + 1) // 2):
        one, other = ranked[rank], ranked[rank + 1]
        swapped = (one ^ other) & ((1 << below(stream, width)) - 1) if uniform(stream) < crossover else 0
        children[2 * rank], children[2 * rank + 1] = one ^ swapped, other ^ swapped
    # Drawing the distance to the next mutation spares a draw for every gene.
    position, log_unchanged = -1.0, np.log1p(-mutation)
    while mutation:
        position += 1 + np.floor(np.log(1 - uniform(stream)) / log_unchanged)
        if position >= len(ranked) * width:
            break
        row, gene = divmod(int(position), width)
        children[row] ^= 1 << gene
