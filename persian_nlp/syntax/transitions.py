"""The model that builds unlabelled projective trees: its weights, and their training."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from persian_nlp.model.component import Part
from persian_nlp.syntax import search
from persian_nlp.syntax.attributes import mirror
from persian_nlp.syntax.forest import Forest
from persian_nlp.syntax.templates import read_templates

_ROWS_PER_WORD, _MIN_ROWS, _MAX_ROWS = 2, 1 << 15, 1 << 20
_VIEWS = 499


def table_rows(word_count: int) -> int:
    return min(_ROWS_PER_WORD * word_count + _MIN_ROWS, _MAX_ROWS)


@dataclass(frozen=True)
class Regime:
    """`rows` is the size of the weight table, and `margin` the lead that a right arc must have."""

    rows: int
    epochs: int = 10
    width: int = 8
    margin: int = 250
    dropout: float = 0.15
    backwards: bool = False
    seed: int = 0


@dataclass(frozen=True)
class Treebank:
    """Projective trees with their words' attributes, and for each sentence the number of its conventions."""

    words: np.ndarray
    forest: Forest
    sources: np.ndarray

    @classmethod
    def concat(cls, parts: Sequence[Treebank]) -> Treebank:
        words = np.concatenate([parts[0].words[:1], *(part.words[1:] for part in parts)])
        sources = np.concatenate([part.sources for part in parts])
        return cls(words, Forest.concat([part.forest for part in parts]), sources)


@dataclass(frozen=True)
class TransitionModel:
    """`weights` has a column for each action, and `unit` is the worth of one wrong arc on their scale."""

    features: list[str]
    weights: np.ndarray
    unit: float
    backwards: bool

    @cached_property
    def _groups(self) -> search.Groups:
        return search.group_templates(self.features)

    def parse(self, words: np.ndarray, offsets: np.ndarray, width: int) -> Forest:
        # A wider beam also lets a parse fall further behind the best.
        margin = max(round((1 + width / 4) * self.unit), 1)
        if self.backwards:
            words, offsets = mirror(words), offsets[-1] - offsets[::-1]
        forest = Forest(search.parse(words, offsets, self._groups, self.weights, width, margin), offsets)
        return forest.mirrored() if self.backwards else forest

    def stored(self) -> Part:
        config = {"transition_features": self.features, "unit": self.unit, "backwards": self.backwards}
        return Part(config, {"transitions": self.weights})

    @classmethod
    def load(cls, part: Part) -> TransitionModel:
        config = part.config
        return cls(
            config["transition_features"], part.arrays["transitions"], config["unit"], config["backwards"]
        )

    @classmethod
    def train(cls, treebank: Treebank, regime: Regime) -> TransitionModel:
        """An averaged perceptron for the conventions numbered 0. Each sentence hides some templates."""
        features = read_templates(__file__, "transition_features.tsv")
        groups, random = search.group_templates(features), np.random.default_rng(regime.seed)
        words, forest, sources = treebank.words, treebank.forest, treebank.sources.tolist()
        if regime.backwards:
            words, forest, sources = mirror(words), forest.mirrored(), sources[::-1]
        tables = np.zeros((max(sources) + 1, regime.rows, len(search.ACTIONS)), np.int16)
        history = np.zeros((regime.rows, len(search.ACTIONS)))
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
        return cls._quantized(features, (tables[0] - history) / regime.margin, regime.backwards)

    @classmethod
    def average(cls, models: Sequence[TransitionModel]) -> TransitionModel:
        """Of models with one direction and one size of table."""
        weights = np.mean([model.weights / model.unit for model in models], axis=0)
        return cls._quantized(models[0].features, weights, models[0].backwards)

    @classmethod
    def _quantized(cls, features: list[str], weights: np.ndarray, backwards: bool) -> TransitionModel:
        unit = 127 / max(float(np.quantile(np.abs(weights), 0.99999)), 1e-3)
        return cls(features, np.rint(np.clip(weights * unit, -127, 127)).astype(np.int8), unit, backwards)
