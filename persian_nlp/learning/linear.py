"""The shared log-linear model over hashed features: a classifier, or a ranker of candidates.

Examples are rows of a uint64 matrix of feature hashes, in which 0 is padding. Training is AdaGrad on
the softmax loss, with feature dropout and weight averaging, and leaves 8-bit weights.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.index import build_index, find_all, short_keys
from persian_nlp.learning.lanes import LANES, add_row, add_scaled_row, prefetch
from persian_nlp.model.component import Part

_LCG_FACTOR = np.uint64(6364136223846793005)
_NEGLIGIBLE = 1e-6
_LEARNED = 0.995  # an example that is right with this probability changes nothing


@dataclass(frozen=True)
class LinearModel:
    """`weights[find(slots, feature), label] * scale` is a feature's score. Row 0 is zero."""

    keys: np.ndarray
    weights: np.ndarray
    scale: float

    @cached_property
    def slots(self) -> np.ndarray:
        return build_index(self.keys)

    @classmethod
    def quantized(cls, keys: np.ndarray, weights: np.ndarray, prune: float = 0.0) -> LinearModel:
        """From float weights with a row 0. Features with no weight of at least `prune` are dropped."""
        peaks = np.abs(weights[1:]).max(axis=1)
        scale = max(float(peaks.max(initial=0)), 1e-6) / 127
        kept = np.flatnonzero(peaks >= max(prune, scale / 2))
        rows = np.concatenate([[0], kept + 1])
        return cls(short_keys(keys[kept]), np.rint(weights[rows] / scale).astype(np.int8), scale)

    @classmethod
    def side_by_side(cls, models: Sequence[LinearModel]) -> LinearModel:
        """One model with the labels of all, so that a feature is looked up once."""
        keys = np.unique(np.concatenate([model.keys for model in models]))
        rows = [find_all(model.slots, np.append(np.uint64(0), keys)) for model in models]
        blocks = [m.weights[found] * np.float32(m.scale) for m, found in zip(models, rows, strict=True)]
        weights = np.hstack(blocks)
        return cls.quantized(keys, np.pad(weights, ((0, 0), (0, -weights.shape[1] % LANES))))

    def without(self, features: np.ndarray) -> LinearModel:
        kept = np.append(True, ~np.isin(self.keys, short_keys(features)))
        return LinearModel(self.keys[kept[1:]], self.weights[kept], self.scale)

    def stored(self, name: str) -> dict[str, np.ndarray]:
        """Arrays for a `Part`, which `load` reads back."""
        scale = np.array([self.scale])
        return {f"{name}_keys": self.keys, f"{name}_weights": self.weights, f"{name}_scale": scale}

    @classmethod
    def load(cls, part: Part, name: str) -> LinearModel:
        arrays = part.arrays
        return cls(arrays[f"{name}_keys"], arrays[f"{name}_weights"], float(arrays[f"{name}_scale"][0]))

    def scores(self, features: np.ndarray) -> np.ndarray:
        """Logits, one row for each example and one column for each label."""
        return self.sums(features) * np.float32(self.scale)

    def sums(self, features: np.ndarray) -> np.ndarray:
        """The scores before `scale`."""
        return _sum_rows(self.weights, find_all(self.slots, features.ravel()).reshape(features.shape))


@dataclass(frozen=True)
class Schedule:
    epochs: int = 8
    rate: float = 0.1
    dropout: float = 0.2
    min_count: int = 1
    prune: float = 0.05
    seed: int = 0


