"""What raw text and word lists say of a word, by hash: frequency, listed classes, clusters and endings."""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.kernels import kernel
from persian_nlp.learning import clusters
from persian_nlp.learning.data import TrainingData
from persian_nlp.learning.hashing import hash_bytes, hash_strings, utf8_buffers
from persian_nlp.learning.index import build_index, find, find_all, short_keys
from persian_nlp.learning.type_cache import TypeCache
from persian_nlp.model.component import Component, Part
from persian_nlp.records import Batch

if TYPE_CHECKING:
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options

_CLUSTERS = {"coarse": 40, "medium": 160, "fine": 640}
_AXES = 16
_DIMENSIONS = 48
_ENDINGS = 16
_MIN_COUNT = 3
_MAX_CLUSTERED = 60_000
_LONGEST_ENDING_BYTES = 12
COLUMNS = ("frequency", "listed", "endings", *_CLUSTERS, "axes_low", "axes_high")


class Lexicon(Component):
    """Each of `COLUMNS` is a small number, and 0 where nothing is known.

    `frequency` is a logarithm. `listed` numbers the combinations of classes that the word lists give.
    `endings` has a bit for each of the language's commonest endings that the word was seen with.
    `coarse`, `medium` and `fine` are clusters, and `axes_*` hold the word's vector at two bits an axis.
    """

    def __init__(self, part: Part, model: Model, options: Options) -> None:
        self._slots = build_index(part.arrays["keys"])
        self._table = np.ascontiguousarray(part.arrays["columns"].T)
        self.descriptions = TypeCache(1 << 16)  # of `word_types.describe`

    def lookup(self, hashes: np.ndarray) -> np.ndarray:
        """One uint16 row of `COLUMNS` for each hash of a normalized word."""
        return self._table[find_all(self._slots, hashes)]

    def bases(self, words: pa.Array) -> tuple[np.ndarray, np.ndarray]:
        """The row of each word's longest known beginning, and the hash of the ending that is left."""
        rows, endings = _longest_beginnings(self._slots, *utf8_buffers(words))
        return self._table[rows], endings

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part:
        batches = [corpus.batch for corpus in data.corpora] + ([data.raw] if data.raw else [])
        batches = [Batch(batch.offsets, words={"norm": batch.words["norm"]}) for batch in batches]
        counts = data.count(clusters.count_words, batches).sort_by([("count", "descending")])
        seen = dict(zip(counts["word"].to_pylist(), counts["count"].to_pylist(), strict=True))
        listed = _listed_classes(data.word_lists, model, options)
        # Rarer words are left out, or every training word would look known and no new word would.
        common = [word for word, count in seen.items() if count >= _MIN_COUNT]
        words = list(dict.fromkeys([*common, *listed]))
        table = np.zeros((len(COLUMNS), len(words) + 1), np.uint16)
        columns = dict(zip(COLUMNS, table[:, 1:], strict=True))
        columns["frequency"][: len(common)] = np.log2([seen[word] for word in common])
        numbers = {classes: number for number, classes in enumerate(sorted(set(listed.values())), 1)}
        columns["listed"][:] = [numbers.get(listed.get(word, ()), 0) & 0xFFFF for word in words]
        columns["endings"][:] = _ending_bits(words, common, seen)
        if common:
            clustered = pa.array(common[:_MAX_CLUSTERED])
            count = partial(clusters.count_neighbours, clusters.frequent_words(counts))
            vectors = clusters.word_vectors(clustered, data.count(count, batches), _DIMENSIONS)
            for name, size in _CLUSTERS.items():
                columns[name][: len(vectors)] = clusters.cluster(vectors, size) + 1
            columns["axes_low"][: len(vectors)], columns["axes_high"][: len(vectors)] = _axis_bits(vectors)
        return Part(arrays={"keys": short_keys(hash_strings(words)), "columns": table})


def axis_values(rows: np.ndarray) -> np.ndarray:
    """The vector in `lookup` rows, with one column for each axis: 1 low, 2 middling, 3 high."""
    packed = rows[:, [COLUMNS.index("axes_low"), COLUMNS.index("axes_high")], None]
    return (packed >> np.arange(0, _AXES, 2, dtype=np.uint16) & 3).reshape(len(rows), _AXES)


def _axis_bits(vectors: np.ndarray) -> np.ndarray:
    leading = vectors[:, :_AXES]
    levels = 1 + (leading > np.quantile(leading, 0.2, axis=0)) + (leading > np.quantile(leading, 0.8, axis=0))
    return (levels.reshape(len(vectors), 2, -1) << np.arange(0, _AXES, 2)).sum(axis=2).T


def _listed_classes(word_lists: pa.Table, model: Model, options: Options) -> dict[str, tuple[str, ...]]:
    word_lists = word_lists.filter(pc.field("label").is_valid() & ~pc.match_substring(pc.field("word"), " "))
    if not len(word_lists):
        return {}
    forms = Batch(np.arange(len(word_lists) + 1, dtype=np.int32)).with_words(
        form=word_lists["word"].combine_chunks()
    )
    classes = defaultdict(set)
    words = model.component("tokens", options).annotate(forms).values("norm")
    for word, label in zip(words, word_lists["label"].to_pylist(), strict=True):
        classes[word].add(label.split(";")[0])
    return {word: tuple(sorted(labels)) for word, labels in classes.items()}


def _ending_bits(words: list[str], common: list[str], seen: dict[str, int]) -> list[int]:
    known = set(common)
    productive = Counter(
        word[cut:].lstrip("\u200c")
        for word in common
        for cut in range(max(3, len(word) - 5), len(word))
        if word[:cut] in known
    )
    endings = [ending for ending, _ in productive.most_common(_ENDINGS)]
    return [
        sum(1 << bit for bit, end in enumerate(endings) if word + end in seen or f"{word}\u200c{end}" in seen)
        for word in words
    ]


@kernel
def _longest_beginnings(
    slots: np.ndarray, data: np.ndarray, bounds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    rows, endings = np.zeros(len(bounds) - 1, np.int32), np.zeros(len(bounds) - 1, np.uint64)
    for word in range(len(rows)):
        start, end = bounds[word], bounds[word + 1]
        for cut in range(end - 1, max(start + 3, end - _LONGEST_ENDING_BYTES - 1), -1):
            if data[cut] & 0xC0 != 0x80:
                rows[word] = find(slots, hash_bytes(data, start, cut))
                if rows[word]:
                    endings[word] = hash_bytes(data, cut, end)
                    break
    return rows, endings
