"""What all readers share. A file is read twice: a survey finds where it can be cut, and what each
stretch must know of the rest, and then the stretches are read, in any order and on any worker.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.corpora.alignment import Token, align
from persian_nlp.corpora.checks import sentence_faults
from persian_nlp.corpora.chunks import Chunk, Rejected, row_kinds
from persian_nlp.corpora.fields import (
    CONVERSION_ERRORS,
    SCHEMA_NAMES,
    Row,
    add_fields,
    as_text,
    metadata_column,
    names_in,
    type_of,
)
from persian_nlp.corpora.identity import GivenIds
from persian_nlp.corpora.options import ReadOptions
from persian_nlp.corpora.sources import Opener, Source
from persian_nlp.records import SCHEMA

_DOCUMENT = pa.schema([SCHEMA.field("doc_id"), SCHEMA.field("text")])
_LAYOUT_COLUMNS = ("text", "char_start", "char_end")

# Makes the rejection of a row, from its index and the reason.
Rejecter = Callable[[int, str], Rejected]


@dataclass(frozen=True)
class Span:
    """A stretch of whole records. Offsets count bytes of UTF-8 text, or rows of a binary file."""

    start: int = 0
    end: int | None = None
    size: int = 0
    line: int = 1
    state: Any = None  # what the reader remembers of earlier records
    copies: Mapping[int, int] = field(default_factory=dict)  # by offset, records that repeat an id


class Reader(ABC):
    def __init__(self, source: Source, options: ReadOptions, opener: Opener, metadata: pa.Schema) -> None:
        self.source, self.options, self.opener, self.metadata = source, options, opener, metadata
        # The survey fills these in.
        self.facts = dict(source.facts)
        self.fields: dict[str, pa.DataType] = {}
        self.given_ids = GivenIds()

    @abstractmethod
    def survey(self, head: str, size: int) -> list[Span]:
        """Spans of about `size` bytes. Raises InputError if the file cannot be read at all."""

    @abstractmethod
    def read(self, span: Span) -> Iterator[Chunk]: ...

    def note_id(self, row: Row, offset: int) -> None:
        if doc_id := as_text(row.get("doc_id")):
            index = row.get("sent_index")
            self.given_ids.add(doc_id, index if type(index) is int and 0 <= index < 2**63 else 0, offset)

    def note_fields(self, rows: Sequence[Row]) -> None:
        names = [name for name in names_in(rows) if name not in SCHEMA_NAMES]
        add_fields(self.fields, ((name, pa.null()) for name in names))
        add_fields(self.fields, ((name, type_of([row.get(name) for row in rows])) for name in names))

    def doc_id(self, given: Any, position: int, copy: int | None) -> str:
        name = as_text(given)
        if not name:
            return f"{self.source.name}:{position}"
        return f"{name}#{copy}@{self.source.name}" if copy else name

    def chunks_of_rows(self, rows: Sequence[Row], reject: Rejecter) -> Iterator[Chunk]:
        """Rows that have their ids, and the output's names."""
        try:
            table = self._table(rows)
        except CONVERSION_ERRORS as error:
            if len(rows) == 1:
                yield Chunk(rejected=[reject(0, f"a value has the wrong type: {str(error)[:200]}")])
            else:
                half = len(rows) // 2
                yield from self.chunks_of_rows(rows[:half], reject)
                yield from self.chunks_of_rows(rows[half:], lambda row, reason: reject(half + row, reason))
        else:
            all_raw = "form" not in table.column_names and all(
                str.strip(row.get("text") or "") for row in rows
            )
            yield from [Chunk(documents=table)] if all_raw else self.chunks_of_table(table, reject)

    def chunks_of_table(self, table: pa.Table, reject: Rejecter) -> Iterator[Chunk]:
        """A table with the columns of the schema and of the metadata. Rows without words are documents."""
        if "form" not in table.column_names:
            yield self.chunk_of_documents(table)
            return
        faults = sentence_faults(table)
        if faults:
            yield Chunk(rejected=[reject(row, reason) for row, reason in sorted(faults.items())])
            table = table.take(np.setdiff1d(np.arange(len(table)), list(faults)))
        kinds = row_kinds(table)
        changes = np.flatnonzero(np.diff(kinds)) + 1
        for start, end in pairwise([0, *changes.tolist(), len(table)] if len(table) else []):
            run = table.slice(start, end - start)
            if kinds[start]:
                yield Chunk(sentences=run)
            else:
                yield self.chunk_of_documents(run.select([*_DOCUMENT.names, *self.metadata.names]))

    def chunk_of_documents(self, table: pa.Table) -> Chunk:
        text = table["text"]
        blank = pc.or_(pc.utf8_is_space(text), pc.equal(pc.binary_length(text), 0)).fill_null(True)
        kept = table.filter(pc.invert(blank)) if pc.any(blank).as_py() else table
        return Chunk(documents=kept if len(kept) else None, empty=len(table) - len(kept))

    def _table(self, rows: Sequence[Row]) -> pa.Table:
        present = set(names_in(rows))
        if "form" in present:
            rows = [_completed(row) for row in rows]
            present.update(names_in(rows))
        columns = {}
        for declared in (*(SCHEMA if "form" in present else _DOCUMENT), *self.metadata):
            name, convert = declared.name, pa.array if declared.name in SCHEMA_NAMES else metadata_column
            if name in present:
                columns[name] = convert([row.get(name) for row in rows], declared.type)
            else:
                columns[name] = pa.nulls(len(rows), declared.type)
        return pa.table(columns)


def _completed(row: Row) -> Row:
    """Tokenized input may come as words alone."""
    forms = row.get("form")
    if not forms:
        return row
    if not isinstance(forms, list):
        raise TypeError("form is not a list")
    if any(row.get(name) is None for name in _LAYOUT_COLUMNS):
        found = align([Token(form, [form]) for form in forms], row.get("text"))
        row = row | {name: found[name] for name in _LAYOUT_COLUMNS}
    if row.get("joined") is None or row.get("sent_index") is None:
        row = row | {
            "joined": row.get("joined") or [False] * len(forms),
            "sent_index": row.get("sent_index") or 0,
        }
    return row


def merge_spans(spans: Iterable[Span], size: int) -> list[Span]:
    """Join neighbours until each has `size` bytes. The last runs to the end of the file."""
    firsts: list[Span] = []
    sizes: list[int] = []
    for span in spans:
        if sizes and sizes[-1] < size:
            sizes[-1] += span.size
        else:
            firsts.append(span)
            sizes.append(span.size)
    ends = [*(span.start for span in firsts[1:]), None]
    return [Span(s.start, end, n, s.line, s.state) for s, end, n in zip(firsts, ends, sizes, strict=False)]
