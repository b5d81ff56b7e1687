"""Picks from groups of candidates, which lie one group after another."""

from collections.abc import Sequence

import numpy as np

from persian_nlp.kernels import kernel


def best_of(scores: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """The first row with the highest score in each group. No group is empty."""
    return _best_of(scores.astype(np.float32, copy=False), groups.astype(np.int32, copy=False))


@kernel
def _best_of(scores: np.ndarray, groups: np.ndarray) -> np.ndarray:
    best = np.empty(len(groups) - 1, np.int64)
    for group in range(len(best)):
        best[group] = groups[group]
        for row in range(groups[group] + 1, groups[group + 1]):
            if scores[row] > scores[best[group]]:
                best[group] = row
    return best


def members_of(groups: np.ndarray, chosen: np.ndarray | Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the chosen groups, one group after another, and the bounds of the groups among them."""
    sizes = np.diff(groups)[chosen]
    bounds = np.concatenate([[0], np.cumsum(sizes)])
    return np.repeat(groups[chosen] - bounds[:-1], sizes) + np.arange(bounds[-1]), bounds
