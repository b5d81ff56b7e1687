"""The Ezafe paper's statistical baseline."""

from __future__ import annotations

import numpy as np

from persian_nlp.ezafe.markov import path_odds
from persian_nlp.ezafe.recognizer import Decisions, Recognizer
from persian_nlp.ezafe.tallies import Tallies
from persian_nlp.ezafe.written import written_ezafe
from persian_nlp.model.component import Part
from persian_nlp.model.folder import Model
from persian_nlp.options import Options
from persian_nlp.records import Batch


class ViterbiEzafe(Recognizer):
    def __init__(self, part: Part, model: Model, options: Options) -> None:
        self._steps = Tallies.load(part, "steps")

    def decide(self, batch: Batch) -> Decisions:
        odds = path_odds(batch, self._steps, written_ezafe(batch))
        return Decisions(odds > 0, (1 + np.tanh(odds / 2)) / 2, np.full(batch.word_count, -1))

    def reason(self, rule: int) -> str:
        return "Viterbi search"
