"""The `count` job: a lexicon, word and tag n-grams, and tag contexts, as sharded Parquet tables."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

import apache_beam as beam

from persian_nlp.beam.counting import SumShards
from persian_nlp.beam.frequencies import Counting, frequency_tables
from persian_nlp.beam.splits import SplitWork
from persian_nlp.corpora.planning import Plan
from pipelines.job import Job
from pipelines.run_options import CountOptions

_SPLITS_PER_SHARD = 4
# The local runner shuffles in memory, so there the shards are summed in rounds of this much input.
_ROUND_BYTES = 64 << 20


@dataclass
class CountJob(Job):
    counts: CountOptions

    largest_split: ClassVar[int] = 32 << 20

    def settings(self) -> dict[str, Any]:
        return {**super().settings(), "counts": asdict(self.counts)}

    def file_names(self, plan: Plan, work: SplitWork) -> list[str]:
        return self._counting(work).names

    def execute(self, plan: Plan, work: SplitWork, done: set[int], advance: Callable[[int], None]) -> None:
        counting = self._counting(work)
        rounds = min(plan.size // _ROUND_BYTES + 1, counting.shards) if self.runner.is_local else 1
        for turn in range(rounds):
            tasks = [(split, turn > 0 or split.index in done) for split in plan.splits]
            shards = range(turn, counting.shards, rounds)
            self.runner.run(functools.partial(self._build, counting, tasks, shards), advance)

    def _build(self, counting: Counting, tasks: list[Any], shards: range, pipeline: beam.Pipeline) -> None:
        partial = pipeline | beam.Create(tasks) | "Count" >> beam.FlatMap(counting.partial_sums, shards)
        partial | SumShards(self.counts.min_count) | "Write" >> beam.MapTuple(counting.write_shard)

    def _counting(self, work: SplitWork) -> Counting:
        tables = frequency_tables(self.counts.words, self.counts.tags, self.counts.order, self.counts.context)
        return Counting(work, tables, -(-work.split_count // _SPLITS_PER_SHARD))