@kernel
def _sum_rows(weights: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The int16 sum of each example's weight rows, which holds for up to 256 features."""
    width = weights.shape[1]
    scores = np.zeros((len(rows), width), np.int16)
    for example in range(len(rows)):
        for column in range(rows.shape[1]):
            coming = rows[min(example + 1, len(rows) - 1), column] * width
            prefetch(weights, coming)
            prefetch(weights, coming + width - 1)
            add_row(scores, example, weights, rows[example, column])
    return scores


def index_features(features: np.ndarray, min_count: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """The features seen often enough, and the matrix as their rows, with 0 for padding and rare ones."""
    flat = short_keys(features).ravel()
    flat.sort()
    starts = np.flatnonzero(np.append(len(flat) > 0, flat[1:] != flat[:-1]))
    keys = flat[starts[(np.diff(starts, append=len(flat)) >= min_count) & (flat[starts] != 0)]]
    return keys, find_all(build_index(keys), features.ravel()).reshape(features.shape)


def train_classifier(
    features: np.ndarray,
    labels: np.ndarray,
    label_count: int,
    schedule: Schedule | None = None,
    *,
    label_sets: np.ndarray | None = None,
    importance: np.ndarray | None = None,
    base: np.ndarray | None = None,
    kinship: np.ndarray | None = None,
) -> LinearModel:
    """Learn a label for each example.

    With `label_sets`, a boolean matrix, `labels` are its rows, and any label in the set counts as right:
    that is how partly labelled data trains. `importance` weighs the examples. With `base`, the logits of
    an earlier model, this one learns what to add to them. `kinship[a, b]` is how much of
    what label `a` learns also goes to label `b`, as if related labels shared part of their weights.
    """
    sets = np.eye(label_count, dtype=bool) if label_sets is None else label_sets
    groups = np.arange(len(features) + 1)
    return _train(features, groups, labels, sets, schedule or Schedule(), importance, base, kinship)


def train_ranker(
    features: np.ndarray,
    groups: np.ndarray,
    right: np.ndarray,
    schedule: Schedule | None = None,
    *,
    importance: np.ndarray | None = None,
) -> LinearModel:
    """Learn one score for each candidate, such that a `right` one wins its group.

    Group `g` holds the candidates from `groups[g]` up to `groups[g + 1]`; one with no right candidate is
    skipped. `importance` weighs the groups.
    """
    return _train(features, groups, right, np.array([[False], [True]]), schedule or Schedule(), importance)


def _train(
    features: np.ndarray,
    groups: np.ndarray,
    targets: np.ndarray,
    sets: np.ndarray,
    schedule: Schedule,
    importance: np.ndarray | None,
    base: np.ndarray | None = None,
    kinship: np.ndarray | None = None,
) -> LinearModel:
    keys, rows = index_features(features, schedule.min_count)
    weights = np.zeros((len(keys) + 1, sets.shape[1]), np.float32)
    squares, average = np.full(len(weights), 0.1, np.float32), np.zeros_like(weights)
    count = len(groups) - 1
    importance = np.ones(count, np.float32) if importance is None else importance.astype(np.float32)
    base = np.zeros((1, sets.shape[1]), np.float32) if base is None else base.astype(np.float32)
    kinship = np.zeros((0, 0), np.float32) if kinship is None else kinship.astype(np.float32)
    data = (rows, groups.astype(np.int64), targets.astype(np.int32), np.ascontiguousarray(sets), importance)
    random, averaged = np.random.default_rng(schedule.seed), (schedule.epochs + 1) // 2
    for epoch in range(schedule.epochs):
        order, seed = random.permutation(count), int(random.integers(1 << 31))
        _epoch(*data, base, kinship, weights, squares, order, schedule.rate, schedule.dropout, seed)
        if epoch >= schedule.epochs - averaged:
            average += weights
    return LinearModel.quantized(keys, average * ((1 - schedule.dropout) / averaged), schedule.prune)


@kernel
def _epoch(
    rows: np.ndarray,
    groups: np.ndarray,
    targets: np.ndarray,
    sets: np.ndarray,
    importance: np.ndarray,
    base: np.ndarray,
    kinship: np.ndarray,
    weights: np.ndarray,
    squares: np.ndarray,
    order: np.ndarray,
    rate: float,
    dropout: float,
    seed: int,
) -> None:
    state, threshold = np.uint64(seed), np.uint64(dropout * (1 << 32))
    widest, label_count = 1, weights.shape[1]
    for group in order:
        widest = max(widest, groups[group + 1] - groups[group])
    gradient = np.empty((widest + 1, label_count), np.float32)
    columns = np.empty(rows.shape[1], np.int32)
    for group in order:
        first, size, kept = groups[group], groups[group + 1] - groups[group], 0
        for column in range(rows.shape[1]):
            columns[kept] = column
            state = state * _LCG_FACTOR + np.uint64(1)
            kept += bool(state >> np.uint64(32) >= threshold)
        for member in range(size):
            for label in range(label_count):
                gradient[member, label] = base[min(first + member, len(base) - 1), label]
            for index in range(kept):
                row = rows[first + member, columns[index]]
                for label in range(0, label_count, LANES):
                    prefetch(weights, row * label_count + label)
            for index in range(kept):
                add_scaled_row(gradient, member, weights, rows[first + member, columns[index]], np.float32(1))
        if not _softmax_gradient(gradient, size, targets, first, sets, importance[group]):
            continue
        for member in range(size):
            norm = np.float32(0)
            for label in range(label_count):
                norm += gradient[member, label] ** 2
            for label in range(label_count):
                gradient[widest, label] = 0 if len(kinship) else gradient[member, label]
            for label in range(len(kinship)):
                add_scaled_row(gradient, widest, kinship, label, gradient[member, label])
            for index in range(kept if norm > _NEGLIGIBLE else 0):
                row = rows[first + member, columns[index]]
                if row:
                    squares[row] += norm
                    add_scaled_row(weights, row, gradient, widest, np.float32(rate / np.sqrt(squares[row])))


@step
def _softmax_gradient(
    scores: np.ndarray, size: int, targets: np.ndarray, first: int, sets: np.ndarray, weight: float
) -> bool:
    """Turn a group's scores into the gradient of the log-probability of its right answers."""
    peak, total, right = np.float32(-np.inf), 0.0, 0.0
    for member in range(size):
        for label in range(scores.shape[1]):
            peak = max(peak, scores[member, label])
    for member in range(size):
        for label in range(scores.shape[1]):
            gap = scores[member, label] - peak
            scores[member, label] = np.float32(1e-6)
            if gap > -13:
                scores[member, label] = np.exp(gap)
            total += scores[member, label]
            right += scores[member, label] * sets[targets[first + member], label]
    if right == 0 or right > total * _LEARNED:
        return False
    if_right, always = weight / right, weight / total
    for member in range(size):
        for label in range(scores.shape[1]):
            scores[member, label] *= sets[targets[first + member], label] * if_right - always
    return True
