"""Cross-validation: each fold is scored by a model trained on the other folds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

import numpy as np

from persian_nlp.annotator import Annotator
from persian_nlp.evaluation.options import EvaluationOptions
from persian_nlp.evaluation.protocol import evaluate, scorable_layers
from persian_nlp.evaluation.scores import Scores
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.model.registry import LAYERS
from persian_nlp.options import Options
from persian_nlp.records import Batch
from persian_nlp.training import train_model


@dataclass(frozen=True)
class CrossValidation:
    """Sentence `i` is in fold `i % folds`. Without `layers`, all that the gold data labels are trained."""

    folds: int
    lang: str = "fa"
    layers: str | Sequence[str] | None = None
    options: Options = field(default_factory=Options)
    protocol: EvaluationOptions = field(default_factory=EvaluationOptions)

    def score_fold(self, gold: Batch, fold: int) -> Scores:
        held_out = np.arange(len(gold)) % self.folds == fold
        data = TrainingData([Corpus("gold", gold.take(np.flatnonzero(~held_out)))])
        layers = self.layers or scorable_layers(gold, list(LAYERS))
        annotator = Annotator(train_model(data, self.lang, layers, self.options), layers, self.options)
        return evaluate(gold.take(np.flatnonzero(held_out)), annotator, **asdict(self.protocol))
