"""The input's own fields: which is the text and which the id, and one Arrow type for each of the rest."""

from __future__ import annotations

import base64
import datetime
import json
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import pyarrow as pa

from persian_nlp.corpora import limits
from persian_nlp.corpora.options import ReadOptions
from persian_nlp.errors import InputError
from persian_nlp.records import SCHEMA

Row = dict[str, Any]
CONVERSION_ERRORS = (pa.ArrowException, ValueError, TypeError, OverflowError)
SCHEMA_NAMES = frozenset(SCHEMA.names)

_TEXT = pa.string()
_SCALARS = {
    str: _TEXT,
    bool: pa.bool_(),
    int: pa.int64(),
    float: pa.float64(),
    bytes: pa.binary(),
    datetime.date: pa.date32(),
}
# Objects that are deeper or wider than this are carried as JSON text.
_STRUCT_DEPTH, _STRUCT_WIDTH = 6, 100
_FOLDED = str.maketrans("يىك\xa0", "ییک ", "\ufeff\u200c\u200e\u200f")


def fold(name: str) -> str:
    """A field's name without the differences that people do not see."""
    return name.translate(_FOLDED).strip().casefold()


@lru_cache(maxsize=4096)
def _carried_name(name: str) -> str:
    return f"input_{name}" if re.sub("^(input_)+", "", name) in SCHEMA_NAMES else name


@dataclass(frozen=True)
class FieldRoles:
    text: str
    id: str
    annotated: bool  # the fields are this product's own columns

    @classmethod
    def choose(cls, names: Collection[str], has_word_lists: bool, options: ReadOptions) -> FieldRoles:
        def find(wanted: str) -> str:
            return wanted if wanted in names else next((n for n in names if fold(n) == fold(wanted)), wanted)

        annotated = has_word_lists and options.text_field == "text"
        return cls(find(options.text_field), find(options.id_field or "doc_id"), annotated)

    def require(self, names: Collection[str], options: ReadOptions) -> None:
        found = ", ".join(sorted(names)[:20])
        if self.text not in names and not self.annotated:
            raise InputError(f"no field {self.text!r} among {found}: name the text with --text-field")
        if options.id_field and self.id not in names and not self.annotated:
            raise InputError(f"no field {self.id!r} among {found}: correct --id-field")

    def rename(self, record: Mapping[str, Any]) -> Row:
        """The same values under the output's names. It serves for rows and for columns."""
        roles = (self.text, self.id)
        if self.annotated:
            row = dict(record)
        else:
            row = {_carried_name(name): value for name, value in record.items() if name not in roles}
        if self.text in record:
            row["text"] = record[self.text]
        if self.id in record:
            row["doc_id"] = record[self.id]
        return row


def parse_json(text: str) -> Any:
    """Raises ValueError for JSON that is malformed, too deep, or not Unicode."""
    too_deep = f"the JSON is nested more than {limits.JSON_DEPTH} levels deep"
    if len(text) > limits.JSON_MARKS and sum(map(text.count, '[{"')) > limits.JSON_MARKS:
        raise ValueError(f"the JSON has more than the limit of {limits.JSON_MARKS} quotes and brackets")
    try:
        value = _DECODER.decode(text)
    except RecursionError:
        raise ValueError(too_deep) from None
    except json.JSONDecodeError as error:
        raise ValueError(f"not valid JSON: {error.msg}, column {error.colno}") from None
    if text.count("[") + text.count("{") > limits.JSON_DEPTH and _depth(value) > limits.JSON_DEPTH:
        raise ValueError(too_deep)
    if "\\ud" in text or "\\uD" in text:
        try:
            to_json(value).encode()
        except UnicodeEncodeError:
            raise ValueError("the JSON escapes half of a surrogate pair") from None
    return value


def _depth(value: Any) -> int:
    depth, level = 0, [value]
    while level := [item for item in level if isinstance(item, dict | list)]:
        depth += 1
        level = [child for item in level for child in (item.values() if isinstance(item, dict) else item)]
    return depth


def _as_json_string(value: Any) -> str:
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)


_DECODER = json.JSONDecoder(strict=False)
_ENCODER = json.JSONEncoder(ensure_ascii=False, default=_as_json_string)
_FINITE_ENCODER = json.JSONEncoder(ensure_ascii=False, default=_as_json_string, allow_nan=False)


def to_json(value: Any) -> str:
    """Standard JSON on one line, also for a reader that splits at Unicode's line separators."""
    try:
        text = _FINITE_ENCODER.encode(value)
    except ValueError:
        text = _ENCODER.encode(json.loads(_ENCODER.encode(value), parse_constant=lambda _: None))
    return text.replace("\u2028", "\\u2028").replace("\u2029", "\\u2029").replace("\x85", "\\u0085")


