"""A yes-or-no decision: what rules say, plus what a linear model has learned to add to that."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from persian_nlp.learning.facts import Facts, Features
from persian_nlp.learning.linear import LinearModel, Schedule, train_classifier


class Examples(NamedTuple):
    features: np.ndarray
    by_rule: np.ndarray  # log-odds
    answers: np.ndarray
    importance: np.ndarray


def learned_odds(features: Features, model: LinearModel, facts: Facts) -> np.ndarray:
    no, yes = features.scores(model, facts).T
    return yes - no


def learn(examples: Sequence[Examples], schedule: Schedule) -> LinearModel:
    """With no examples, a model that leaves the rules as they are."""
    if not sum(len(some.answers) for some in examples):
        return LinearModel(np.zeros(0, np.uint64), np.zeros((1, 2), np.int8), 1.0)
    features, by_rule, answers, importance = map(np.concatenate, zip(*examples, strict=True))
    base = np.stack([np.zeros_like(by_rule), by_rule], axis=1)
    return train_classifier(features, answers, 2, schedule, importance=importance, base=base)
