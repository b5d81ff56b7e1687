"""Chooses among the candidates of a word with features that are conjunctions of named facts."""

from collections.abc import Mapping, Sequence
from zlib import crc32

import numpy as np

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import mix
from persian_nlp.learning.index import find
from persian_nlp.learning.linear import LinearModel

Facts = Mapping[str, np.ndarray]
_BLOCK = 4096


class Templates:
    """Feature templates, each written as up to three names of facts, such as `"suffix tag"`."""

    def __init__(self, *templates: str) -> None:
        self.facts = list(dict.fromkeys(" ".join(templates).split()))
        numbers = [[self.facts.index(name) for name in template.split()] for template in templates]
        names = [crc32(template.encode()) for template in templates]
        self._templates = np.column_stack([names, [(members * 3)[:3] for members in numbers]])

    def features(self, facts: Facts) -> np.ndarray:
        """One row of hashes for each candidate, to train on."""
        return _conjoin(self._values(facts, slice(None)), self._templates)

    def scores(self, model: LinearModel, facts: Facts) -> np.ndarray:
        """The score of `features`, worked out in blocks that stay in the processor's cache."""
        sums = np.zeros(len(facts[self.facts[0]]), np.float32)
        for start in range(0, len(sums), _BLOCK):
            block = slice(start, start + _BLOCK)
            _add_weights(sums[block], self._values(facts, block), self._templates, model.slots, model.weights)
        return sums * np.float32(model.scale)

    def _values(self, facts: Facts, rows: slice) -> np.ndarray:
        return np.stack([facts[name][rows] for name in self.facts], dtype=np.uint64, casting="unsafe")


@step
def _feature(values: np.ndarray, row: int, template: np.ndarray) -> np.uint64:
    first = values[template[1], row] + np.uint64(template[0])
    return mix(mix(first, values[template[2], row]), values[template[3], row])


@kernel
def _conjoin(values: np.ndarray, templates: np.ndarray) -> np.ndarray:
    features = np.empty((values.shape[1], len(templates)), np.uint64)
    for row in range(len(features)):
        for column in range(len(templates)):
            features[row, column] = _feature(values, row, templates[column])
    return features


@kernel
def _add_weights(
    sums: np.ndarray, values: np.ndarray, templates: np.ndarray, slots: np.ndarray, weights: np.ndarray
) -> None:
    features = np.empty(len(sums), np.uint64)
    for column in range(len(templates)):
        template = templates[column]
        for row in range(len(sums)):
            features[row] = _feature(values, row, template)
        for row in range(len(sums)):
            sums[row] += weights[find(slots, features[row]), 0]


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
