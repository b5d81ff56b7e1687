"""Avro container files: records of raw text, and annotated sentences."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterator
from typing import IO, Any

import fastavro
import pyarrow as pa
from fastavro.write import Writer as ContainerWriter

from persian_nlp.corpora.chunks import Chunk, Rejected
from persian_nlp.corpora.fields import FieldRoles, Row, conform, to_json
from persian_nlp.corpora.jsonl import checked_row
from persian_nlp.corpora.parquet import check_version, stated_facts
from persian_nlp.corpora.reader import Reader, Span, merge_spans
from persian_nlp.corpora.sources import DamagedError
from persian_nlp.corpora.writer import Writer
from persian_nlp.records import SCHEMA, Batch

_PRIMITIVES: dict[pa.DataType, Any] = {
    pa.string(): "string",
    pa.binary(): "bytes",
    pa.bool_(): "boolean",
    pa.float32(): "float",
    pa.float64(): "double",
    pa.date32(): {"type": "int", "logicalType": "date"},
    **dict.fromkeys([pa.int8(), pa.int16(), pa.int32(), pa.uint8(), pa.uint16()], "int"),
    **dict.fromkeys([pa.int64(), pa.uint32()], "long"),
}
_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_WRITTEN_ROWS = 1000


class AvroReader(Reader):
    """A span's state is the place of its first block in the file."""

    def survey(self, head: str, size: int) -> list[Span]:
        spans, first = [], 0
        with self.opener.random_access(self.source) as file:
            container = _open(file)
            check_version(container.metadata.get("persian_nlp.schema_version"))
            self.facts |= stated_facts(container.metadata.get("persian_nlp.provenance"))
            roles = self._survey_schema(container.writer_schema)
            for start, stored, records in self._blocks(file, container):
                spans.append(Span(first, None, stored, state=start))
                rows = [] if isinstance(records, str) else list(map(roles.rename, records))
                for offset, row in enumerate(rows, first):
                    self.note_id(row, offset)
                self.note_fields(rows)
                first += max(len(rows), 1)
        return merge_spans(spans, size if self.source.seekable else sum(span.size for span in spans) + 1)

    def _survey_schema(self, schema: Any) -> FieldRoles:
        declared = schema.get("fields", []) if isinstance(schema, dict) else []
        types = {field.get("original_name", field["name"]): field["type"] for field in declared}
        roles = FieldRoles.choose(types, '"array"' in json.dumps(types.get("form")), self.options)
        roles.require(types, self.options)
        self.facts |= {"roles": roles, "names": list(types)}
        return roles

    def _blocks(self, file: IO[bytes], container: Any) -> Iterator[tuple[int, int, list[Row] | str]]:
        """The place, size and records of each block. In a damaged file the last has a reason instead."""
        start = file.tell()
        try:
            for block in container:
                records = [dict(zip(self.facts["names"], record.values(), strict=True)) for record in block]
                end = file.tell()
                yield start, max(end - start, len(block.bytes_.getbuffer())), records
                start = end
        except Exception as error:
            yield start, 1, str(_damage(error))

    def read(self, span: Span) -> Iterator[Chunk]:
        first = span.start
        with self.opener.random_access(self.source) as file:
            container = _open(file)
            file.seek(span.state)
            for _, stored, records in self._blocks(file, container):
                if span.end is not None and first >= span.end:
                    return
                if isinstance(records, str):
                    yield Chunk(rejected=[Rejected(self.source.name, first + 1, records, b"")])
                    return
                yield from self._chunks(records, first, span)
                yield Chunk(size=stored)
                first += max(len(records), 1)

    def _chunks(self, records: list[Row], first: int, span: Span) -> Iterator[Chunk]:
        def reject(index: int, reason: str) -> Rejected:
            data = to_json(records[index]).encode(errors="replace")
            return Rejected(self.source.name, first + index + 1, reason, data)

        rows, kept = [], []
        for index, record in enumerate(records):
            try:
                row = checked_row(record, self.facts["roles"])
            except ValueError as error:
                yield Chunk(rejected=[reject(index, str(error))])
                continue
            row["doc_id"] = self.doc_id(row.get("doc_id"), first + index + 1, span.copies.get(first + index))
            rows.append(row)
            kept.append(index)
        if rows:
            yield from self.chunks_of_rows(rows, lambda row, reason: reject(kept[row], reason))


