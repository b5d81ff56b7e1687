"""How often Ezafe was present and absent under each hashed key: all that the paper's recognizers learn."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from persian_nlp.learning.hashing import hash_column, hash_strings, mix_arrays
from persian_nlp.learning.index import build_index, find_all, short_keys
from persian_nlp.model.component import Part
from persian_nlp.records import Batch


class Tallies:
    def __init__(self, keys: np.ndarray, counts: np.ndarray) -> None:
        """`counts` has a row for absent and one for present, and a column for each key."""
        self.keys, self.counts = keys, counts
        self._slots, self._table = build_index(keys), np.pad(counts, ((0, 0), (1, 0)))

    @classmethod
    def of(cls, *tables: pa.Table) -> Tallies:
        """From tables that `tally` made and a combiner summed."""
        table = pa.concat_tables(tables)
        keys, column = np.unique(table["key"].to_numpy(), return_inverse=True)
        counts = np.zeros((2, len(keys)), np.int32)
        np.add.at(counts, (table["ezafe"].to_numpy(), column), table["count"].to_numpy())
        return cls(keys, counts)

    @classmethod
    def load(cls, part: Part, name: str) -> Tallies:
        return cls(part.arrays[f"{name}_keys"], part.arrays[f"{name}_counts"])

    def without_singletons(self) -> Tallies:
        kept = self.counts.sum(axis=0) > 1
        return Tallies(self.keys[kept], self.counts[:, kept])

    def stored(self, name: str) -> dict[str, np.ndarray]:
        return {f"{name}_keys": self.keys, f"{name}_counts": self.counts}

    def lookup(self, keys: np.ndarray) -> np.ndarray:
        return self._table[:, find_all(self._slots, keys)]

    def chance(self, keys: np.ndarray, prior: np.ndarray | float, strength: float) -> np.ndarray:
        """P(Ezafe | key), with `prior` counted as `strength` observations."""
        absent, present = self.lookup(keys)
        return (present + strength * prior) / (absent + present + strength)


def tally(batch: Batch, keys: Sequence[np.ndarray], chosen: np.ndarray | bool = True) -> pa.Table:
    """A count table with a row for each of the keys of each chosen word whose Ezafe is known."""
    labels = batch.numbers("ezafe")
    words = np.flatnonzero((labels >= 0) & chosen)
    flat = short_keys(np.concatenate([column[words] for column in keys]))
    return pa.table(
        {"key": flat, "ezafe": np.tile(labels[words], len(keys)), "count": np.ones(len(flat), "i8")}
    )


def key(name: str, *columns: np.ndarray) -> np.ndarray:
    hashes = hash_strings([name])
    for column in columns:
        hashes = mix_arrays(hashes, column)
    return hashes


def tag_hashes(batch: Batch) -> tuple[np.ndarray, np.ndarray]:
    """Of each word's coarse tag, and of its whole tag."""
    coarse = hash_column(batch.strings("upos"))
    return coarse, mix_arrays(coarse, hash_column(batch.strings("xpos")))


def neighbours(batch: Batch, values: np.ndarray, offset: int, edge: int = 1) -> np.ndarray:
    """The value of the word `offset` places on from each word, and `edge` beyond its sentence."""
    target, sentence = np.arange(batch.word_count) + offset, batch.sentence_of_word
    inside = (target >= batch.offsets[sentence]) & (target < batch.offsets[sentence + 1])
    return np.where(inside, np.roll(values, -offset), values.dtype.type(edge))
