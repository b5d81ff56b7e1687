"""JSON Lines: one object in each line."""

from __future__ import annotations

import re
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json as arrow_json

from persian_nlp.corpora import limits
from persian_nlp.corpora.blocks import Block
from persian_nlp.corpora.fields import (
    CONVERSION_ERRORS,
    FieldRoles,
    Row,
    names_in,
    parse_json,
    to_json,
    type_of,
)
from persian_nlp.corpora.options import ReadOptions
from persian_nlp.corpora.reader import Span
from persian_nlp.corpora.record_reader import RecordReader, lines_of
from persian_nlp.corpora.writer import Writer, rewrite_values
from persian_nlp.errors import InputError
from persian_nlp.records import Batch

_ONE_VALUE_IN_MANY_LINES = re.compile(r"\s*(?:\[\s*\{|[\[{][ \t]*\n)")
_TYPED_RECORDS = 50
_NEEDS_ESCAPES = r'["\\\x00-\x1f\x{85}\x{2028}\x{2029}]'


def roles_of(record: Row, options: ReadOptions) -> FieldRoles:
    forms = record.get("form", "")
    return FieldRoles.choose(
        record, isinstance(forms, list) or (forms is None and "sent_index" in record), options
    )


def checked_row(record: Row, roles: FieldRoles) -> Row:
    """A record under the output's names. Raises ValueError if it has no text."""
    row = roles.rename(record)
    if "text" not in row and not (roles.annotated and row.get("form")):
        raise ValueError(f"the record has no field {roles.text!r}")
    if not isinstance(row.get("text"), str | None):
        raise ValueError(f"the field {roles.text!r} is not a string")
    return row


class JsonlReader(RecordReader):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._roles: dict[tuple[Any, ...], FieldRoles] = {}
        self._names: set[str] = set()

    def survey(self, head: str, size: int) -> list[Span]:
        spans = super().survey(head, size)
        if not self._names and _ONE_VALUE_IN_MANY_LINES.match(head):
            raise InputError("a JSON array or indented JSON, not JSON Lines: write one object in each line")
        if self._names and not any(roles.annotated for roles in self._roles.values()):
            FieldRoles.choose(self._names, False, self.options).require(self._names, self.options)
        return spans

    def outline(self, text: str, line: int) -> Row | None:
        if not text or text.isspace():
            return None
        record = parse_json(text)
        if not isinstance(record, dict):
            raise ValueError("the line is not a JSON object")
        shape = (type(record.get("form")), *record)
        if shape not in self._roles:
            self._roles[shape] = roles_of(record, self.options)
            self._names.update(record)
        return checked_row(record, self._roles[shape])

    def columns(self, block: Block) -> dict[str, pa.Array] | None:
        """Arrow parses a block whose records all fit the types of its first few."""
        lines = lines_of(block)
        if (
            lines is None
            or not pc.all(pc.and_(pc.starts_with(lines, "{"), pc.ends_with(lines, "}\n"))).as_py()
        ):
            return None
        if pc.max(pc.binary_length(lines)).as_py() > limits.JSON_MARKS:
            return None
        try:
            first = list(map(parse_json, lines[:_TYPED_RECORDS].to_pylist()))
            (roles,) = {roles_of(record, self.options) for record in first}
            if roles.annotated:
                return None
            schema = pa.schema([(name, type_of([r.get(name) for r in first])) for name in names_in(first)])
            data = lines.buffers()[2]
            table = arrow_json.read_json(
                pa.BufferReader(data),
                arrow_json.ReadOptions(use_threads=False, block_size=len(data) + 1),
                arrow_json.ParseOptions(schema, unexpected_field_behavior="error"),
            )
            table.validate(full=True)
        except CONVERSION_ERRORS:
            return None
        columns = roles.rename({name: table[name].combine_chunks() for name in schema.names})
        text = columns.get("text")
        if len(table) != len(lines) or text is None or text.type != pa.string() or text.null_count:
            return None
        self._names.update(schema.names)
        return columns


class JsonlWriter(Writer):
    def write(self, batch: Batch) -> None:
        if not len(batch):
            return
        parts: list[pa.Array | str] = []
        table = self.table(batch, dictionaries=True)
        for name, column in zip(table.column_names, table.columns, strict=True):
            parts += [
                f"{', ' if parts else '{'}{to_json(name)}: ",
                _json_values(column.combine_chunks(), name in batch.words),
            ]
        self.write_strings(pc.binary_join_element_wise(*parts, "}\n", ""))


def _json_values(column: pa.Array, is_words: bool) -> pa.Array | str:
    if column.null_count == len(column):
        return "null"
    if is_words:
        lists = pa.ListArray.from_arrays(column.offsets, _json_scalars(column.values), mask=column.is_null())
        return pc.binary_join_element_wise("[", pc.binary_join(lists, ", "), "]", "").fill_null("null")
    if column.type == pa.string() or pa.types.is_integer(column.type):
        return _json_scalars(column)
    return pa.array(map(to_json, column.to_pylist()), pa.string())


def _json_scalars(values: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(values.type):
        return _json_scalars(values.dictionary).take(values.indices).fill_null("null")
    if values.type == pa.string():
        escaped = rewrite_values(values, _NEEDS_ESCAPES, lambda value: to_json(value)[1:-1])
        return pc.binary_join_element_wise('"', escaped, '"', "").fill_null("null")
    if pa.types.is_floating(values.type):
        values = pc.if_else(pc.is_finite(values), values, None)
    return values.cast(pa.string()).fill_null("null")
