"""Parquet: tables of raw text, and annotated sentences."""

from __future__ import annotations

import base64
import json
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from persian_nlp.corpora.chunks import CHUNK_BYTES, Chunk, Rejected
from persian_nlp.corpora.fields import (
    CONVERSION_ERRORS,
    SCHEMA_NAMES,
    FieldRoles,
    Row,
    add_fields,
    conform,
    plain_type,
    to_json,
)
from persian_nlp.corpora.reader import Reader, Span, merge_spans
from persian_nlp.corpora.sources import PIECE_BYTES, DamagedError, damage_reported
from persian_nlp.corpora.writer import Writer
from persian_nlp.errors import InputError
from persian_nlp.records import SCHEMA, SCHEMA_VERSION, WORD_COLUMNS, Batch

# A row group is shared by having each worker decode and drop the rows before its own.
_SPANS_IN_A_GROUP = 8
_BATCH_ROWS = 2048
_WHOLE_SENTENCE = ("sent_index", "text", "char_start", "char_end", "joined")
_SPANS = ("char_start", "char_end")
_TEXT_TYPES = (pa.string(), pa.binary(), pa.large_binary(), pa.null())


def check_version(version: str | bytes | None) -> None:
    if version and version.isdigit() and int(version) > SCHEMA_VERSION:
        raise InputError(f"written with schema version {int(version)}: upgrade persian-nlp to read it")


def stated_facts(provenance: str | bytes | None) -> dict[str, str]:
    """What earlier output says of itself."""
    with suppress(ValueError, TypeError, LookupError, RecursionError):
        return {"lang": str(json.loads(provenance or "")["lang"])}
    return {}


