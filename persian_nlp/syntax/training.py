"""Trains the parser on treebanks of several conventions, and on raw text that a committee has parsed."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from persian_nlp.learning.linear import Schedule
from persian_nlp.model.component import Part
from persian_nlp.records import Batch
from persian_nlp.syntax.attributes import word_attributes
from persian_nlp.syntax.forest import Forest
from persian_nlp.syntax.relations import LabelledTrees, RelationModel
from persian_nlp.syntax.transitions import Regime, TransitionModel, Treebank
from persian_nlp.syntax.treebanks import treebanks, unseen_columns

if TYPE_CHECKING:
    from persian_nlp.learning.data import TrainingData
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options

_MAX_CONVENTIONS = 4


def train_parser(data: TrainingData, model: Model, options: Options) -> Part | None:
    """The first treebank sets the scheme. The second and third keep their own, and the rest share one."""
    batches = treebanks(data.labelled("head"), model, options)
    if not batches:
        return None
    gold = Batch.concat(batches)
    sources = np.repeat(np.arange(len(batches)), list(map(len, batches))).clip(max=_MAX_CONVENTIONS - 1)
    words, forest = word_attributes(gold, model), Forest.of(gold)
    transitions = TransitionModel.train(
        Treebank(words, forest.projective(), sources), replace(Regime(), seed=options.seed, epochs=6)
    )
    codes, names = gold.strings("deprel")
    trees = LabelledTrees(words, forest, np.append(-1, codes), names.to_pylist(), sources[forest.sentence])
    relations = RelationModel.train(trees, Schedule(epochs=5, min_count=2, seed=options.seed))
    parts = transitions.stored(), relations.stored()
    config = {"unseen_columns": unseen_columns(gold)}
    return Part(config | parts[0].config | parts[1].config, parts[0].arrays | parts[1].arrays)
