"""A yes-or-no decision: what rules say, plus what a linear model has learned to add to that."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from persian_nlp.learning.linear import LinearModel, Schedule, train_classifier
from persian_nlp.learning.window import Templates

Facts = Mapping[str, np.ndarray]


class Examples(NamedTuple):
    features: np.ndarray
    by_rule: np.ndarray  # log-odds
    answers: np.ndarray
    importance: np.ndarray


class Features:
    """Templates such as `left right`, over named facts with one integer for each case."""

    def __init__(self, templates: Sequence[str]) -> None:
        self._templates = Templates(templates)

    def of(self, facts: Facts) -> np.ndarray:
        lines = self._lines(facts)
        return self._templates.features(lines, np.arange(lines.shape[1], dtype=np.int32))

    def log_odds(self, model: LinearModel, facts: Facts) -> np.ndarray:
        lines = self._lines(facts)
        scores = np.zeros((lines.shape[1], 2), np.int16)
        self._templates.add_scores(scores, model, lines, np.arange(len(scores), dtype=np.int32))
        return (scores[:, 1] - scores[:, 0]) * np.float32(model.scale)

    def _lines(self, facts: Facts) -> np.ndarray:
        return np.stack([facts[name] for name in self._templates.names], dtype=np.uint32, casting="unsafe")


def learn(examples: Sequence[Examples], schedule: Schedule) -> LinearModel:
    """With no examples, a model that leaves the rules as they are."""
    if not sum(len(some.answers) for some in examples):
        return LinearModel(np.zeros(0, np.uint64), np.zeros((1, 2), np.int8), 1.0)
    features, by_rule, answers, importance = map(np.concatenate, zip(*examples, strict=True))
    base = np.stack([np.zeros_like(by_rule), by_rule], axis=1)
    return train_classifier(features, answers, 2, schedule, importance=importance, base=base)