class ParquetReader(Reader):
    def survey(self, head: str, size: int) -> list[Span]:
        with self.opener.random_access(self.source) as file, damage_reported():
            parquet = pq.ParquetFile(file)
            header = parquet.metadata.metadata or {}
            check_version(header.get(b"persian_nlp.schema_version"))
            self.facts |= stated_facts(header.get(b"persian_nlp.provenance"))
            roles = self._survey_schema(parquet.schema_arrow)
            if _group_starts(parquet)[-1] != parquet.metadata.num_rows:
                raise DamagedError("the file is damaged: its counts of rows disagree")
            spans = []
            for group, (first, last) in enumerate(pairwise(_group_starts(parquet))):
                stored = parquet.metadata.row_group(group).total_byte_size
                count = min(max(-(-stored // size), 1), _SPANS_IN_A_GROUP, last - first)
                spans += [
                    Span(first + (last - first) * i // count, size=stored // count) for i in range(count)
                ]
                if roles.id in parquet.schema_arrow.names:
                    self._survey_ids(parquet, group, first)
        return merge_spans(spans, size // 2 if self.source.seekable else sum(span.size for span in spans) + 1)

    def _survey_schema(self, schema: pa.Schema) -> FieldRoles:
        types = {column.name: plain_type(column.type) for column in schema}
        if len(types) < len(schema):
            raise InputError("two columns have the same name")
        roles = FieldRoles.choose(types, types.get("form") == pa.list_(pa.string()), self.options)
        roles.require(types, self.options)
        if types.get(roles.text, pa.string()) not in _TEXT_TYPES:
            raise InputError(
                f"the column {roles.text!r} holds {types[roles.text]}: name the text with --text-field"
            )
        add_fields(
            self.fields, ((n, kind) for n, kind in roles.rename(types).items() if n not in SCHEMA_NAMES)
        )
        self.facts["roles"] = roles
        return roles

    def _survey_ids(self, parquet: pq.ParquetFile, group: int, offset: int) -> None:
        roles = self.facts["roles"]
        names = [roles.id, *(["sent_index"] if roles.annotated else [])]
        try:
            with damage_reported():
                for batch in parquet.iter_batches(row_groups=[group], columns=names, use_threads=False):
                    for row in _python_rows(batch):
                        self.note_id(roles.rename(row or {}), offset)
                        offset += 1
        except DamagedError:
            pass  # reading rejects these rows

    def read(self, span: Span) -> Iterator[Chunk]:
        with self.opener.random_access(self.source) as file:
            parquet = pq.ParquetFile(file, buffer_size=16 * PIECE_BYTES, pre_buffer=False)
            end = parquet.metadata.num_rows if span.end is None else span.end
            for group, (first, last) in enumerate(pairwise(_group_starts(parquet))):
                if max(first, span.start) < min(last, end):
                    yield from self._read_group(parquet, group, first, min(last, end), span)

    def _read_group(
        self, parquet: pq.ParquetFile, group: int, at: int, end: int, span: Span
    ) -> Iterator[Chunk]:
        stored = parquet.metadata.row_group(group)
        row_bytes = max(stored.total_byte_size / stored.num_rows, 1)
        rows = int(np.clip(CHUNK_BYTES / 4 / row_bytes, 1, _BATCH_ROWS))
        try:
            with damage_reported():
                for batch in parquet.iter_batches(rows, [group], use_threads=False):
                    first = max(at, span.start)
                    wanted = batch.slice(first - at, max(end - first, 0)) if first < at + len(batch) else None
                    if wanted:
                        yield from self._chunks(wanted, first, span)
                        yield Chunk(size=int(row_bytes * len(wanted)))
                    at += len(batch)
                    if at >= end:
                        return
            reason = "the file is damaged: a row group has fewer rows than it declares"
        except DamagedError as error:
            reason = str(error)
        for first in range(max(at, span.start), end, _BATCH_ROWS):
            lost = range(first + 1, min(first + _BATCH_ROWS, end) + 1)
            yield Chunk(
                rejected=[Rejected(self.source.name, row, reason, b"") for row in lost],
                size=int(row_bytes * len(lost)),
            )

    def _chunks(self, batch: pa.RecordBatch, first: int, span: Span) -> Iterator[Chunk]:
        def reject(row: int, reason: str) -> Rejected:
            return Rejected(self.source.name, first + row + 1, reason, _row_bytes(batch.slice(row, 1)))

        try:
            batch.validate(full=True)
            table = self._table_of(batch, first, span)
            rows = [] if table is not None else list(map(self.facts["roles"].rename, batch.to_pylist()))
        except CONVERSION_ERRORS as error:
            if len(batch) == 1:
                yield Chunk(rejected=[reject(0, f"a value cannot be read: {str(error)[:200]}")])
            else:
                half = len(batch) // 2
                yield from self._chunks(batch.slice(0, half), first, span)
                yield from self._chunks(batch.slice(half), first + half, span)
            return
        if table is not None:
            yield from self.chunks_of_table(table, reject)
            return
        for offset, row in enumerate(rows, first):
            row["doc_id"] = self.doc_id(row.get("doc_id"), offset + 1, span.copies.get(offset))
        yield from self.chunks_of_rows(rows, reject)

    def _table_of(self, batch: pa.RecordBatch, first: int, span: Span) -> pa.Table | None:
        """The rows in the output's columns, or None if sentences must be completed one by one."""
        roles, length = self.facts["roles"], len(batch)
        found = roles.rename(dict(zip(batch.schema.names, batch.columns, strict=True)))
        if roles.annotated and found["form"].null_count < length:
            words = found["form"].is_valid()
            if any(
                name not in found or pc.and_(words, found[name].is_null()).true_count
                for name in _WHOLE_SENTENCE
            ):
                return None
        given = found.get("doc_id", pa.nulls(length)).to_pylist()
        ids = [self.doc_id(name, at + 1, span.copies.get(at)) for at, name in enumerate(given, first)]
        found["doc_id"] = pa.array(ids, pa.string())
        columns = {}
        for column in (
            *(SCHEMA if roles.annotated else map(SCHEMA.field, ("doc_id", "text"))),
            *self.metadata,
        ):
            values = found.get(column.name, pa.nulls(length, column.type))
            columns[column.name] = (
                values.cast(column.type) if column.name in SCHEMA_NAMES else conform(values, column.type)
            )
        return pa.table(columns)


def _group_starts(parquet: pq.ParquetFile) -> list[int]:
    counts = [parquet.metadata.row_group(group).num_rows for group in range(parquet.num_row_groups)]
    return np.cumsum([0, *counts]).tolist()


def _python_rows(batch: pa.RecordBatch) -> list[Row | None]:
    """With None for a row that Python cannot hold."""
    try:
        return batch.to_pylist()
    except CONVERSION_ERRORS:
        half = len(batch) // 2
        return _python_rows(batch.slice(0, half)) + _python_rows(batch.slice(half)) if half else [None]


def _row_bytes(row: pa.RecordBatch) -> bytes:
    """A row has no bytes of its own in a column store, so it is kept as JSON, bad strings included."""
    values = {}
    for name, column in zip(row.schema.names, row.columns, strict=True):
        try:
            value = (column.cast(pa.binary()) if plain_type(column.type) == pa.string() else column)[
                0
            ].as_py()
        except CONVERSION_ERRORS:
            value = None
        values[name] = value.decode(errors="surrogateescape") if isinstance(value, bytes) else value
    return to_json(values).encode(errors="surrogateescape")


class ParquetWriter(Writer):
    """Each batch is a row group. Words go in as dictionaries, which is fast, and come out as strings."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        encoded = pa.list_(pa.dictionary(pa.int32(), pa.string()))
        self._stored = pa.schema(
            column.with_type(encoded) if WORD_COLUMNS.get(column.name) == pa.string() else column
            for column in self.schema
        )
        self._writer = pq.ParquetWriter(
            self.file,
            self._stored,
            compression="zstd",
            compression_level=1,
            store_schema=False,
            use_dictionary=[
                *(f"{name}.list.element" for name in WORD_COLUMNS if name not in _SPANS),
                *self.metadata.names,
            ],
            column_encoding={f"{name}.list.element": "DELTA_BINARY_PACKED" for name in _SPANS},
            write_statistics=["doc_id", "sent_index"],
            write_batch_size=1 << 17,
            dictionary_pagesize_limit=1 << 26,
        )
        # Arrow readers take their types from this key, where the writer would have put the dictionaries.
        declared = base64.b64encode(self.schema.with_metadata(self.labels).serialize()).decode()
        self._writer.add_key_value_metadata(self.labels | {"ARROW:schema": declared})

    def write(self, batch: Batch) -> None:
        if len(batch):
            table = self.table(batch, dictionaries=True)
            columns = [
                pa.nulls(len(table), stored.type) if column.null_count == len(table) else column
                for column, stored in zip(table.columns, self._stored, strict=True)
            ]
            self._writer.write_table(pa.table(columns, schema=self._stored))

    def close(self) -> None:
        self._writer.close()
