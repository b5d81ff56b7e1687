"""Trains the parser on treebanks of several conventions, and on raw text that a committee has parsed."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from persian_nlp.model.component import Part
from persian_nlp.records import Batch
from persian_nlp.syntax.associations import Associations
from persian_nlp.syntax.attributes import word_attributes
from persian_nlp.syntax.forest import Forest
from persian_nlp.syntax.relations import LabelledTrees, RelationModel
from persian_nlp.syntax.templates import schedule_for
from persian_nlp.syntax.transitions import Regime, TransitionModel, Treebank, table_rows
from persian_nlp.syntax.treebanks import tagged, treebanks, unseen_columns
from persian_nlp.syntax.voting import vote

if TYPE_CHECKING:
    from persian_nlp.learning.data import TrainingData
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options

_MAX_CONVENTIONS = 4
_MAX_RAW_WORDS = 3_000_000
_LONGEST_RAW_SENTENCE = 100
_TEACHERS_TURNED = (False, True, False, True)
_GOLD_REPEATS = 3
_RUNS = 2
# A student has seen so many trees that a narrow beam loses it little.
_STUDENT_WIDTH = 4


def train_parser(data: TrainingData, model: Model, options: Options) -> Part | None:
    """The first treebank sets the scheme. The next two keep their own conventions, and the rest share one."""
    batches = treebanks(data.labelled("head"), model, options)
    if not batches:
        return None
    gold = Batch.concat(batches)
    sources = np.repeat(np.arange(len(batches)), list(map(len, batches))).clip(max=_MAX_CONVENTIONS - 1)
    unseen = unseen_columns(gold)
    raw = _raw_text(data, gold, model, options).without(*unseen)
    raw_words = word_attributes(raw, model)
    associations = Associations.count(raw_words, raw.offsets)
    words, forest = associations.fill(word_attributes(gold, model), gold.offsets), Forest.of(gold)

    treebank = Treebank(words, forest.projective(), sources)
    regime = Regime(rows=table_rows(len(words)), backwards=_is_head_final(forest), seed=options.seed)
    raw_offsets = raw.offsets[: np.searchsorted(raw.offsets, options.self_training_words, side="right")]
    # Parsed text teaches little unless there is more of it than of the trees that the committee learned from.
    if self_trained := raw_offsets[-1] > gold.word_count:
        raw_words = associations.fill(raw_words[: raw_offsets[-1] + 1], raw_offsets)
        transitions = _train_with_raw_text(treebank, regime, raw_words, raw_offsets)
    else:
        runs = [TransitionModel.train(treebank, replace(regime, seed=regime.seed + n)) for n in range(_RUNS)]
        transitions = TransitionModel.average(runs)

    codes, names = gold.strings("deprel")
    trees = LabelledTrees(words, forest, np.append(-1, codes), names.to_pylist(), sources[forest.sentence])
    relations = RelationModel.train(
        trees, schedule_for(gold.word_count, options.seed, min_count=2, prune=0.1)
    )
    part = Part({"unseen_columns": unseen, "beam": _STUDENT_WIDTH if self_trained else regime.width})
    for piece in (associations.stored(), transitions.stored(), relations.stored()):
        part.config |= piece.config
        part.arrays |= piece.arrays
    return part


def _raw_text(data: TrainingData, gold: Batch, model: Model, options: Options) -> Batch:
    if not data.raw:
        return gold.take([])
    lengths = np.diff(data.raw.offsets)
    rows = np.flatnonzero((lengths > 0) & (lengths <= _LONGEST_RAW_SENTENCE))
    return tagged(data.raw.take(rows[np.cumsum(lengths[rows]) <= _MAX_RAW_WORDS]), model, options)


def _is_head_final(forest: Forest) -> bool:
    """Whether roots stand late. The search does better from the root's end, knowing the verb."""
    roots = np.flatnonzero(forest.heads == 0)[1:]
    return bool(np.mean((forest.local(roots) - 0.5) / np.diff(forest.offsets)) > 0.5)


def _train_with_raw_text(
    treebank: Treebank, regime: Regime, words: np.ndarray, offsets: np.ndarray
) -> TransitionModel:
    """Teachers read in both directions, so they err differently, and a student learns what they vote for.

    The result averages the student with the teachers that read its way, and costs no more to run.
    """
    teachers = [
        TransitionModel.train(
            treebank, replace(regime, backwards=regime.backwards ^ turned, seed=regime.seed + n)
        )
        for n, turned in enumerate(_TEACHERS_TURNED)
    ]
    voted = vote([teacher.parse(words, offsets, regime.width) for teacher in teachers])
    mixed = Treebank.concat(
        [*[treebank] * _GOLD_REPEATS, Treebank(words, voted, np.zeros(len(offsets) - 1, int))]
    )
    student = TransitionModel.train(
        mixed, replace(regime, epochs=2, width=_STUDENT_WIDTH, margin=2 * regime.margin)
    )
    alike = [teacher for teacher in teachers if teacher.backwards == student.backwards]
    return TransitionModel.average([student, TransitionModel.average(alike)])
