"""The tags of a corpus as numbers, and the way back to columns. Every tagger shares this."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.records import Batch, recoded

TAG_COLUMNS = ("upos", "xpos", "feats")
Tag = tuple[str | None, ...]


def tagged_corpora(data: TrainingData) -> list[Corpus]:
    """The corpora with tags. The first one's scheme is the model's."""
    return [corpus for corpus in data.corpora if corpus.batch.has("upos") or corpus.batch.has("xpos")]


def distinct_tags(batch: Batch, columns: Sequence[str] = TAG_COLUMNS) -> tuple[np.ndarray, list[Tag]]:
    """Each word's index into the batch's distinct combinations of these columns."""
    combined, strings = np.zeros(batch.word_count, np.int64), []
    for name in columns:
        codes, values = batch.strings(name)
        combined = combined * (len(values) + 1) + codes + 1
        strings.append((codes, [*values.to_pylist(), None]))
    _, first, inverse = np.unique(combined, return_index=True, return_inverse=True)
    return inverse, [tuple(values[codes[word]] for codes, values in strings) for word in first]


@dataclass(frozen=True)
class TagSet:
    """Tags are combinations of `columns`, numbered from the most frequent. It is stored as `tags`."""

    tags: tuple[Tag, ...]
    columns: tuple[str, ...] = TAG_COLUMNS

    @classmethod
    def of(cls, batch: Batch, columns: Sequence[str] = TAG_COLUMNS) -> TagSet:
        inverse, tags = distinct_tags(batch, columns)
        counts = np.bincount(inverse, minlength=len(tags))
        order = sorted(range(len(tags)), key=lambda index: (-counts[index], str(tags[index])))
        return cls(tuple(tags[index] for index in order if any(tags[index][:2])), tuple(columns))

    @classmethod
    def load(cls, tags: Iterable[Iterable[str | None]], columns: Sequence[str] = TAG_COLUMNS) -> TagSet:
        return cls(tuple(map(tuple, tags)), tuple(columns))

    def __len__(self) -> int:
        return len(self.tags)

    def encode(self, batch: Batch) -> np.ndarray:
        """Each word's tag number, or -1 for a tag outside the set."""
        inverse, tags = distinct_tags(batch, self.columns)
        numbers = {tag: number for number, tag in enumerate(self.tags)}
        return np.array([numbers.get(tag, -1) for tag in tags], np.int32)[inverse]

    def decode(self, numbers: np.ndarray) -> dict[str, pa.Array]:
        """Word columns for `Batch.with_words`."""
        return {
            name: recoded(numbers, [tag[position] for tag in self.tags])
            for position, name in enumerate(self.columns)
        }
