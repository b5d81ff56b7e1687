"""Feature templates over the words of a parser state, an arc or a predicate.

A template joins up to four terms. `head.lemma` is an attribute of the word in a slot, and a bare name
such as `distance` is a measure of the whole example. A feature's hash is the sum of its terms, each
multiplied by its own odd number, so a term is computed once however many templates use it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import hash_strings, mix
from persian_nlp.learning.lanes import LANES
from persian_nlp.learning.linear import LinearModel, Schedule
from persian_nlp.syntax.attributes import ATTRIBUTES
from persian_nlp.tables import read_table

MAX_TERMS = 256
_TERMS_OF_TEMPLATE = 4
_SCORED_AT_ONCE = 256
_SMALL_CORPUS = 30_000
_ONE = np.uint64(1)


class Templates(NamedTuple):
    """Templates as arrays for kernels. Term 0 is padding, then come the attributes, then the measures."""

    attributes: np.ndarray  # slot and column
    measures: np.ndarray
    multipliers: np.ndarray
    terms: np.ndarray  # of each template


def read_templates(module_file: str, name: str) -> list[str]:
    """The templates in a data file, in which commas part those on one line."""
    return [
        template.strip() for row in read_table(module_file, name) for template in row["templates"].split(",")
    ]


def compile_templates(
    templates: Sequence[str], inputs: Sequence[str], attributes: Sequence[str] = ATTRIBUTES
) -> Templates:
    """`inputs` names the slots and measures, in the order in which an example holds them."""
    used = sorted({term for template in templates for term in template.split()})
    dotted, bare = [term for term in used if "." in term], [term for term in used if "." not in term]
    names = ["", *dotted, *bare]
    terms = np.zeros((len(templates), _TERMS_OF_TEMPLATE), np.uint8)
    for row, template in zip(terms, map(str.split, templates), strict=True):
        row[: len(template)] = [names.index(term) for term in template]
    pairs = [(inputs.index(slot), attributes.index(name)) for slot, name in (t.split(".") for t in dotted)]
    return Templates(
        np.array(pairs, np.uint8).reshape(-1, 2),
        np.array([inputs.index(name) for name in bare], np.uint8),
        hash_strings(names) | _ONE,
        terms,
    )


@step
def fill_terms(values: np.ndarray, templates: Templates, words: np.ndarray, example: np.ndarray) -> None:
    attributes, measures, multipliers, _ = templates
    for term in range(len(attributes)):
        value = words[np.uint32(example[attributes[term, 0]]), attributes[term, 1]]
        values[term + 1] = (np.uint64(value) + _ONE) * multipliers[term + 1]
    for measure in range(len(measures)):
        term = len(attributes) + measure + 1
        values[term] = (np.uint64(example[measures[measure]]) + _ONE) * multipliers[term]


@step
def feature_hash(values: np.ndarray, terms: np.ndarray, template: int) -> np.uint64:
    pair = values[terms[template, 0]] + values[terms[template, 1]]
    return pair + values[terms[template, 2]] + values[terms[template, 3]]


class Examples:
    """Slots and measures by name, with one value for each example, and the words that slots point to."""

    def __init__(
        self, words: np.ndarray, inputs: Mapping[str, np.ndarray], attributes: Sequence[str] = ATTRIBUTES
    ) -> None:
        self._words, self._names, self._attributes = words, list(inputs), attributes
        self._inputs = np.stack(list(inputs.values()), dtype=np.uint32, casting="unsafe")

    def features(self, templates: Sequence[str]) -> np.ndarray:
        """The matrix of feature hashes that the shared learner trains on."""
        compiled = compile_templates(templates, self._names, self._attributes)
        return _features(compiled, self._words, self._inputs, 0, self._inputs.shape[1])

    def scores(self, templates: Sequence[str], model: LinearModel) -> np.ndarray:
        """Logits, one row for each example and one column for each label."""
        return np.concatenate(list(self._sums(templates, model))) * np.float32(model.scale)

    def best(self, templates: Sequence[str], model: LinearModel, label_count: int) -> np.ndarray:
        """Each example's best label among the first `label_count`, without holding all the scores."""
        return np.concatenate([sums[:, :label_count].argmax(axis=1) for sums in self._sums(templates, model)])

    def _sums(self, templates: Sequence[str], model: LinearModel) -> Iterator[np.ndarray]:
        compiled, count = compile_templates(templates, self._names, self._attributes), self._inputs.shape[1]
        for start in range(0, max(count, 1), _SCORED_AT_ONCE):
            end = min(start + _SCORED_AT_ONCE, count)
            yield model.sums(_features(compiled, self._words, self._inputs, start, end))


def schedule_for(word_count: int, seed: int, min_count: int, prune: float) -> Schedule:
    """Rare and weak features are dropped to keep a model small, unless the corpus is small anyway."""
    if word_count < _SMALL_CORPUS:
        return Schedule(epochs=12, prune=0.0, seed=seed)
    return Schedule(epochs=6, min_count=min_count, prune=prune, seed=seed)


def padded(model: LinearModel) -> LinearModel:
    """The model with unused labels up to whole vectors, which add several times faster."""
    return replace(model, weights=np.pad(model.weights, ((0, 0), (0, -model.weights.shape[1] % LANES))))


def best_of_groups(scores: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """The index of the highest score in each group that has any. The first wins a tie."""
    order = np.lexsort((-scores, groups))
    return order[np.diff(groups[order], prepend=-1) != 0]


@kernel
def _features(
    templates: Templates, words: np.ndarray, inputs: np.ndarray, start: int, end: int
) -> np.ndarray:
    features = np.empty((end - start, len(templates.terms)), np.uint64)
    values = np.zeros(len(templates.multipliers), np.uint64)
    for example in range(start, end):
        fill_terms(values, templates, words, inputs[:, example])
        for template in range(len(templates.terms)):
            features[example - start, template] = mix(feature_hash(values, templates.terms, template), 0)
    return features
