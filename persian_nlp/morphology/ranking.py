"""Chooses among the candidates of a word with features that are conjunctions of named facts."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from persian_nlp.kernels import kernel
from persian_nlp.learning.hashing import mix


class Templates:
    """Feature templates, each written as up to three names of facts, such as `"suffix tag"`."""

    def __init__(self, *templates: str) -> None:
        self.facts = list(dict.fromkeys(" ".join(templates).split()))
        numbers = [[self.facts.index(name) for name in template.split()] for template in templates]
        self._members = np.array([(members * 3)[:3] for members in numbers], np.int32)

    def features(self, facts: Mapping[str, Any], salt: int = 0) -> np.ndarray:
        """One row of hashes for each candidate. Sets of templates that share a model differ in `salt`."""
        values = np.empty((len(self.facts), len(facts[self.facts[0]])), np.uint64)
        for row, name in zip(values, self.facts, strict=True):
            row[:] = facts[name]
        return _conjoin(values, self._members, salt)


@kernel
def _conjoin(values: np.ndarray, members: np.ndarray, salt: int) -> np.ndarray:
    features = np.empty((values.shape[1], len(members)), np.uint64)
    for row in range(len(features)):
        for template in range(len(members)):
            first, second, third = members[template, 0], members[template, 1], members[template, 2]
            pair = mix(mix(template + salt, values[first, row]), values[second, row])
            features[row, template] = mix(pair, values[third, row])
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
