"""Linear models over a window of words, with features declared as templates.

A template such as `suffix2@0 tag@-1` joins attributes of nearby words. Where all of them describe one
word's type, their weight rows are summed once for the type; only the rest is looked up for each token.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property

import numpy as np
import pyarrow as pa

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import hash_strings, mix
from persian_nlp.learning.index import expect, find
from persian_nlp.learning.lanes import add_row, prefetch
from persian_nlp.learning.linear import LinearModel
from persian_nlp.learning.type_cache import TypeCache
from persian_nlp.records import Batch
from persian_nlp.tables import read_table

REACH = 3
_BLOCK = 32
_CACHE_BYTES = 96 << 20
_EDGE = np.uint32(0xFFFFFFFF)

Attributes = Mapping[str, np.ndarray]
Describe = Callable[[pa.Array], Attributes]


class Window:
    """A batch's words in one line, with `REACH` empty places around each sentence."""

    def __init__(self, batch: Batch, describe: Describe) -> None:
        self.codes, self.types = batch.strings("norm")
        self.places = np.arange(batch.word_count, dtype=np.int32) + REACH * (batch.sentence_of_word + 1)
        self.size = batch.word_count + REACH * (len(batch) + 1)
        self.describe = describe
        self.of_tokens: dict[str, np.ndarray] = {}

    @cached_property
    def of_types(self) -> Attributes:
        return self.describe(self.types)

    @cached_property
    def hashes(self) -> np.ndarray:
        return hash_strings(self.types)

    def spread(self, values: np.ndarray, edge: int | np.uint32 = _EDGE) -> np.ndarray:
        """Values of the words, laid out in the line."""
        line = np.full(self.size, edge, np.uint32)
        line[self.places] = values
        return line

    def set(self, **attributes: np.ndarray) -> None:
        """Give attributes that differ from token to token, such as tags."""
        self.of_tokens |= {name: self.spread(values) for name, values in attributes.items()}

    def features(self, templates: Sequence[str], words: np.ndarray) -> np.ndarray:
        """The feature matrix of some words, for training."""
        compiled = Templates(templates)
        lines = [
            self.of_tokens[name] if name in self.of_tokens else self.spread(self.of_types[name][self.codes])
            for name in compiled.names
        ]
        return compiled.features(np.stack(lines), self.places[words])


class Templates:
    """Templates as arrays for kernels: a seed each, and its (attribute, offset) pairs."""

    def __init__(self, templates: Sequence[str], names: Sequence[str] | None = None) -> None:
        atoms = [parse_template(template) for template in templates]
        self.names = list(dict.fromkeys(n for parts in atoms for n, _ in parts) if names is None else names)
        self.seeds = hash_strings(templates)
        self.atoms = np.full((len(atoms), max(map(len, atoms), default=0), 2), -1, np.int32)
        for row, parts in zip(self.atoms, atoms, strict=True):
            for atom, (name, offset) in zip(row, parts, strict=False):
                atom[:] = self.names.index(name), offset

    def features(self, lines: np.ndarray, places: np.ndarray) -> np.ndarray:
        return _features(lines, places, self.seeds, self.atoms)

    def add_scores(
        self,
        scores: np.ndarray,
        model: LinearModel,
        lines: np.ndarray,
        places: np.ndarray,
        only: np.ndarray | None = None,
    ) -> None:
        """Add the features at each of `places` to its row of the scores, or `only` where that is true."""
        rows = np.arange(len(places)) if only is None else np.flatnonzero(only)
        _add_scores(scores, rows, model.slots, model.weights, lines, places[rows], self.seeds, self.atoms)


def parse_template(template: str) -> list[tuple[str, int]]:
    """An attribute with no offset is the word's own."""
    atoms = (atom.partition("@") for atom in template.split())
    return [(name, int(offset or 0)) for name, _, offset in atoms]


def is_mixed(template: str, token_names: Collection[str]) -> bool:
    """Whether a template depends on more than one word's type."""
    atoms = parse_template(template)
    return len({offset for _, offset in atoms}) > 1 or any(name in token_names for name, _ in atoms)


def load_templates(module_file: str, attributes: Collection[str]) -> dict[str, list[str]]:
    """The templates of a package's `templates.tsv` by stage, less those whose attributes are not at hand."""
    stages: dict[str, list[str]] = {}
    for row in read_table(module_file, "templates.tsv"):
        if all(name in attributes for name, _ in parse_template(row["template"])):
            stages.setdefault(row["stage"], []).append(row["template"])
    return stages


