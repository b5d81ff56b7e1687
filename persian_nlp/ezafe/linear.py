"""The default Ezafe model: logistic regression over the words and tags around each word."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from persian_nlp.ezafe import labels as ezafe_labels
from persian_nlp.ezafe.written import written_ezafe
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.learning.folds import FOLDS, joined, word_folds
from persian_nlp.learning.hashing import hash_column, mix_arrays
from persian_nlp.learning.index import build_index, find_all, short_keys
from persian_nlp.learning.linear import LinearModel, Schedule, train_classifier
from persian_nlp.learning.window import Window, WindowScorer, load_templates
from persian_nlp.learning.word_types import describe
from persian_nlp.model.component import Component, Part
from persian_nlp.records import Batch, offsets_from

if TYPE_CHECKING:
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options

_TOKEN_ATTRIBUTES = ("tag", "pos", "verb")
_SCHEDULE = Schedule(epochs=10, rate=0.05, dropout=0.3, min_count=2, prune=0.02)
# A pair of tags seen this often, with Ezafe between them this rarely, is not scored.
_BARREN_COUNT, _BARREN_RATE = 200, 0.002


class LinearEzafe(Component):
    def __init__(self, part: Part, model: Model, options: Options) -> None:
        self._describe = partial(describe, model=model)
        self._scorer = WindowScorer(
            LinearModel.load(part, "ezafe"), part.config["templates"], _TOKEN_ATTRIBUTES
        )
        self._barren = build_index(part.arrays["barren"])

    def annotate(self, batch: Batch) -> Batch:
        window = Window(batch, self._describe)
        possible = _can_bear(batch) & (find_all(self._barren, _set_tags(window, batch)) == 0)
        words, chance = np.flatnonzero(possible), np.zeros(batch.word_count, np.float32)
        chance[words] = _chance(self._scorer, window, words)
        return _with_ezafe(batch, chance)

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part | None:
        """Also leaves the labels that it learned from on the corpora, and held-out guesses in `predicted`."""
        labels = [ezafe_labels.labels_of(corpus, model.lang) for corpus in data.corpora]
        if not any((known > 0).any() for known in labels):
            return None
        doubtful = [np.full(c.batch.word_count, ezafe_labels.misses_marks(c.batch)) for c in data.corpora]
        batches = [corpus.predicted or corpus.batch for corpus in data.corpora]
        if data.raw and model.lang == "fa" and "linear" in model.backends("pos"):
            spelled = np.unique(data.raw.sentence_of_word[ezafe_labels.from_spelling(data.raw) >= 0])
            if len(spelled):
                tagged = model.component("pos", options, "linear").annotate(data.raw.take(spelled))
                batches.append(ezafe_labels.as_singulars(tagged))
                labels.append(ezafe_labels.from_spelling(tagged))
                doubtful.append(np.zeros(batches[-1].word_count, bool))

        batch = joined(batches, "norm", "joined", "upos", "xpos", "feats")
        window = Window(batch, partial(describe, model=model))
        tag_pairs, possible = _set_tags(window, batch), _can_bear(batch)
        templates = load_templates(__file__, [*window.of_types, *_TOKEN_ATTRIBUTES])["ezafe"]
        targets, doubted, folds = np.concatenate(labels), np.concatenate(doubtful), word_folds(batch)

        def learn(chosen: np.ndarray) -> WindowScorer:
            words = np.flatnonzero(chosen & possible & (targets >= 0))
            schedule = replace(_SCHEDULE, seed=options.seed)
            both = train_classifier(window.features(templates, words), targets[words], 2, schedule)
            odds = np.diff(both.weights.astype(np.float32)) * both.scale
            return WindowScorer(LinearModel.quantized(both.keys, odds), templates, _TOKEN_ATTRIBUTES)

        if (doubted & (targets == 0)).any() and (~doubted & (targets > 0)).any():
            unmarked = np.flatnonzero(doubted & (targets == 0))
            teacher = learn(~doubted | (targets > 0))
            targets[unmarked[_chance(teacher, window, unmarked) > 0.5]] = -1
        chances = np.zeros(batch.word_count, np.float32)
        for fold in range(FOLDS):
            words = np.flatnonzero((folds == fold) & possible)
            chances[words] = _chance(learn(folds != fold), window, words)
        _leave_labels(data.corpora, targets, chances)
        arrays = learn(possible).model.stored("ezafe")
        return Part({"templates": templates}, arrays | {"barren": _barren_pairs(tag_pairs, targets)})


def _with_ezafe(batch: Batch, chance: np.ndarray) -> Batch:
    # Two decimals say all that the model knows, and compress well.
    chance = np.where(written_ezafe(batch), np.float32(1), chance.round(2))
    return batch.with_words(ezafe=chance >= 0.5, ezafe_prob=chance)


def _set_tags(window: Window, batch: Batch) -> np.ndarray:
    """Give the window its tags. Returns the hash of each word's tag with the next word's."""
    pos = hash_column(batch.strings("upos"))
    tags = pos + hash_column(batch.strings("xpos"))
    window.set(pos=pos, tag=tags, verb=_next_verb_person(batch))
    return mix_arrays(tags, np.roll(tags, -1))


def _next_verb_person(batch: Batch) -> np.ndarray:
    """Whether the next verb is in the third person: only then may a noun before another be its subject."""
    (tags, upos), (bundles, feats) = batch.strings("upos"), batch.strings("feats")
    is_verb = np.array([tag in ("VERB", "AUX") for tag in upos.to_pylist()] + [False])[tags]
    is_third = np.array(["Person=3" in bundle for bundle in feats.to_pylist()] + [False])[bundles]
    persons = is_verb.astype(np.int8) + (is_verb & is_third)
    is_verb[batch.offsets[batch.offsets > 0] - 1] = True
    stops = np.flatnonzero(is_verb)
    return np.repeat(persons[stops], np.diff(stops, prepend=-1))


def _can_bear(batch: Batch) -> np.ndarray:
    """Neither the last word of a sentence nor the host of a clitic takes Ezafe."""
    possible = np.roll(batch.numbers("joined", 0), -1) == 0
    possible[batch.offsets[batch.offsets > 0] - 1] = False
    return possible


def _chance(scorer: WindowScorer, window: Window, words: np.ndarray) -> np.ndarray:
    logits = scorer.scores(window, words)[:, 0] * np.float32(scorer.model.scale)
    return (1 + np.tanh(logits / 2)) / 2


def _barren_pairs(tag_pairs: np.ndarray, targets: np.ndarray) -> np.ndarray:
    known = targets >= 0
    pairs, inverse, counts = np.unique(short_keys(tag_pairs[known]), return_inverse=True, return_counts=True)
    return pairs[(counts >= _BARREN_COUNT) & (np.bincount(inverse, targets[known]) <= _BARREN_RATE * counts)]


def _leave_labels(corpora: list[Corpus], targets: np.ndarray, chances: np.ndarray) -> None:
    bounds = offsets_from([corpus.batch.word_count for corpus in corpora])
    for corpus, start, end in zip(corpora, bounds, bounds[1:], strict=False):
        corpus.predicted = _with_ezafe(corpus.predicted or corpus.batch, chances[start:end])
        corpus.batch = corpus.batch.with_words(ezafe=ezafe_labels.as_column(targets[start:end]))
