"""What the taggers that are built from counts have in common."""

from __future__ import annotations

import numpy as np

from persian_nlp.learning.data import TrainingData
from persian_nlp.model.component import Component, Part
from persian_nlp.model.folder import Model
from persian_nlp.options import Options
from persian_nlp.records import Batch
from persian_nlp.tagging.counts import count_tags
from persian_nlp.tagging.lattice import Lattice, TagLexicon
from persian_nlp.tagging.states import Scheme, train_on_states


class CountTagger(Component):
    """Lists each word's candidate tags, and leaves the choice among them to a subclass."""

    def __init__(self, part: Part, model: Model, options: Options) -> None:
        self.options = options
        self.lexicon = TagLexicon(part)
        self.scheme = Scheme(part)

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part | None:
        return train_on_states(data, count_tags, options.lexicalized, retagged=True)

    def annotate(self, batch: Batch) -> Batch:
        lattice = self.lexicon.lattice(batch)
        return self.scheme.write(batch, lattice.chosen(self.choose(batch, lattice)), lattice)

    def choose(self, batch: Batch, lattice: Lattice) -> np.ndarray:
        """The position of each word's tag among its candidates."""
        raise NotImplementedError
