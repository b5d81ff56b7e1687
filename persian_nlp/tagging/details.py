"""Chooses the full tag under a label: the features, and the rare XPOS values that share one label.

Each attribute (Number, Tense, ...) has a classifier of its own, so that what is learned of plural
present verbs also serves plural past ones. The tag that wins is the best-scoring one that was seen.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from persian_nlp.kernels import kernel
from persian_nlp.learning.linear import LinearModel, Schedule, train_classifier
from persian_nlp.learning.window import Window, WindowScorer, is_mixed
from persian_nlp.records import offsets_from
from persian_nlp.tagging.tagset import TagSet

_SCHEDULE = Schedule(epochs=8, rate=0.2, dropout=0.2)
_STEADY_SHARE = 0.01


class TagChoices:
    """For each label its tags, and for each tag the score column of its value of every attribute."""

    def __init__(self, tags: TagSet, label_of_tag: np.ndarray, needs_context: np.ndarray) -> None:
        self.label_of_tag, self.needs_context = label_of_tag, needs_context
        self.tags_by_label = np.argsort(label_of_tag, kind="stable").astype(np.int32)
        self.bounds = offsets_from(np.bincount(label_of_tag))
        described = [_attributes(feats) for _, _, feats in tags.tags]
        xpos_under: dict[int, dict[str | None, int]] = {}
        for attributes, (_, xpos, _), label in zip(described, tags.tags, label_of_tag.tolist(), strict=True):
            ranks = xpos_under.setdefault(label, {})
            attributes[" xpos"] = str(ranks.setdefault(xpos, len(ranks)))
        names = sorted({name for attributes in described for name in attributes})
        values = [np.unique([a.get(name, "") for a in described], return_inverse=True)[1] for name in names]
        self.values = np.array(values, np.int32).T
        self.first_columns = offsets_from(self.values.max(axis=0) + 1)
        # An attribute that all of a label's tags agree on is not scored, and has the column -1.
        self.columns = np.ascontiguousarray(self.values + self.first_columns[:-1])
        for label in range(len(self.bounds) - 1):
            members = np.flatnonzero(label_of_tag == label)
            settled = np.flatnonzero(np.ptp(self.values[members], axis=0) == 0)
            self.columns[np.ix_(members, settled)] = -1

    def choose(self, labels: np.ndarray, window: Window, scorer: WindowScorer) -> np.ndarray:
        tags = self.tags_by_label[self.bounds[:-1]][labels]
        open_words = np.flatnonzero((np.diff(self.bounds) > 1)[labels])
        if len(open_words):
            scores = scorer.scores(window, open_words, self.needs_context[labels[open_words]])
            tags[open_words] = _best(
                scores, labels[open_words], self.bounds, self.tags_by_label, self.columns
            )
        return tags

    def train(self, window: Window, templates: Sequence[str], tags: np.ndarray) -> LinearModel:
        """`tags` is -1 for the words that do not teach."""
        words = np.flatnonzero((tags >= 0) & (self.columns[tags] >= 0).any(axis=1))
        features, models = window.features(templates, words), []
        mixed = [is_mixed(template, window.of_tokens) for template in templates]
        features[np.ix_(~self.needs_context[self.label_of_tag[tags[words]]], mixed)] = 0
        for attribute, width in enumerate(np.diff(self.first_columns)):
            varying = self.columns[tags[words], attribute] >= 0
            values = self.values[tags[words[varying]], attribute]
            models.append(train_classifier(features[varying], values, int(width), _SCHEDULE))
        return LinearModel.side_by_side(models)


def labels_needing_context(types: np.ndarray, tags: np.ndarray, label_of_tag: np.ndarray) -> np.ndarray:
    """Whether words of each label vary in their tag. For others, such as nouns, the word alone decides."""
    labels, label_count = label_of_tag[tags].astype(np.int64), label_of_tag.max() + 1
    order = np.argsort(types * label_count + labels, kind="stable")
    types, tags, labels = types[order], tags[order], labels[order]
    repeats = (types[1:] == types[:-1]) & (labels[1:] == labels[:-1])
    changes = np.bincount(labels[1:], repeats & (tags[1:] != tags[:-1]), label_count)
    return changes + 1 > _STEADY_SHARE * np.bincount(labels[1:], repeats, label_count)


def _attributes(feats: str | None) -> dict[str, str]:
    return {name: value for name, _, value in (f.partition("=") for f in (feats or "_").split("|")) if value}


@kernel
def _best(
    scores: np.ndarray, labels: np.ndarray, bounds: np.ndarray, tags: np.ndarray, columns: np.ndarray
) -> np.ndarray:
    chosen = np.empty(len(labels), np.int32)
    for word in range(len(labels)):
        highest = -(1 << 30)
        for index in range(bounds[labels[word]], bounds[labels[word] + 1]):
            total = 0
            for attribute in range(columns.shape[1]):
                if columns[tags[index], attribute] >= 0:
                    total += scores[word, columns[tags[index], attribute]]
            if total > highest:
                highest, chosen[word] = total, tags[index]
    return chosen
