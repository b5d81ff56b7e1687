"""Trains the part that the paper's Ezafe recognizers share."""

from __future__ import annotations

from functools import partial

import numpy as np

from persian_nlp.ezafe import fitness
from persian_nlp.ezafe.labels import as_column, labels_of
from persian_nlp.ezafe.markov import count_steps
from persian_nlp.ezafe.rules import OPEN, RuleTree, count_verdicts, read_rules
from persian_nlp.ezafe.tallies import Tallies
from persian_nlp.ezafe.word_classes import count_class_words
from persian_nlp.learning.data import TrainingData
from persian_nlp.model.component import Part
from persian_nlp.records import Batch
from persian_nlp.tagging.tagset import tagged_corpora

_COLUMNS = ("form", "norm", "joined", "upos", "xpos", "feats")


def mine(data: TrainingData, lang: str) -> Part | None:
    """Each half of the sentences is held out in turn, to judge rules and weights made from the other."""
    batches = _labelled_batches(data, lang)
    if not any((batch.numbers("ezafe") > 0).any() for batch in batches):
        return None
    halves = [[batch.take(np.arange(half, len(batch), 2)) for batch in batches] for half in (0, 1)]
    held_out, rules = halves[::-1], read_rules()

    class_counts = [data.count(count_class_words, half) for half in halves]
    trees = [RuleTree(rules, Tallies.of(counts)) for counts in class_counts]
    measured = [data.count(partial(count_verdicts, t), half) for t, half in zip(trees, held_out, strict=True)]
    classes = Tallies.of(*class_counts)
    tree = RuleTree(rules, classes)
    accuracies = tree.accuracies(Tallies.of(*measured))
    verdicts = tree.trusted_verdicts(accuracies)

    open_counts = [data.count(partial(fitness.count_open_contexts, tree, verdicts), half) for half in halves]
    chances, labels = [], []
    for contexts, half in zip(map(Tallies.of, open_counts), held_out, strict=True):
        for batch in half:
            known = batch.numbers("ezafe")
            words = (verdicts[tree.match(batch)] == OPEN) & (known >= 0)
            chances.append(fitness.term_chances(batch, contexts)[words])
            labels.append(known[words])
    open_labels = np.concatenate(labels)

    config = {
        "rules": rules,
        "accuracies": accuracies.round(4).tolist(),
        "tuned_weights": fitness.tune_weights(np.concatenate(chances), open_labels),
        "open_share": (int(open_labels.sum()) + 1) / (len(open_labels) + 2),
    }
    tables = {
        "classes": classes,
        "open": Tallies.of(*open_counts),
        "all": Tallies.of(data.count(fitness.count_contexts, batches)).without_singletons(),
        "steps": Tallies.of(data.count(count_steps, batches)),
    }
    return Part(
        config, {k: array for name, table in tables.items() for k, array in table.stored(name).items()}
    )


def _labelled_batches(data: TrainingData, lang: str) -> list[Batch]:
    """With tags in the model's scheme: the first tagged corpus's own, and the tagger's for the others."""
    house, batches = tagged_corpora(data)[:1], []
    for corpus in data.corpora:
        labels = _representative(corpus.batch, labels_of(corpus, lang))
        tagged = corpus.batch if any(corpus is first for first in house) else corpus.predicted or corpus.batch
        if (labels >= 0).any():
            words = {name: tagged.words[name] for name in _COLUMNS if name in tagged.words}
            batches.append(Batch(tagged.offsets, {}, words).with_words(ezafe=as_column(labels)))
    return batches


def _representative(batch: Batch, labels: np.ndarray) -> np.ndarray:
    """Without the labels of a part of speech that has few, all of them true.

    Trees can show that a preposition has Ezafe but never that it lacks it, and counts would make that a law.
    """
    tags = batch.strings("upos")[0] + 1
    absent, unknown, present = (np.bincount(tags, labels == value) for value in (0, -1, 1))
    return np.where(((absent == 0) & (unknown > present))[tags], np.int8(-1), labels)
