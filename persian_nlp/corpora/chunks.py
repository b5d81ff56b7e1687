"""What reading gives: runs of documents or sentences, with an account of every record."""

from __future__ import annotations

import base64
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pyarrow as pa

from persian_nlp.records import Batch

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


def gather(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """Join small chunks, so that many small files cost later stages no more than one large file."""
    held: list[Chunk] = []
    size, holds_raw = 0, None
    for chunk in chunks:
        if chunk.documents is not None or chunk.sentences is not None:
            is_raw = chunk.documents is not None
            if held and (holds_raw not in (None, is_raw) or size + chunk.size > CHUNK_BYTES * 1.5):
                yield _joined(held)
                held, size = [], 0
            holds_raw = is_raw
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
