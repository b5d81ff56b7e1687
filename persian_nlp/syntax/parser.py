"""The dependency parser: beam search builds each tree, and a classifier then labels its arcs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from persian_nlp.model.component import Component, Part
from persian_nlp.records import Batch, recoded
from persian_nlp.syntax.associations import Associations
from persian_nlp.syntax.attributes import ATTRIBUTES, word_attributes
from persian_nlp.syntax.relations import RelationModel
from persian_nlp.syntax.subjects import with_subjects
from persian_nlp.syntax.training import train_parser
from persian_nlp.syntax.transitions import TransitionModel

if TYPE_CHECKING:
    from persian_nlp.learning.data import TrainingData
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options


class Parser(Component):
    """Gives every sentence one tree with one root, in time linear in its length."""

    def __init__(self, part: Part, model: Model, options: Options) -> None:
        self._model, self._width = model, options.parse_beam or part.config["beam"]
        self._unseen = part.config["unseen_columns"]
        self._associations = Associations.load(part)
        self._transitions, self._relations = TransitionModel.load(part), RelationModel.load(part)
        self._persian_ud = model.lang == "fa" and {"nsubj", "obj", "root"} <= set(self._relations.relations)

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part | None:
        return train_parser(data, model, options)

    def annotate(self, batch: Batch) -> Batch:
        words = word_attributes(batch.without(*self._unseen), self._model)
        words = self._associations.fill(words, batch.offsets)
        forest = self._transitions.parse(words, batch.offsets, self._width)
        forest, numbers = self._relations.label(words, forest)
        heads = forest.local(forest.heads[1:])
        batch = batch.with_words(head=heads, deprel=recoded(numbers[1:], self._relations.relations))
        return with_subjects(batch, words[:, ATTRIBUTES.index("bond")] > 0) if self._persian_ud else batch
