"""Sums count tables with no hot key, and with no whole table in any one worker."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import apache_beam as beam
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from apache_beam.transforms.window import GlobalWindows

from persian_nlp.learning.counts import CountFunction, add_counts
from persian_nlp.learning.hashing import hash_strings, mix_arrays
from persian_nlp.records import Batch

# A worker hands on its partial sums when they reach this many rows.
PARTIAL_ROWS = 2_000_000
_UNSUMMED_ROWS = 300_000


class SumCounts(beam.PTransform):
    """From batches to `shards` or fewer Arrow tables, which together hold each key once with its total.

    `function` maps a batch to key columns and an int64 `count`. The input must be in the global window.
    """

    def __init__(self, function: CountFunction, *, shards: int = 16, min_count: int = 1) -> None:
        super().__init__()
        if shards < 1:
            raise ValueError(f"shards must be at least 1, not {shards}")
        self._function, self._shards, self._min_count = function, shards, min_count

    def expand(self, batches: beam.PCollection) -> beam.PCollection:
        partial = batches | "Sum locally" >> beam.ParDo(_SumLocally(self._function, self._shards))
        return partial | SumShards(self._min_count) | beam.Values()


class SumShards(beam.PTransform):
    """From (shard, packed table) pairs to one (shard, table) pair for each shard."""

    def __init__(self, min_count: int = 1) -> None:
        super().__init__()
        self._min_count = min_count

    def expand(self, pieces: beam.PCollection) -> beam.PCollection:
        # CombinePerKey would be lifted before the shuffle, where a bundle would keep every shard at once.
        grouped = pieces | beam.GroupByKey().with_input_types(tuple[int, bytes])
        return grouped | beam.CombineValues(AddCounts(self._min_count))


class RunningSum:
    """Adds up tables in each of which a key stands once. Summing as the rows double keeps the work linear."""

    def __init__(self) -> None:
        self.tables: list[pa.Table] = []
        self.rows = 0

    def add(self, table: pa.Table) -> None:
        if not self.rows:
            self.tables.clear()  # an empty table is kept only for its schema
        self.tables.append(table)
        self.rows += len(table)
        if self.rows > 2 * len(self.tables[0]) + _UNSUMMED_ROWS:
            self.total()

    def total(self) -> pa.Table:
        if len(self.tables) > 1:
            self.tables = [add_counts(self.tables)]
            self.rows = len(self.tables[0])
        return self.tables[0]


class AddCounts(beam.CombineFn):
    """Sums packed count tables, and drops the keys whose total is below `min_count`."""

    def __init__(self, min_count: int = 1) -> None:
        self._min_count = min_count

    def create_accumulator(self) -> RunningSum:
        return RunningSum()

    def add_input(self, running: RunningSum, packed: bytes) -> RunningSum:
        running.add(unpack(packed))
        return running

    def merge_accumulators(self, sums: Iterable[RunningSum]) -> RunningSum:
        merged = RunningSum()
        for running in sums:
            for table in running.tables:
                merged.add(table)
        return merged

    def extract_output(self, running: RunningSum) -> Any:
        total = running.total()
        return total.filter(pc.field("count") >= self._min_count) if self._min_count > 1 else total


class _SumLocally(beam.DoFn):
    def __init__(self, function: CountFunction, shards: int) -> None:
        self._function, self._shards = function, shards

    def start_bundle(self) -> None:
        self._running = RunningSum()

    def process(self, batch: Batch) -> Iterator[tuple[int, bytes]]:
        self._running.add(add_counts([self._function(batch)]))
        if self._running.rows >= PARTIAL_ROWS:
            yield from self._flush()

    def finish_bundle(self) -> Iterator[Any]:
        yield from map(GlobalWindows.windowed_value, self._flush())

    def _flush(self) -> Iterable[tuple[int, bytes]]:
        running, self._running = self._running, RunningSum()
        return enumerate(packed_shards(running.total(), self._shards)) if running.tables else ()


def packed_shards(table: pa.Table, shards: int) -> list[bytes]:
    """The table cut by a hash of its keys that is the same in every process."""
    if shards == 1:
        return [pack(table)]
    hashes = np.zeros(len(table), np.uint64)
    for name in table.column_names:
        if name != "count":
            hashes = mix_arrays(hashes, _hashes(table[name].combine_chunks()))
    shard = (hashes % np.uint64(shards)).astype(np.int32)
    ordered = table.take(np.argsort(shard, kind="stable"))
    sizes = np.bincount(shard, minlength=shards)
    return [pack(ordered.slice(end - size, size)) for size, end in zip(sizes, np.cumsum(sizes), strict=True)]


def _hashes(column: pa.Array) -> np.ndarray:
    encoded = column.dictionary_encode()
    values = encoded.dictionary
    is_bytes = pa.types.is_binary(values.type)
    hashes = hash_strings(values if is_bytes else values.cast(pa.string()))
    return np.append(hashes, np.uint64(0))[encoded.indices.fill_null(-1).to_numpy()]


def pack(table: pa.Table) -> bytes:
    """Compressed for the shuffle. A pickled slice would carry the whole of its parent's buffers."""
    sink = pa.BufferOutputStream()
    options = pa.ipc.IpcWriteOptions(compression="zstd", use_threads=False)
    with pa.ipc.new_stream(sink, table.schema, options=options) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()


def unpack(packed: bytes) -> pa.Table:
    return pa.ipc.open_stream(packed, options=pa.ipc.IpcReadOptions(use_threads=False)).read_all()
