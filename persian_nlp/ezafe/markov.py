"""A binary Markov model of Ezafe over a sentence's tags, and its Viterbi decoder.

The chain's states are pairs of a tag and an Ezafe value. The tags are given, so a step is worth
P(Ezafe | tag, the state before) times P(next tag | tag, Ezafe).
"""

import numpy as np
import pyarrow as pa

from persian_nlp.ezafe.tallies import Tallies, key, neighbours, tag_hashes, tally
from persian_nlp.kernels import kernel
from persian_nlp.records import Batch

_SMOOTHING = 2.0


def count_steps(batch: Batch) -> pa.Table:
    previous = neighbours(batch, batch.numbers("ezafe"), -1, edge=0)
    return tally(batch, [*_tag_keys(batch), _step_keys(batch, previous)])


def path_odds(batch: Batch, steps: Tallies, forced: np.ndarray) -> np.ndarray:
    """For each word, the log-odds of the best path with Ezafe there against the best without.

    It is positive just where the Viterbi path has Ezafe. Every path has Ezafe on the `forced` words.
    """
    tag, coarse_pair, pair = _tag_keys(batch)
    alone = steps.chance(tag, 0.25, _SMOOTHING)
    with_next = steps.chance(pair, steps.chance(coarse_pair, alone, _SMOOTHING), _SMOOTHING)
    # By Bayes' rule, and but for a factor that is the same with Ezafe and without.
    next_tag = _both(with_next) - _both(alone)
    after = [steps.chance(_step_keys(batch, np.full(len(tag), value)), alone, _SMOOTHING) for value in (0, 1)]
    scores = np.stack([_both(chance) + next_tag for chance in after], axis=1)
    scores[forced, :, 0] = -np.inf
    return _viterbi(scores, batch.offsets.astype(np.int64))


def _both(chance: np.ndarray) -> np.ndarray:
    return np.log(np.stack([1 - chance, chance], axis=1).clip(1e-9))


def _tag_keys(batch: Batch) -> list[np.ndarray]:
    coarse, tags = tag_hashes(batch)
    next_coarse, next_tags = neighbours(batch, coarse, 1), neighbours(batch, tags, 1)
    return [key("tag", tags), key("coarse pair", tags, next_coarse), key("pair", tags, next_tags)]


def _step_keys(batch: Batch, previous: np.ndarray) -> np.ndarray:
    _, tags = tag_hashes(batch)
    return key("step", neighbours(batch, tags, -1), previous, tags)


@kernel
def _viterbi(scores: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """`scores[word, before, own]` is a step's log-probability. The recursion runs from both ends."""
    best, odds = np.empty((len(scores), 2)), np.empty(len(scores))
    for sentence in range(len(offsets) - 1):
        absent, present = 0.0, -np.inf
        for word in range(offsets[sentence], offsets[sentence + 1]):
            for own in range(2):
                best[word, own] = max(absent + scores[word, 0, own], present + scores[word, 1, own])
            absent, present = best[word, 0], best[word, 1]
        absent = present = 0.0
        for word in range(offsets[sentence + 1] - 1, offsets[sentence] - 1, -1):
            odds[word] = best[word, 1] + present - best[word, 0] - absent
            absent, present = (
                max(scores[word, 0, 0] + absent, scores[word, 0, 1] + present),
                max(scores[word, 1, 0] + absent, scores[word, 1, 1] + present),
            )
    return odds
