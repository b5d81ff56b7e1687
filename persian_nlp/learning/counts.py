"""Counts as tables that add up. Beam's combiners and in-process training share this one definition."""

from collections.abc import Callable, Iterable

import pyarrow as pa

from persian_nlp.records import Batch

# Maps a batch to key columns and an int64 `count`. Keys may repeat. It must pickle, so it is a module's
# function or a `functools.partial` of one.
CountFunction = Callable[[Batch], pa.Table]
Summation = Callable[[CountFunction, list[Batch]], pa.Table]


def add_counts(tables: Iterable[pa.Table]) -> pa.Table:
    """Sum `count` over equal keys. Key columns come back without dictionary encoding."""
    table = pa.concat_tables(map(_decoded, tables))
    keys = [name for name in table.column_names if name != "count"]
    summed = table.group_by(keys, use_threads=False).aggregate([("count", "sum")])
    return summed.select([*keys, "count_sum"]).rename_columns([*keys, "count"])


def sum_in_process(function: CountFunction, batches: list[Batch]) -> pa.Table:
    return add_counts(map(function, batches))


def sort_by_keys(table: pa.Table) -> pa.Table:
    """A fixed order, so that a model does not depend on how its counts were sharded."""
    return table.sort_by([(name, "ascending") for name in table.column_names if name != "count"])


def _decoded(table: pa.Table) -> pa.Table:
    fields = [f.with_type(f.type.value_type) if pa.types.is_dictionary(f.type) else f for f in table.schema]
    return table.cast(pa.schema(fields))