def as_text(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value
    return to_json(value) if isinstance(value, int | float | list | dict) else _as_json_string(value)


def type_of(values: Sequence[Any], depth: int = 0) -> pa.DataType:
    """The type that holds all these values. Where no other does, it is text."""
    kinds = set(map(type, values)) - {type(None)}
    return reduce(unify, (_type_of_kind(kind, values, depth) for kind in kinds), pa.null())


def _type_of_kind(kind: type, values: Sequence[Any], depth: int) -> pa.DataType:
    values = [] if kind is str else [value for value in values if type(value) is kind]
    if kind is int and not -(2**63) <= min(values) <= max(values) < 2**63:
        return _TEXT
    if kind is datetime.datetime:
        return pa.timestamp("us", "UTC" if values[0].tzinfo else None)
    if kind is list and depth < _STRUCT_DEPTH:
        return pa.list_(type_of([item for value in values for item in value], depth + 1))
    if kind is dict and depth < _STRUCT_DEPTH and len(names := names_in(values)) <= _STRUCT_WIDTH:
        return pa.struct({name: type_of([value.get(name) for value in values], depth + 1) for name in names})
    return _SCALARS.get(kind, _TEXT)


def names_in(rows: Iterable[Mapping[str, Any]]) -> list[str]:
    return list(dict.fromkeys(name for names in dict.fromkeys(map(tuple, rows)) for name in names))


def unify(first: pa.DataType, second: pa.DataType) -> pa.DataType:
    if first == second or pa.types.is_null(second):
        return first
    if pa.types.is_null(first):
        return second
    both = (first, second)
    if all(pa.types.is_integer(kind) and kind != pa.uint64() for kind in both):
        return pa.int64()
    if all(pa.types.is_integer(kind) or pa.types.is_floating(kind) for kind in both):
        return pa.float64()
    if all(map(pa.types.is_list, both)):
        return pa.list_(unify(first.value_type, second.value_type))
    if all(map(pa.types.is_struct, both)):
        members: dict[str, pa.DataType] = {}
        add_fields(members, ((member.name, member.type) for member in (*first, *second)))
        return pa.struct(members) if len(members) <= _STRUCT_WIDTH else _TEXT
    return _TEXT


def add_fields(fields: dict[str, pa.DataType], added: Iterable[tuple[str, pa.DataType]]) -> None:
    for name, kind in added:
        fields[name] = unify(fields[name], kind) if name in fields else kind
    if len(fields) > limits.FIELDS:
        raise InputError(f"the records have more than the limit of {limits.FIELDS} different fields")


def plain_type(kind: pa.DataType) -> pa.DataType:
    """A type without the variants that only change how values are stored."""
    if pa.types.is_dictionary(kind):
        return plain_type(kind.value_type)
    if isinstance(kind, pa.BaseExtensionType):
        return plain_type(kind.storage_type)
    if pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind):
        return pa.list_(plain_type(kind.value_type))
    if pa.types.is_struct(kind):
        return pa.struct({member.name: plain_type(member.type) for member in kind})
    return _TEXT if kind in (pa.large_string(), pa.string_view()) else kind


def settle(kind: pa.DataType) -> pa.DataType:
    """Give a type to what held nothing in the whole input, since not every format can store it without."""
    if pa.types.is_list(kind):
        return pa.list_(settle(kind.value_type))
    if pa.types.is_struct(kind):
        return pa.struct({member.name: settle(member.type) for member in kind}) if kind.num_fields else _TEXT
    return _TEXT if pa.types.is_null(kind) else kind


def metadata_column(values: Sequence[Any], kind: pa.DataType) -> pa.Array:
    """An array of a type that `unify` chose for these values, among others."""
    return pa.array([_fitted(value, kind) for value in values] if _holds_text(kind) else values, kind)


def conform(column: pa.Array, kind: pa.DataType) -> pa.Array:
    if column.type == kind:
        return column
    if plain_type(column.type) == kind:
        return column.cast(kind)
    return metadata_column(column.to_pylist(), kind)


def _holds_text(kind: pa.DataType) -> bool:
    return kind == _TEXT or any(_holds_text(kind.field(index).type) for index in range(kind.num_fields))


def _fitted(value: Any, kind: pa.DataType) -> Any:
    if value is None or type(value) is str:
        return value
    if isinstance(kind, pa.ListType):
        return [_fitted(item, kind.value_type) for item in value]
    if isinstance(kind, pa.StructType):
        return {member.name: _fitted(value.get(member.name), member.type) for member in kind}
    return as_text(value) if kind == _TEXT else value
