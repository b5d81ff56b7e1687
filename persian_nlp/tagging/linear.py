"""The default tagger: two passes of a linear model over hashed features, then the full tag.

The first pass sees only word types, so its scores are sums of cached rows. The second corrects the
words that the first was unsure of, with its labels on both sides. A label is a (UPOS, XPOS) pair.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from persian_nlp.kernels import kernel
from persian_nlp.learning.data import TrainingData
from persian_nlp.learning.index import build_index, find_all
from persian_nlp.learning.linear import LinearModel
from persian_nlp.learning.window import Window, WindowScorer, load_templates
from persian_nlp.learning.word_types import describe
from persian_nlp.model.component import Component, Part
from persian_nlp.records import Batch
from persian_nlp.tagging.details import TagChoices
from persian_nlp.tagging.indefinites import stranded_adjectives
from persian_nlp.tagging.tagset import TagSet

if TYPE_CHECKING:
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options

STAGES = ("first", "second", "detail")
TOKEN_ATTRIBUTES = ("tag", "pos", "second", "joined")
SURE_MARGIN = 3.0


class LinearTagger(Component):
    def __init__(self, part: Part, model: Model, options: Options) -> None:
        self.tags = TagSet.load(part.config["tags"])
        self._choices = TagChoices(self.tags, part.arrays["label_of_tag"], part.arrays["needs_context"])
        self._pos_of_label = part.arrays["pos_of_label"]
        first_tags = self._choices.tags_by_label[self._choices.bounds[:-1]]
        self._upos_of_label = np.array([str(self.tags.tags[tag][0]) for tag in first_tags])
        self._noun_labels = np.flatnonzero((self._upos_of_label == "NOUN") & (model.lang == "fa"))
        self._known = build_index(part.arrays["known"])
        self._describe = partial(self.describe, model=model)
        self._first, self._second, self._detail = (
            WindowScorer(LinearModel.load(part, stage), part.config["templates"][stage], TOKEN_ATTRIBUTES)
            for stage in STAGES
        )

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part | None:
        from persian_nlp.tagging.linear_training import train_tagger

        return train_tagger(cls, data, model, options)

    @classmethod
    def describe(cls, words: pa.Array, model: Model) -> dict[str, np.ndarray]:
        """Attributes of word types. A language's own tagger adds to them, and to `templates`."""
        return describe(words, model)

    @classmethod
    def templates(cls, attributes: Collection[str]) -> dict[str, list[str]]:
        return load_templates(__file__, attributes)

    def annotate(self, batch: Batch) -> Batch:
        window = Window(batch, self._describe)
        window.set(joined=batch.numbers("joined", 0))
        scores, scale = self._first.scores(window), self._first.model.scale
        labels, unsure = first_choices(window, scores, scale, self._pos_of_label)
        corrections = self._second.scores(window, unsure)
        correct(
            labels, scores, unsure, corrections, self._second.model.scale / scale, len(self._pos_of_label)
        )
        if len(self._noun_labels):
            nouns = stranded_adjectives(window, batch.offsets, labels, self._upos_of_label)
            labels[nouns] = self._noun_labels[scores[np.ix_(nouns, self._noun_labels)].argmax(axis=1)]
        window.set(tag=labels, pos=self._pos_of_label[labels])
        tags = self._choices.choose(labels, window, self._detail)
        unknown = (find_all(self._known, window.hashes) == 0)[window.codes]
        return batch.with_words(**self.tags.decode(tags), unknown=unknown)


def first_choices(
    window: Window, scores: np.ndarray, scale: float, pos_of_label: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The first pass's labels, which also become attributes of the window, and the words to look at again."""
    labels, seconds, margins = _two_best(scores, len(pos_of_label))
    window.set(tag=labels, pos=pos_of_label[labels], second=seconds)
    return labels, np.flatnonzero(margins < SURE_MARGIN / scale)


@kernel
def _two_best(scores: np.ndarray, label_count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    labels, seconds = np.empty(len(scores), np.int32), np.empty(len(scores), np.int32)
    margins = np.empty(len(scores), np.int32)
    for word in range(len(scores)):
        # The label rides in the low byte, so that two branch-free maxima find both places.
        best = runner_up = np.int32(-(1 << 30))
        for label in range(label_count):
            best = max(best, np.int32(scores[word, label] * 256 + 255 - label))
        for label in range(label_count):
            packed = np.int32(scores[word, label] * 256 + 255 - label)
            runner_up = max(runner_up, packed if packed != best else np.int32(-(1 << 30)))
        labels[word], seconds[word] = 255 - (best & 255), 255 - (runner_up & 255)
        margins[word] = (best >> 8) - (runner_up >> 8)
    return labels, seconds, margins


@kernel
def correct(
    labels: np.ndarray,
    scores: np.ndarray,
    words: np.ndarray,
    corrections: np.ndarray,
    ratio: float,
    label_count: int,
) -> None:
    for index in range(len(words)):
        first, second, best = scores[words[index]], corrections[index], np.int32(-(1 << 30))
        for label in range(label_count):
            total = np.int32(np.float32(first[label]) + np.float32(ratio) * np.float32(second[label]))
            best = max(best, np.int32(total * 256 + 255 - label))
        labels[words[index]] = 255 - (best & 255)
