"""The tables of the `count` job, and its two steps: partial sums for each split, and sorted shards."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from persian_nlp.beam import activity
from persian_nlp.beam.counting import RunningSum, packed_shards
from persian_nlp.beam.output import numbered
from persian_nlp.beam.splits import SplitWork
from persian_nlp.beam.storage import join
from persian_nlp.learning.counts import add_counts
from persian_nlp.records import WORD_COLUMNS, Batch

BEFORE_SENTENCE, AFTER_SENTENCE = "<s>", "</s>"
_PARTIAL_SCHEMA = pa.schema({"key": pa.int64(), "table": pa.large_binary()})


@dataclass(frozen=True)
class FrequencyTable:
    """Sums a batch. Each key is a name, a word column, and a distance from the word that is counted."""

    name: str
    keys: tuple[tuple[str, str, int], ...]
    is_padded: bool = False  # keeps the words whose keys reach beyond their sentence
    is_large: bool = False

    def __call__(self, batch: Batch) -> pa.Table:
        words = np.arange(batch.word_count)
        first, end = batch.offsets[batch.sentence_of_word], batch.offsets[batch.sentence_of_word + 1]
        if not self.is_padded:
            fits = words + max(distance for *_, distance in self.keys) < end
            words, first, end = words[fits], first[fits], end[fits]
        labels = {column: _labels(batch, column) for _, column, _ in self.keys}
        columns = {}
        for name, column, distance in self.keys:
            (codes, values), at = labels[column], words + distance
            inside = codes.take(at, mode="clip")
            columns[name] = np.where(at < first, len(values) - 2, np.where(at < end, inside, len(values) - 1))
        # Summing codes first leaves few strings to make.
        summed = add_counts([pa.table({**columns, "count": np.ones(len(words), np.int64)})])
        named = {name: labels[column][1].take(summed[name]) for name, column, _ in self.keys}
        return pa.table({**named, "count": summed["count"]})


def _labels(batch: Batch, column: str) -> tuple[np.ndarray, pa.Array]:
    """Codes into a column's values, which are followed by null and the two marks of a sentence's ends."""
    codes, values = batch.strings(column)
    ends = pa.array([None, BEFORE_SENTENCE, AFTER_SENTENCE], WORD_COLUMNS[column])
    return np.where(codes < 0, len(values), codes), pa.concat_arrays([values, ends])


def frequency_tables(words: str, tags: str, order: int, context: int) -> tuple[FrequencyTable, ...]:
    tables = [FrequencyTable("lexicon", (("word", words, 0), ("tag", tags, 0)))]
    for kind, column in (("word", words), ("tag", tags)):
        for length in range(1, order + 1):
            keys = tuple((f"{kind}_{index + 1}", column, index) for index in range(length))
            tables.append(
                FrequencyTable(f"{kind}_{length}grams", keys, is_large=kind == "word" and length > 1)
            )
    if context:
        names = {at: f"left_{-at}" if at < 0 else f"right_{at}" for at in range(-context, context + 1)}
        keys = tuple((name if at else "tag", tags, at) for at, name in names.items())
        tables.append(FrequencyTable("tag_contexts", keys, is_padded=True, is_large=True))
    return tuple(tables)


@dataclass(frozen=True)
class Counting:
    """A split's partial sums are kept in a file, with a record batch for each shard, so a job can resume."""

    work: SplitWork
    tables: tuple[FrequencyTable, ...]
    shards: int

    @property
    def names(self) -> list[str]:
        return [self._name(table, shard) for table in self.tables for shard in range(self._shards_of(table))]

    def partial_sums(self, task: Any, shards: range) -> Iterator[tuple[int, bytes]]:
        """A split's pieces of these shards. The split is counted first unless it is done."""
        split, is_done = task
        folder = self.work.folder
        name = folder.working_name(f"sums/{split.index}")
        if not is_done:
            self.work.run(split, name, self._write_partial_sums)
        with folder.storage.open(join(folder.path, name)) as file:
            stored = pa.ipc.open_file(file)
            for shard in shards:
                yield from zip(*stored.get_batch(shard).to_pydict().values(), strict=True)

    def write_shard(self, key: int, sums: Any) -> None:
        shard, table = divmod(key, len(self.tables))
        order = [("count", "descending"), *((name, "ascending") for name, *_ in self.tables[table].keys)]
        with activity.working(), self.work.folder.publishing(self._name(self.tables[table], shard)) as file:
            pq.write_table(sums.take(pc.sort_indices(sums, order)), file, compression="zstd")

    def _write_partial_sums(self, batches: Iterable[Batch], file: BinaryIO) -> None:
        sums = [RunningSum() for _ in self.tables]
        for batch in itertools.chain([Batch.from_rows([])], batches):  # an empty split has tables too
            for table, running in zip(self.tables, sums, strict=True):
                running.add(table(batch))
        pieces = [
            packed_shards(running.total(), self._shards_of(table))
            for table, running in zip(self.tables, sums, strict=True)
        ]
        with pa.ipc.new_file(file, _PARTIAL_SCHEMA) as writer:
            for shard in range(self.shards):
                held = {
                    shard * len(pieces) + n: own[shard] for n, own in enumerate(pieces) if shard < len(own)
                }
                writer.write_batch(pa.record_batch([list(held), list(held.values())], _PARTIAL_SCHEMA))

    def _shards_of(self, table: FrequencyTable) -> int:
        return self.shards if table.is_large else -(-self.shards // 8)

    def _name(self, table: FrequencyTable, shard: int) -> str:
        return numbered(f"{table.name}/part", shard, self.shards, "parquet")
