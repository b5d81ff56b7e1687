"""What reading gives: runs of documents or sentences, with an account of every record."""

from __future__ import annotations

import base64
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.records import SPARSE_COLUMNS, Batch

CHUNK_BYTES = 2 << 20  # about 200,000 words of Persian text


@dataclass(frozen=True)
class Rejected:
    file: str
    position: int  # the line, or the row of a Parquet or Avro file, from 1; 0 for a whole file
    reason: str
    data: bytes

    def __str__(self) -> str:
        return f"{self.file}{f':{self.position}' if self.position else ''}: {self.reason}"

    def to_json(self) -> str:
        """One line, without its end."""
        fields = {"file": self.file, "position": self.position, "reason": self.reason}
        return json.dumps(fields | {"bytes_base64": base64.b64encode(self.data).decode()}, ensure_ascii=False)


@dataclass(frozen=True)
class Chunk:
    """Consecutive records. It holds raw `documents` or tokenized `sentences`, never both."""

    documents: pa.Table | None = None
    sentences: pa.Table | None = None
    rejected: list[Rejected] = field(default_factory=list)
    empty: int = 0
    size: int = 0  # bytes of input

    @cached_property
    def batch(self) -> Batch | None:
        return None if self.sentences is None else Batch.from_arrow(self.sentences)

    @property
    def read(self) -> int:
        kept = sum(len(table) for table in (self.documents, self.sentences) if table is not None)
        return kept + self.empty + len(self.rejected)


def row_kinds(table: pa.Table) -> np.ndarray:
    """Zero for a row without words. Others share a number if they can share a `Batch`.

    A batch cannot tell a sparse layer that was not run from one with nothing to say.
    """
    kinds = np.ones(len(table), np.int64)
    for name in sorted(SPARSE_COLUMNS):
        kinds = 2 * kinds + table[name].is_valid().to_numpy()
    return kinds * (pc.list_value_length(table["form"]).fill_null(0).to_numpy() > 0)


def gather(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """Join small chunks, so that many small files cost later stages no more than one large file."""
    held: list[Chunk] = []
    size, held_kind = 0, None
    for chunk in chunks:
        if chunk.documents is not None or chunk.sentences is not None:
            kind = 0 if chunk.sentences is None else row_kinds(chunk.sentences.slice(0, 1))[0]
            if held and held_kind not in (None, kind):
                yield _joined(held)
                held, size = [], 0
            held_kind = kind
        held.append(chunk)
        size += chunk.size
        if size >= CHUNK_BYTES:
            yield _joined(held)
            held, size = [], 0
    if held:
        yield _joined(held)


def _joined(chunks: Sequence[Chunk]) -> Chunk:
    return Chunk(
        _concatenated([chunk.documents for chunk in chunks if chunk.documents is not None]),
        _concatenated([chunk.sentences for chunk in chunks if chunk.sentences is not None]),
        [record for chunk in chunks for record in chunk.rejected],
        sum(chunk.empty for chunk in chunks),
        sum(chunk.size for chunk in chunks),
    )


def _concatenated(tables: Sequence[pa.Table]) -> pa.Table | None:
    return pa.concat_tables(tables).combine_chunks() if tables else None
