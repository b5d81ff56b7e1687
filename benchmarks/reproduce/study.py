"""The data of the experiments, cut to the sizes asked for, and how a back end is trained and scored."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.workspace import corpus
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.evaluation import Scores, compare
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.model.folder import Model
from persian_nlp.options import Options
from persian_nlp.records import Batch, codes_of
from persian_nlp.tagging.tagset import TAG_COLUMNS
from persian_nlp.training import train_parts

# The sizes of the paper's two samples of Brown. It does not list their texts.
DS1, DS2 = 165_489, 685_900
# What the default tagger is made of.
LINEAR_PARTS = ("lexicon", "morphology", "tagger")


@dataclass
class Study:
    folds: int
    learner_folds: int
    table_folds: int
    sample: int
    corpus_words: int | None
    fold_by: str
    seed: int
    plots: Path

    @cached_property
    def brown(self) -> Batch:
        # The papers choose among Brown's own tags, and a second column would tell the contexts more.
        batch = read_corpus(corpus("en/brown.zip"), tagset="reduced").without("upos", "feats")
        return _normalized(_spread_documents(batch, self.corpus_words), "en")

    @cached_property
    def bijankhan(self) -> tuple[Batch, Batch]:
        return self.persian("bijankhan", "txt")

    @cached_property
    def bijankhan_model(self) -> Model:
        learners = (*LINEAR_PARTS, "maxent", "ezafe") if self.learner_folds else ()
        return self.train(self.bijankhan[0], "fa", "tag_counts", "ezafe_counts", *learners)

    def persian(self, name: str, extension: str) -> tuple[Batch, Batch]:
        train, test = (read_corpus(corpus(f"fa/{name}/{part}.{extension}")) for part in ("train", "eval"))
        return _normalized(thinned(train, self.corpus_words), "fa"), _normalized(test, "fa")

    def brown_folds(self, count: int, words: int | None = None) -> Iterator[tuple[Batch, Batch]]:
        """The first of ten splits into training and test sentences, of Brown or of a sample of its texts."""
        batch = _spread_documents(self.brown, words)
        units = np.arange(len(batch)) if self.fold_by == "sentence" else _documents(batch)
        for fold in range(count):
            held_out = units % 10 == fold
            if held_out.any() and not held_out.all():
                yield batch.take(np.flatnonzero(~held_out)), batch.take(np.flatnonzero(held_out))

    def table_splits(self, words: int) -> list[tuple[Batch, Batch]]:
        return [
            (train, thinned(test, self.sample)) for train, test in self.brown_folds(self.table_folds, words)
        ]

    def options(self, **options: Any) -> Options:
        return Options(seed=self.seed, **options)

    def train(self, batch: Batch, lang: str, *parts: str, **options: Any) -> Model:
        model = Model(lang)
        train_parts(TrainingData([Corpus("train", batch)]), model, parts, self.options(**options))
        return model

    def tag(self, model: Model, gold: Batch, **options: Any) -> Batch:
        return model.component("pos", self.options(**options)).annotate(gold.without(*TAG_COLUMNS, "ezafe"))

    def run(self, model: Model, layer: str, gold: Batch, given: Batch | None = None, **options: Any) -> Run:
        """Score a layer on the gold words, with the tags of `given` if it needs any."""
        component = model.component(layer, self.options(**options))
        hidden = gold.without(*TAG_COLUMNS, "ezafe") if given is None else given.without("ezafe")
        component.annotate(hidden.take([0]))  # loads the kernels
        started = time.process_time()
        predicted = component.annotate(hidden)
        seconds = time.process_time() - started
        return Run(compare(gold, predicted), gold.word_count, seconds, 1)


@dataclass(frozen=True)
class Run:
    scores: Scores
    words: int
    seconds: float
    folds: int

    def __add__(self, other: Run) -> Run:
        return Run(
            self.scores + other.scores,
            self.words + other.words,
            self.seconds + other.seconds,
            self.folds + other.folds,
        )

    @property
    def speed(self) -> str:
        return f"{self.words / max(self.seconds, 1e-9) / 1000:,.0f}k"


def total(runs: Sequence[Run]) -> Run:
    return sum(runs[1:], runs[0])


def thinned(batch: Batch, words: int | None) -> Batch:
    """Evenly spaced sentences with about this many words in all."""
    if words is None or words >= batch.word_count:
        return batch
    return batch.take(_spaced(len(batch), words / batch.word_count))


def describe_splits(splits: Sequence[tuple[Batch, Batch]]) -> str:
    trained, tested = splits[0][0].word_count, sum(test.word_count for _, test in splits)
    return f"{len(splits)} of 10 folds; about {trained:,} training words each, {tested:,} test words in all."


def _spread_documents(batch: Batch, words: int | None) -> Batch:
    if words is None or words >= batch.word_count:
        return batch
    documents = _documents(batch)
    return batch.take(
        np.flatnonzero(np.isin(documents, _spaced(documents.max() + 1, words / batch.word_count)))
    )


def _spaced(count: int, share: float) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, max(round(count * share), 2)).astype(int))


def _documents(batch: Batch) -> np.ndarray:
    return codes_of(batch.sentences["doc_id"].dictionary_encode())


def _normalized(batch: Batch, lang: str) -> Batch:
    return train_parts(TrainingData([Corpus("all", batch)]), Model(lang), ["tokens"]).corpora[0].batch