class WindowScorer:
    """Scores words with a model trained on `Window.features` of the same templates."""

    def __init__(self, model: LinearModel, templates: Sequence[str], token_names: Collection[str]) -> None:
        self.model = model
        by_offset: dict[int, list[str]] = {}
        mixed = []
        for template in templates:
            if is_mixed(template, token_names):
                mixed.append(template)
            else:
                by_offset.setdefault(parse_template(template)[0][1], []).append(template)
        self._offsets = np.array(list(by_offset), np.int32)
        self._type_names = Templates([t for group in by_offset.values() for t in group]).names
        self._summed = [Templates(group, self._type_names) for group in by_offset.values()]
        self._mixed = Templates(mixed)
        self._kept = [name for name in self._mixed.names if name not in token_names]
        row_bytes = 2 * len(by_offset) * model.weights.shape[1] + 4 * len(self._kept) + 32
        self._cache = TypeCache(min(_CACHE_BYTES // row_bytes, 1 << 18))

    def scores(
        self, window: Window, words: np.ndarray | None = None, mixed: np.ndarray | None = None
    ) -> np.ndarray:
        """Int16 scores of some words, or of all. Multiply by `model.scale` for logits.

        `mixed` says which of them get the features that are looked up for each token. Default: all.
        """
        places = window.places if words is None else window.places[words]
        rows, (sums, kept) = self._cache.lookup(window.hashes, lambda missing: self._sum(window, missing))
        line = window.spread(rows[window.codes], edge=0)
        scores = _sum_neighbours(
            sums.reshape(-1, sums.shape[2]), self._edge_sums, line, places, self._offsets
        )
        lines = np.empty((len(self._mixed.names), window.size), np.uint32)
        for index, name in enumerate(self._mixed.names):
            if name in self._kept:
                _spread_column(lines[index], kept, self._kept.index(name), line)
            else:
                lines[index] = window.of_tokens[name]
        self._mixed.add_scores(scores, self.model, lines, places, mixed)
        return scores

    @cached_property
    def _edge_sums(self) -> np.ndarray:
        return self._sum_rows(np.full((len(self._type_names), 1), _EDGE))[0]

    def _sum(self, window: Window, missing: np.ndarray) -> list[np.ndarray]:
        attributes = window.describe(window.types.take(pa.array(missing)))

        def stacked(names: Sequence[str]) -> np.ndarray:
            columns = [attributes[name].astype(np.uint32) for name in names]
            return np.array(columns, np.uint32).reshape(len(names), len(missing))

        return [self._sum_rows(stacked(self._type_names)), stacked(self._kept).T]

    def _sum_rows(self, attributes: np.ndarray) -> np.ndarray:
        rows = np.arange(attributes.shape[1], dtype=np.int32)
        sums = np.zeros((len(self._summed), len(rows), self.model.weights.shape[1]), np.int16)
        for scores, templates, offset in zip(sums, self._summed, self._offsets, strict=True):
            templates.add_scores(scores, self.model, attributes, rows - offset)
        return sums.transpose(1, 0, 2).copy()


@step
def feature_at(
    lines: np.ndarray, place: int, seeds: np.ndarray, atoms: np.ndarray, template: int
) -> np.uint64:
    feature = seeds[template]
    for atom in range(atoms.shape[1]):
        if atoms[template, atom, 0] < 0:
            break
        feature = mix(
            feature, lines[np.uint32(atoms[template, atom, 0]), np.uint32(place + atoms[template, atom, 1])]
        )
    return feature


@kernel
def _features(lines: np.ndarray, places: np.ndarray, seeds: np.ndarray, atoms: np.ndarray) -> np.ndarray:
    features = np.empty((len(places), len(seeds)), np.uint64)
    for word in range(len(places)):
        for template in range(len(seeds)):
            features[word, template] = feature_at(lines, places[word], seeds, atoms, template)
    return features


@kernel
def _add_scores(
    scores: np.ndarray,
    words: np.ndarray,
    slots: np.ndarray,
    weights: np.ndarray,
    lines: np.ndarray,
    places: np.ndarray,
    seeds: np.ndarray,
    atoms: np.ndarray,
) -> None:
    # A block's slots, and then its weights, are all requested before the first is needed.
    features, rows = np.empty((len(seeds), _BLOCK), np.uint64), np.empty((len(seeds), _BLOCK), np.int64)
    for first in range(0, len(places), _BLOCK):
        block, targets = places[first : first + _BLOCK], words[first : first + _BLOCK]
        size = len(block)
        for template in range(len(seeds)):
            hashes = features[template]
            hashes[:] = seeds[template]
            for atom in range(atoms.shape[1]):
                if atoms[template, atom, 0] >= 0:
                    line, offset = lines[atoms[template, atom, 0]], atoms[template, atom, 1]
                    for word in range(size):
                        hashes[word] = mix(hashes[word], line[np.uint32(block[word] + offset)])
            for word in range(size):
                expect(slots, hashes[word])
        for template in range(len(seeds)):
            for word in range(size):
                rows[template, word] = find(slots, features[template, word])
                prefetch(weights, rows[template, word] * weights.shape[1])
        for template in range(len(seeds)):
            for word in range(size):
                add_row(scores, targets[word], weights, rows[template, word])


@kernel
def _sum_neighbours(
    sums: np.ndarray, edge: np.ndarray, line: np.ndarray, places: np.ndarray, offsets: np.ndarray
) -> np.ndarray:
    scores = np.zeros((len(places), sums.shape[1]), np.int16)
    for word in range(len(places)):
        coming = line[places[min(word + _BLOCK, len(places) - 1)]] * len(offsets) * sums.shape[1]
        for at in range(0, len(offsets) * sums.shape[1], 32):
            prefetch(sums, coming + at)
        for side in range(len(offsets)):
            row = line[places[word] + offsets[side]]
            if row:
                add_row(scores, word, sums, row * len(offsets) + side)
            else:
                add_row(scores, word, edge, side)
    return scores


@kernel
def _spread_column(target: np.ndarray, table: np.ndarray, column: int, line: np.ndarray) -> None:
    for place in range(len(line)):
        target[place] = table[line[place], column] if line[place] else _EDGE
