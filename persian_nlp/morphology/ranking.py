"""Chooses among the candidates of a word with features that are conjunctions of named facts."""

from collections.abc import Mapping, Sequence
from typing import Any
from zlib import crc32

import numpy as np

from persian_nlp.kernels import kernel
from persian_nlp.learning.hashing import mix


class Templates:
    """Feature templates, each written as up to three names of facts, such as `"suffix tag"`."""

    def __init__(self, *templates: str) -> None:
        self.facts = list(dict.fromkeys(" ".join(templates).split()))
        numbers = [[self.facts.index(name) for name in template.split()] for template in templates]
        names = [crc32(template.encode()) for template in templates]
        self._templates = np.column_stack([names, [(members * 3)[:3] for members in numbers]])

    def features(self, facts: Mapping[str, Any], rows: np.ndarray | None = None) -> np.ndarray:
        """One row of hashes for each candidate, or for those in `rows`."""
        values = np.empty((len(self.facts), len(facts[self.facts[0]])), np.uint64)
        for row, name in zip(values, self.facts, strict=True):
            row[:] = facts[name]
        return _conjoin(values, np.arange(values.shape[1]) if rows is None else rows, self._templates)


@kernel
def _conjoin(values: np.ndarray, rows: np.ndarray, templates: np.ndarray) -> np.ndarray:
    features = np.empty((len(rows), len(templates)), np.uint64)
    for index in range(len(rows)):
        row = rows[index]
        for column in range(len(templates)):
            name, first, second, third = (
                templates[column, 0],
                templates[column, 1],
                templates[column, 2],
                templates[column, 3],
            )
            features[index, column] = mix(
                mix(values[first, row] + np.uint64(name), values[second, row]), values[third, row]
            )
    return features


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
