"""Trains the default tagger, and leaves held-out tags on every corpus for the later layers."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.learning.folds import FOLDS, in_first_copy, joined, word_folds
from persian_nlp.learning.hashing import hash_strings
from persian_nlp.learning.index import short_keys
from persian_nlp.learning.lanes import LANES
from persian_nlp.learning.linear import LinearModel, Schedule, train_classifier
from persian_nlp.learning.window import Window, WindowScorer
from persian_nlp.model.component import Part
from persian_nlp.records import offsets_from
from persian_nlp.tagging.details import TagChoices, labels_needing_context
from persian_nlp.tagging.linear import STAGES, TOKEN_ATTRIBUTES, LinearTagger, correct, first_choices
from persian_nlp.tagging.schemes import HouseScheme, split_by_scheme
from persian_nlp.tagging.tagset import TAG_COLUMNS, Tag, TagSet, tagged_corpora

if TYPE_CHECKING:
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options

_MAX_LABELS = 64
_FIRST = Schedule(epochs=8, rate=0.15, dropout=0.3, prune=0.05)
_SECOND = Schedule(epochs=4, rate=0.1, dropout=0.25, prune=0.08)
_FOREIGN_IMPORTANCE = 0.1
# Given only to other schemes' words, these absorb their habits and are dropped after training.
_SOURCE_TEMPLATES = ["source", "source word", "source suffix2", "source coarse"]
_UPOS_SHARE, _XPOS_SHARE = 0.5, 0.3
_HELD_OUT_SCALE = 1 / 64


def train_tagger(
    tagger: type[LinearTagger], data: TrainingData, model: Model, options: Options
) -> Part | None:
    if not tagged_corpora(data):
        return None
    house, foreign = split_by_scheme(tagged_corpora(data))
    tagged = house + foreign
    corpora = tagged + [corpus for corpus in data.corpora if all(corpus is not other for other in tagged)]
    batch = joined([corpus.batch for corpus in corpora], "norm", "joined")
    window = Window(batch, partial(tagger.describe, model=model))
    templates = tagger.templates([*window.of_types, *TOKEN_ATTRIBUTES])

    gold = joined([corpus.batch for corpus in house], "norm", *TAG_COLUMNS)
    tags = TagSet.of(gold)
    gold_tags = np.full(batch.word_count, -1, np.int32)
    gold_tags[: gold.word_count] = tags.encode(gold)
    label_of_tag, pairs = _labels(tags, gold_tags)
    label_upos = [pair[0] for pair in pairs]
    pos_of_label = np.unique([str(upos) for upos in label_upos], return_inverse=True)[1].astype(np.int32)
    gold_labels = np.append(label_of_tag, -1)[gold_tags].astype(np.int32)

    scheme, targets = HouseScheme(gold, label_upos), gold_labels.copy()
    sources, start = np.zeros(batch.word_count, np.int32), gold.word_count
    for source, corpus in enumerate(foreign, 1):
        span = slice(start, start := start + corpus.batch.word_count)
        targets[span], sources[span] = scheme.translate(corpus.batch), source
    teaching = (targets >= 0) & in_first_copy(batch)
    window.set(source=sources, joined=batch.numbers("joined", 0))
    lessons = _Lessons(window, targets, scheme.label_sets(), _kinship(pairs), sources, options.seed)

    first = lessons.learn(templates["first"], np.flatnonzero(teaching), _FIRST)
    scores, folds = np.zeros((batch.word_count, len(label_upos)), np.int16), word_folds(batch)
    for fold in range(FOLDS):
        held_out = np.flatnonzero(folds == fold)
        partial_model = lessons.learn(templates["first"], np.flatnonzero(teaching & (folds != fold)), _FIRST)
        logits = WindowScorer(partial_model, templates["first"], TOKEN_ATTRIBUTES).scores(window, held_out)
        scores[held_out] = logits[:, : len(label_upos)] * np.float32(partial_model.scale / _HELD_OUT_SCALE)
    labels, unsure = first_choices(window, scores, _HELD_OUT_SCALE, pos_of_label)
    words = unsure[teaching[unsure]]
    second = lessons.learn(templates["second"], words, _SECOND, scores[words] * np.float32(_HELD_OUT_SCALE))
    # Half of the sentences correct the other half, or the held-out tags would be better than real ones.
    for half in range(2):
        words, others = (
            unsure[teaching[unsure] & (folds[unsure] % 2 != half)],
            unsure[folds[unsure] % 2 == half],
        )
        other = lessons.learn(
            templates["second"], words, _SECOND, scores[words] * np.float32(_HELD_OUT_SCALE)
        )
        corrections = WindowScorer(other, templates["second"], TOKEN_ATTRIBUTES).scores(window, others)
        correct(labels, scores, others, corrections, other.scale / _HELD_OUT_SCALE, len(label_upos))

    house_words = np.flatnonzero(gold_tags >= 0)
    needs_context = labels_needing_context(window.codes[house_words], gold_tags[house_words], label_of_tag)
    choices = TagChoices(tags, label_of_tag, needs_context)
    known_labels = np.where(gold_labels >= 0, gold_labels, labels)
    window.set(tag=known_labels, pos=pos_of_label[known_labels])
    detail = choices.train(window, templates["detail"], np.where(teaching, gold_tags, -1))
    window.set(tag=labels, pos=pos_of_label[labels])
    predicted = choices.choose(labels, window, WindowScorer(detail, templates["detail"], TOKEN_ATTRIBUTES))
    _leave_predictions(corpora, tags, predicted)

    known = np.unique(short_keys(hash_strings(window.types)[window.codes[targets >= 0]]))
    arrays = {"label_of_tag": label_of_tag, "pos_of_label": pos_of_label, "known": known}
    arrays["needs_context"] = needs_context
    for stage, stage_model in zip(STAGES, (first, second, detail), strict=True):
        arrays |= stage_model.stored(stage)
    return Part({"tags": tags.tags, "templates": templates}, arrays)


class _Lessons:
    def __init__(
        self,
        window: Window,
        targets: np.ndarray,
        label_sets: np.ndarray,
        kinship: np.ndarray,
        sources: np.ndarray,
        seed: int,
    ) -> None:
        self._window, self._targets, self._sources, self._seed = window, targets, sources, seed
        # Rows as wide as a vector register's multiple are summed without a scalar tail.
        padding = (0, -label_sets.shape[1] % LANES)
        self._label_sets, self._kinship = np.pad(label_sets, ((0, 0), padding)), np.pad(kinship, padding)

    def learn(
        self, templates: list[str], words: np.ndarray, schedule: Schedule, base: np.ndarray | None = None
    ) -> LinearModel:
        foreign, width = self._sources[words] > 0, self._label_sets.shape[1]
        features = self._window.features(templates + _SOURCE_TEMPLATES, words)
        features[~foreign, len(templates) :] = 0
        if base is not None:
            base = np.pad(base, ((0, 0), (0, width - base.shape[1])), constant_values=-100)
        model = train_classifier(
            features,
            self._targets[words],
            width,
            replace(schedule, seed=self._seed),
            label_sets=self._label_sets,
            importance=np.where(foreign, _FOREIGN_IMPORTANCE, 1),
            base=base,
            kinship=self._kinship,
        )
        return model.without(features[foreign, len(templates) :])


def _labels(tags: TagSet, gold_tags: np.ndarray) -> tuple[np.ndarray, list[Tag]]:
    """Each tag's label, and each label's pair. In a large tag set, the rare pairs of a UPOS share a label."""
    counts: Counter[tuple[str | None, ...]] = Counter()
    for tag, count in zip(tags.tags, np.bincount(gold_tags[gold_tags >= 0]).tolist(), strict=True):
        counts[tag[:2]] += count
    room = _MAX_LABELS if len(counts) <= _MAX_LABELS else _MAX_LABELS - len({pair[0] for pair in counts})
    own = {pair for pair, _ in counts.most_common(max(room, 0))}
    numbers: dict[tuple[str | None, ...], int] = {}
    labels = [numbers.setdefault(tag[:2] if tag[:2] in own else tag[:1], len(numbers)) for tag in tags.tags]
    return np.array(labels, np.int32), list(numbers)


def _kinship(pairs: list[Tag]) -> np.ndarray:
    """Labels share what they learn with those of the same UPOS, and with those of the same XPOS."""
    same_upos = np.array([[a[0] is not None and a[0] == b[0] for b in pairs] for a in pairs])
    same_xpos = np.array([[any(a[1:]) and a[1:] == b[1:] for b in pairs] for a in pairs])
    kinship = _UPOS_SHARE * same_upos + _XPOS_SHARE * same_xpos
    np.fill_diagonal(kinship, 1)
    return kinship


def _leave_predictions(corpora: list[Corpus], tags: TagSet, predicted: np.ndarray) -> None:
    bounds = offsets_from([corpus.batch.word_count for corpus in corpora])
    for corpus, numbers in zip(corpora, np.split(predicted, bounds[1:-1]), strict=True):
        corpus.predicted = corpus.batch.without("ezafe").with_words(**tags.decode(numbers))
