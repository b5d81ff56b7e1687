"""Reads a split in bounded chunks, or a whole corpus into memory."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from typing import Any

import pyarrow as pa

from persian_nlp.corpora import limits
from persian_nlp.corpora.chunks import Chunk, Rejected, gather
from persian_nlp.corpora.options import ReadOptions
from persian_nlp.corpora.planning import Split, plan_splits
from persian_nlp.corpora.readers import READERS
from persian_nlp.corpora.sources import Opener, Source, damage_reported
from persian_nlp.corpora.storage import LocalStorage, Storage, find_files
from persian_nlp.errors import InputError
from persian_nlp.records import Batch

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
_NO_SPLITTING = 1 << 60


def read_split(split: Split, storage: Storage | None = None) -> Iterator[Chunk]:
    return gather(_chunks(split, storage or LocalStorage()))


def _chunks(split: Split, storage: Storage) -> Iterator[Chunk]:
    with closing(Opener(storage)) as opener:
        for source, span in split.parts:
            if source.fault:
                yield Chunk(rejected=[Rejected(source.name, 0, source.fault, _first_bytes(source, opener))])
                continue
            try:
                yield from READERS[source.format](source, split.options, opener, split.metadata).read(span)
            except InputError as error:
                yield Chunk(rejected=[Rejected(source.name, 0, str(error), _first_bytes(source, opener))])


def _first_bytes(source: Source, opener: Opener) -> bytes:
    with suppress(InputError), opener.stored(source) as file, damage_reported():
        return file.read(limits.SAMPLE_BYTES)
    return b""


def read_chunks(paths: Paths, storage: Storage | None = None, **options: Any) -> Iterator[Chunk]:
    """Files, folders or globs, in order and in this process. `options` are the fields of `ReadOptions`."""
    files = find_files([paths] if isinstance(paths, str | os.PathLike) else paths, storage)
    for split in plan_splits(files, ReadOptions(**options), storage, split_bytes=_NO_SPLITTING).splits:
        yield from read_split(split, storage)


def read_corpus(paths: Paths, storage: Storage | None = None, **options: Any) -> Batch:
    """All sentences of tokenized input. Raises InputError at a bad record, and for raw text."""
    tables = []
    for chunk in _strictly(read_chunks(paths, storage, **options)):
        if chunk.documents is not None:
            raise InputError(f"{chunk.documents['doc_id'][0]} is raw text: a tokenized corpus is needed")
        tables += [] if chunk.sentences is None else [chunk.sentences]
    return Batch.from_arrow(pa.concat_tables(tables)) if tables else Batch.from_rows([])


def read_documents(paths: Paths, storage: Storage | None = None, **options: Any) -> pa.Table:
    """`doc_id`, `text` and the input's own columns. Raises InputError at a bad or tokenized record."""
    tables = []
    for chunk in _strictly(read_chunks(paths, storage, **options)):
        if chunk.sentences is not None:
            raise InputError(f"{chunk.sentences['doc_id'][0]} is tokenized: raw text is needed")
        tables += [] if chunk.documents is None else [chunk.documents]
    no_text = pa.array([], pa.string())
    return (
        pa.concat_tables(tables).combine_chunks()
        if tables
        else pa.table({"doc_id": no_text, "text": no_text})
    )


def _strictly(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    for chunk in chunks:
        if chunk.rejected:
            raise InputError(str(min(chunk.rejected, key=lambda record: (record.file, record.position))))
        yield chunk
