"""The model that builds unlabelled projective trees: its weights, and their training."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from persian_nlp.model.component import Part
from persian_nlp.syntax import search
from persian_nlp.syntax.forest import Forest
from persian_nlp.syntax.templates import read_templates

_ROWS_PER_WORD, _VIEWS = 16, 499


@dataclass(frozen=True)
class Regime:
    epochs: int = 12
    width: int = 8
    margin: int = 400
    dropout: float = 0.2
    rows: int = 1 << 18
    seed: int = 0


@dataclass(frozen=True)
class Treebank:
    """Projective trees with their words' attributes, and for each sentence the number of its conventions."""

    words: np.ndarray
    forest: Forest
    sources: np.ndarray


@dataclass(frozen=True)
class TransitionModel:
    """`weights` has a column for each action, and `unit` is the worth of one wrong arc on their scale."""

    features: list[str]
    weights: np.ndarray
    unit: float

    @cached_property
    def _groups(self) -> search.Groups:
        return search.group_templates(self.features)

    def parse(self, words: np.ndarray, offsets: np.ndarray, width: int, patience: float = 2.0) -> Forest:
        """`patience` is how far a parse may fall behind the best and stay in the beam, in `unit`s."""
        margin = max(round(patience * self.unit), 1)
        return Forest(search.parse(words, offsets, self._groups, self.weights, width, margin), offsets)

    def stored(self) -> Part:
        return Part({"transition_features": self.features, "unit": self.unit}, {"transitions": self.weights})

    @classmethod
    def load(cls, part: Part) -> TransitionModel:
        return cls(part.config["transition_features"], part.arrays["transitions"], part.config["unit"])

    @classmethod
    def train(cls, treebank: Treebank, regime: Regime) -> TransitionModel:
        """An averaged perceptron for the conventions numbered 0. Each sentence hides some templates."""
        features = read_templates(__file__, "transition_features.tsv")
        groups, random = search.group_templates(features), np.random.default_rng(regime.seed)
        words, forest, sources = treebank.words, treebank.forest, treebank.sources.tolist()
        rows = min(_ROWS_PER_WORD * len(words) + 4096, regime.rows)
        tables = np.zeros((max(sources) + 1, rows, len(search.ACTIONS)), np.int16)
        history = np.zeros((rows, len(search.ACTIONS)))
        gold = (forest.heads, forest.child(forest.heads > 0, last=True))
        bounds = (forest.offsets + 1).tolist()
        order = np.concatenate([random.permutation(len(sources)) for _ in range(regime.epochs)])
        views = [
            tuple(g._replace(terms=g.terms[random.random(len(g.terms)) >= regime.dropout]) for g in groups)
            for _ in range(_VIEWS)
        ]
        for time, sentence in enumerate(order.tolist()):
            shown = views[time % _VIEWS]
            # Late weights count for more in the average, since early ones are little better than chance.
            clock = (time / len(order)) ** 2
            start, end, source = bounds[sentence], bounds[sentence + 1], sources[sentence]
            search.learn(
                words, start, end, shown, tables, source, regime.width, regime.margin, *gold, history, clock
            )
        average = tables[0] - history
        scale = 127 / max(np.quantile(np.abs(average), 0.99999), 1)
        weights = np.rint(np.clip(average * scale, -127, 127)).astype(np.int8)
        return cls(features, weights, float(regime.margin * scale))
