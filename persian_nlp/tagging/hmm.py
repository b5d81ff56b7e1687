"""The trigram HMM tagger."""

from __future__ import annotations

import numpy as np

from persian_nlp.model.component import Part
from persian_nlp.model.folder import Model
from persian_nlp.options import Options
from persian_nlp.records import Batch
from persian_nlp.tagging.count_tagger import CountTagger
from persian_nlp.tagging.lattice import Lattice
from persian_nlp.tagging.trigrams import TrigramModel


class HmmTagger(CountTagger):
    def __init__(self, part: Part, model: Model, options: Options) -> None:
        super().__init__(part, model, options)
        self.trigrams = TrigramModel(part)

    def choose(self, batch: Batch, lattice: Lattice) -> np.ndarray:
        return self.trigrams.decode(lattice)