def _open(file: IO[bytes]) -> Any:
    try:
        return fastavro.block_reader(file)
    except Exception as error:
        raise _damage(error) from error


def _damage(error: Exception) -> DamagedError:
    """fastavro fails on damaged bytes with errors of every kind. Only a failure of the storage passes."""
    if getattr(error, "errno", None):
        raise error
    return DamagedError(f"the Avro file is damaged or cut short: {type(error).__name__} {str(error)[:200]}")


def avro_schema(schema: pa.Schema = SCHEMA) -> dict[str, Any]:
    """Every value may be null. A name that Avro forbids is replaced, and kept as `original_name`."""
    fields = []
    for number, column in enumerate(schema, 1):
        name = column.name if _NAME.fullmatch(column.name) else f"_field_{number}"
        original = {} if name == column.name else {"original_name": column.name}
        fields.append({"name": name, "type": _avro_type(column.type, name), "default": None} | original)
    return {"type": "record", "name": "Sentence", "namespace": "persian_nlp", "fields": fields}


def _avro_type(kind: pa.DataType, name: str) -> list[Any]:
    if pa.types.is_list(kind):
        return ["null", {"type": "array", "items": _avro_type(kind.value_type, name)}]
    if pa.types.is_struct(kind):
        fields = [
            {"name": m.name, "type": _avro_type(m.type, f"{name}_{m.name}"), "default": None} for m in kind
        ]
        return ["null", {"type": "record", "name": f"{name}_item", "fields": fields}]
    if pa.types.is_timestamp(kind):
        return ["null", {"type": "long", "logicalType": f"{'' if kind.tz else 'local-'}timestamp-micros"}]
    return ["null", _PRIMITIVES[kind]]


def _storable(kind: pa.DataType) -> pa.DataType:
    """The same type, with text for whatever Avro lacks."""
    if pa.types.is_list(kind):
        return pa.list_(_storable(kind.value_type))
    if pa.types.is_struct(kind) and all(_NAME.fullmatch(member.name) for member in kind):
        return pa.struct({member.name: _storable(member.type) for member in kind})
    return kind if kind in _PRIMITIVES or pa.types.is_timestamp(kind) else pa.string()


def _named_branches(column: pa.Array) -> list[Any]:
    """Told that a value is an array, fastavro does not check each item twice to find that out."""
    values = column.to_pylist()
    return [None if v is None else ("array", v) for v in values] if pa.types.is_list(column.type) else values


class AvroWriter(Writer):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._stored = pa.schema(column.with_type(_storable(column.type)) for column in self.schema)
        schema = avro_schema(self._stored)
        self._names = [field["name"] for field in schema["fields"]]
        marker = hashlib.sha256(json.dumps(schema).encode()).digest()[:16]  # random by default
        self._writer = ContainerWriter(
            self.file, schema, "deflate", 1 << 19, dict(self.labels), sync_marker=marker, compression_level=3
        )

    def write(self, batch: Batch) -> None:
        for rows in self.table(batch).to_batches(_WRITTEN_ROWS) if len(batch) else ():
            columns = {
                name: _named_branches(conform(column, stored.type))
                for name, column, stored in zip(self._names, rows.columns, self._stored, strict=True)
                if column.null_count < len(column)
            }
            for values in zip(*columns.values(), strict=True):
                self._writer.write(dict(zip(columns, values, strict=True)))

    def close(self) -> None:
        self._writer.flush()


if __name__ == "__main__":
    print(json.dumps(avro_schema(), indent=2))
