"""What the paper's Ezafe recognizers have in common."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from persian_nlp.ezafe.mining import mine
from persian_nlp.ezafe.written import written_ezafe
from persian_nlp.learning.data import TrainingData
from persian_nlp.model.component import Component, Part
from persian_nlp.model.folder import Model
from persian_nlp.options import Options
from persian_nlp.records import Batch


class Decisions(NamedTuple):
    ezafe: np.ndarray
    chances: np.ndarray
    rules: np.ndarray  # the number of the rule that decided each word, or -1


class Recognizer(Component):
    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part | None:
        return mine(data, model.lang)

    def decide(self, batch: Batch) -> Decisions:
        raise NotImplementedError

    def reason(self, rule: int) -> str:
        """What decided a word, in a phrase."""
        raise NotImplementedError

    def annotate(self, batch: Batch) -> Batch:
        decisions, written = self.decide(batch), written_ezafe(batch)
        chances = np.where(written, 1, decisions.chances).astype(np.float32)
        return batch.with_words(ezafe=decisions.ezafe | written, ezafe_prob=chances.round(2))

    def explain(self, batch: Batch) -> list[str]:
        lines = []
        words = zip(batch.values("form"), written_ezafe(batch), *self.decide(batch), strict=True)
        for form, written, ezafe, chance, rule in words:
            if written:
                lines.append(f"{form}: Ezafe, as written")
            else:
                verdict = "Ezafe" if ezafe else "no Ezafe"
                lines.append(f"{form}: {verdict} (ezafe_prob {chance:.2f}), by {self.reason(rule)}")
        return lines
