"""A trigram hidden Markov model with deleted interpolation (Brants 2000), and its Viterbi decoder."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from persian_nlp.kernels import kernel
from persian_nlp.model.component import Part
from persian_nlp.tagging.counts import trigram_counts
from persian_nlp.tagging.lattice import MAX_CANDIDATES, Lattice


class Automaton(NamedTuple):
    """Governs which tag sequences may be chosen. It starts in state 0.

    Both tables have a row for each state, and a column for each tag and then one for the sentence's end.
    A step's cost is taken from its log-probability. Costs are finite, so every sentence has a path.
    """

    next_state: np.ndarray
    cost: np.ndarray


class TrigramModel:
    """`log_chances[rows[first, second], third]` is log P(third | first, second)."""

    def __init__(self, part: Part) -> None:
        trigrams, counts = trigram_counts(part)
        first, second, third = trigrams.T
        size = len(part.config["tags"]) + 1
        histories, history = np.unique(first * size + second, return_inverse=True)
        pairs = np.bincount(second * size + third, counts, size * size).reshape(size, size)
        singles, history_counts = pairs.sum(axis=0), np.bincount(history, counts)

        # Each trigram votes for the order that predicts it best once it is itself left out.
        left_out = [
            (singles[third] - 1) / max(singles.sum() - 1, 1),
            (pairs[second, third] - 1) / np.maximum(pairs.sum(axis=1)[second] - 1, 1),
            (counts - 1) / np.maximum(history_counts[history] - 1, 1),
        ]
        votes = np.bincount(np.argmax(left_out, axis=0), counts, 3) + 1
        self.lambdas = votes / votes.sum()

        bigram = pairs / np.maximum(pairs.sum(axis=1, keepdims=True), 1)
        lower = self.lambdas[0] * (singles + 1) / (singles.sum() + size) + self.lambdas[1] * bigram
        full = lower[histories % size].astype(np.float32)
        full[history, third] += self.lambdas[2] * counts / history_counts[history]
        self.log_chances = np.log(np.concatenate([lower / self.lambdas[:2].sum(), full], dtype=np.float32))
        self.rows = np.tile(np.arange(size, dtype=np.int32), (size, 1))
        self.rows.flat[histories] = size + np.arange(len(histories))
        self._log_priors = np.log(part.arrays["tag_counts"] / part.arrays["tag_counts"].sum())

    def decode(self, lattice: Lattice, automaton: Automaton | None = None) -> np.ndarray:
        """The candidate that each word has on its sentence's likeliest path."""
        free = np.zeros((1, len(self.rows)))
        next_state, cost = automaton or (free, free)
        steps = np.array(next_state, np.int32, order="C"), np.array(cost, np.float64, order="C")
        return _viterbi(lattice, self.rows, self.log_chances, self._log_priors, *steps)


@kernel
def _viterbi(
    lattice: Lattice,
    rows: np.ndarray,
    log_chances: np.ndarray,
    log_priors: np.ndarray,
    next_state: np.ndarray,
    cost: np.ndarray,
) -> np.ndarray:
    """Keeps the best path for each pair of last candidates and state of the automaton."""
    offsets, sizes, tags = lattice.offsets, lattice.sizes, lattice.tags
    boundary, capacity = len(rows) - 1, 1
    for sentence in range(len(offsets) - 1):
        needed, previous = 1, 1
        for word in range(offsets[sentence], offsets[sentence + 1]):
            needed, previous = needed + previous * sizes[word] * len(cost), sizes[word]
        capacity = max(capacity, needed)
    scores, paths = np.zeros(capacity), np.zeros((capacity, 5), np.int32)
    parent, choice, last_tag, row, state = paths[:, 0], paths[:, 1], paths[:, 2], paths[:, 3], paths[:, 4]
    last_tag[0], row[0] = boundary, rows[boundary, boundary]
    places = np.zeros((len(cost), MAX_CANDIDATES, MAX_CANDIDATES), np.int64)
    choices = np.zeros(len(sizes), np.int32)

    # Paths are numbered on through the batch, so that `places` never needs clearing.
    base = 0
    for sentence in range(len(offsets) - 1):
        first, end = 0, 1
        for word in range(offsets[sentence], offsets[sentence + 1]):
            used = end
            for candidate in range(sizes[word]):
                tag = tags[word, candidate]
                # By Bayes' rule P(word | tag), but for a factor that all paths share.
                emission = np.log(lattice.chances[word, candidate]) - log_priors[tag]
                for path in range(first, end):
                    score = scores[path] + log_chances[row[path], tag] + emission - cost[state[path], tag]
                    reached = next_state[state[path], tag]
                    place = places[reached, choice[path], candidate] - base
                    if place < end:
                        place, used = used, used + 1
                        places[reached, choice[path], candidate] = base + place
                    elif score <= scores[place]:
                        continue
                    scores[place], parent[place], choice[place] = score, path, candidate
                    last_tag[place], row[place], state[place] = tag, rows[last_tag[path], tag], reached
            first, end = end, used
        best, best_score = first, -np.inf
        for path in range(first, end):
            score = scores[path] + log_chances[row[path], boundary] - cost[state[path], boundary]
            if score > best_score:
                best, best_score = path, score
        for word in range(offsets[sentence + 1] - 1, offsets[sentence] - 1, -1):
            choices[word], best = choice[best], parent[best]
        base += end
    return choices
