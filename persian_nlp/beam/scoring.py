"""Scores a model on a gold corpus, with a combiner over counts that add up."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from itertools import accumulate
from typing import Any

import apache_beam as beam
import numpy as np

from persian_nlp.beam import activity
from persian_nlp.beam.models import SharedAnnotator
from persian_nlp.beam.storage import BeamStorage
from persian_nlp.corpora.reading import read_split
from persian_nlp.errors import InputError
from persian_nlp.evaluation import Scores, evaluate
from persian_nlp.evaluation.cross_validation import CrossValidation
from persian_nlp.evaluation.options import EvaluationOptions
from persian_nlp.evaluation.protocol import scorable_layers
from persian_nlp.model.registry import LAYERS
from persian_nlp.records import Batch

_GROUP_SENTENCES = 2000


@dataclass
class GoldSplit:
    """What a first pass finds in one split."""

    split: Any
    sentences: int = 0
    layers: set[str] = field(default_factory=set)
    rejected: int = 0
    first_rejection: str | None = None


def survey_gold(split: Any, storage: BeamStorage) -> GoldSplit:
    found = GoldSplit(split)
    for chunk in read_split(split, storage):
        if chunk.documents is not None and len(chunk.documents):
            name = chunk.documents["doc_id"][0].as_py()
            raise InputError(f"{name} is raw text, with no labels: if it has some, name its --input-format")
        found.rejected += len(chunk.rejected)
        found.first_rejection = found.first_rejection or next(map(str, chunk.rejected), None)
        if chunk.batch is not None:
            found.sentences += len(chunk.batch)
            found.layers.update(scorable_layers(chunk.batch, list(LAYERS)))
    return found


class SumScores(beam.CombineFn):
    def create_accumulator(self) -> Scores:
        return Scores()

    def add_input(self, total: Scores, scores: Scores) -> Scores:
        total += scores
        return total

    def merge_accumulators(self, totals: Iterable[Scores]) -> Scores:
        merged = Scores()
        for total in totals:
            merged += total
        return merged

    def extract_output(self, total: Scores) -> Scores:
        return total


class ScoreCorpus(beam.PTransform):
    """Gives the `Scores` of the whole corpus, as one element.

    Sentences are regrouped by their number in the corpus, so paragraphs do not depend on where splits end.
    """

    def __init__(
        self,
        splits: Sequence[GoldSplit],
        storage: BeamStorage,
        annotator: SharedAnnotator,
        protocol: EvaluationOptions,
    ) -> None:
        super().__init__()
        self._splits, self._storage, self._annotator, self._protocol = splits, storage, annotator, protocol

    def expand(self, begin: beam.pvalue.PBegin) -> beam.PCollection:
        paragraph = self._protocol.paragraph_sentences
        size = paragraph * max(1, _GROUP_SENTENCES // paragraph)
        groups = _regrouped(begin, self._splits, self._storage, _cut_into_groups, size)
        scores = groups | beam.Map(_score_group, self._annotator, self._protocol)
        return scores | beam.CombineGlobally(SumScores()).without_defaults()


class ScoreFolds(beam.PTransform):
    """Gives each fold's number and `Scores`. One worker trains and scores one fold."""

    def __init__(
        self, splits: Sequence[GoldSplit], storage: BeamStorage, validation: CrossValidation
    ) -> None:
        super().__init__()
        self._splits, self._storage, self._validation = splits, storage, validation

    def expand(self, begin: beam.pvalue.PBegin) -> beam.PCollection:
        copies = _regrouped(begin, self._splits, self._storage, _copy_for_folds, self._validation.folds)
        return copies | beam.Map(_score_fold, self._validation)


def _regrouped(
    begin: Any, splits: Sequence[GoldSplit], storage: BeamStorage, deal: Callable[..., Any], number: int
) -> beam.PCollection:
    """`deal` gives keys to pieces: runs of sentences, each with the number of its first in the corpus."""
    starts = accumulate((found.sentences for found in splits), initial=0)
    numbered = begin | beam.Create(
        [(found.split, start) for found, start in zip(splits, starts, strict=False)]
    )
    pieces = numbered | beam.FlatMap(_read, storage) | beam.FlatMap(deal, number)
    return pieces | beam.GroupByKey()


def _read(numbered: Any, storage: BeamStorage) -> Iterator[tuple[int, Any]]:
    split, start = numbered
    for chunk in read_split(split, storage):
        if chunk.batch is not None and len(chunk.batch):
            yield start, chunk.batch
            start += len(chunk.batch)


def _cut_into_groups(piece: Any, size: int) -> Iterator[tuple[int, Any]]:
    start, batch = piece
    for group in range(start // size, (start + len(batch) - 1) // size + 1):
        first, end = max(group * size - start, 0), min((group + 1) * size - start, len(batch))
        yield group, (start + first, batch.take(np.arange(first, end)))


def _copy_for_folds(piece: Any, folds: int) -> Iterator[tuple[int, Any]]:
    return ((fold, piece) for fold in range(folds))


def _in_order(pieces: Iterable[tuple[int, Batch]]) -> Batch:
    return Batch.concat([batch for _, batch in sorted(pieces, key=lambda piece: piece[0])])


def _score_group(group: Any, annotator: SharedAnnotator, protocol: EvaluationOptions) -> Any:
    with activity.working() as advance:
        scores = evaluate(_in_order(group[1]), annotator.get(), **asdict(protocol))
        advance(scores.sentence_count)
    return scores


def _score_fold(group: Any, validation: CrossValidation) -> Any:
    fold, pieces = group
    with activity.working() as advance:
        scores = validation.score_fold(_in_order(pieces), fold)
        advance(scores.sentence_count)
    return fold, scores
