"""The role layer: learned where there are role labels, and otherwise, for Persian, by rules."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from persian_nlp.learning.data import Corpus
from persian_nlp.model.component import Component, Part
from persian_nlp.records import Batch
from persian_nlp.semantics.examples import Sentences
from persian_nlp.semantics.learned import LearnedRoles, default_features
from persian_nlp.semantics.persian_rules import with_persian_roles
from persian_nlp.syntax.treebanks import treebanks, unseen_columns

if TYPE_CHECKING:
    from persian_nlp.learning.data import TrainingData
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options


class RoleLabeller(Component):
    def __init__(self, part: Part, model: Model, options: Options) -> None:
        self._model, self._unseen = model, part.config.get("unseen_columns", [])
        self._learned = LearnedRoles.load(part) if part.arrays else None

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part | None:
        batches = treebanks(
            [_labelled_part(corpus) for corpus in data.labelled("sense") if corpus.batch.has("roles")],
            model,
            options,
        )
        if batches and (batch := Batch.concat(batches)).has("sense"):
            part = LearnedRoles.train(Sentences(batch, model), default_features(), options.seed).stored()
            return Part(part.config | {"unseen_columns": unseen_columns(batch)}, part.arrays)
        # The rules read Universal Dependencies, so a parser of another scheme gets none.
        if model.lang == "fa" and model.backends("parse") and "nsubj" in model.part("parse").config["labels"]:
            return Part()
        return None

    def annotate(self, batch: Batch) -> Batch:
        if self._learned is None:
            return with_persian_roles(batch)
        found = self._learned.annotate(Sentences(batch.without(*self._unseen), self._model))
        return batch.with_words(sense=found.words["sense"]).with_sentences(roles=found.sentences["roles"])


def _labelled_part(corpus: Corpus) -> Corpus:
    rows = np.flatnonzero(corpus.batch.sentences["roles"].is_valid())
    return Corpus(corpus.name, corpus.batch.take(rows), corpus.predicted and corpus.predicted.take(rows))
