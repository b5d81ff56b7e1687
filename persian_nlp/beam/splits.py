"""The work of a job on one split, from input bytes to published files and a receipt.

It is one step, not a chain of them, because Dask holds all that a step yields for a split in memory.
"""

from __future__ import annotations

import contextlib
import os
import socket
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import pyarrow as pa

from persian_nlp.beam import activity
from persian_nlp.beam.models import SharedAnnotator
from persian_nlp.beam.output import OutputFolder, Receipt, numbered
from persian_nlp.corpora.chunks import Chunk, Rejected
from persian_nlp.corpora.documents import annotate_documents, as_batch
from persian_nlp.corpora.planning import Split
from persian_nlp.corpora.reading import read_split
from persian_nlp.corpora.writing import open_writer
from persian_nlp.errors import InputError
from persian_nlp.records import Batch

_LISTED_REASONS = 20

Consumer = Callable[[Iterable[Batch], BinaryIO], None]


@dataclass(frozen=True)
class Analysis:
    """What becomes of raw documents and of tokenized sentences. With no annotator, they stay as they are."""

    annotator: SharedAnnotator | None = None
    # For tokenized input: "annotate" runs the layers, "normalize" only adds `norm`, "keep" does nothing.
    tokenized: str = "annotate"

    def __call__(self, piece: pa.Table | Batch) -> Iterator[Batch]:
        if isinstance(piece, Batch):
            yield self._of_sentences(piece)
        elif self.annotator:
            yield from annotate_documents(piece, self.annotator.get().annotate_documents)
        else:
            yield as_batch(piece)

    def _of_sentences(self, batch: Batch) -> Batch:
        if self.annotator is None or self.tokenized == "keep":
            return batch
        annotator = self.annotator.get()
        is_annotated = self.tokenized == "annotate"
        return annotator.annotate_batch(batch) if is_annotated else annotator.tokenizer.annotate(batch)


@dataclass(frozen=True)
class PartWriter:
    """Writes batches to one file of an output format."""

    output_format: str
    metadata: pa.Schema
    lang: str
    provenance: dict[str, Any]

    def __call__(self, batches: Iterable[Batch], file: BinaryIO) -> None:
        with open_writer(
            self.output_format, file, metadata=self.metadata, lang=self.lang, provenance=self.provenance
        ) as writer:
            for batch in batches:
                writer.write(batch)


@dataclass(frozen=True)
class SplitWork:
    folder: OutputFolder
    analysis: Analysis
    split_count: int
    strict: bool

    def rejected_name(self, split: int) -> str:
        return numbered("_rejected/records", split, self.split_count, "jsonl")

    def run(self, split: Split, name: str, consume: Consumer) -> None:
        """Publish what `consume` makes of the split's batches as the file `name`, and then the receipt."""
        receipt = Receipt(split.index, worker=f"{socket.gethostname()}:{os.getpid()}", started=time.time())
        with activity.working() as advance:
            with self.folder.publishing(name) as file, contextlib.ExitStack() as later:
                consume(self._batches(split, receipt, later, advance), file)
                receipt.files[name] = file.tell()
            receipt.ended = time.time()
            self.folder.record(receipt)

    def _batches(
        self, split: Split, receipt: Receipt, later: contextlib.ExitStack, advance: Callable[[int], None]
    ) -> Iterator[Batch]:
        name, rejects = self.rejected_name(split.index), None
        for chunk in read_split(split, self.folder.storage):
            receipt.read += chunk.read
            receipt.empty += chunk.empty
            for record in rejected_in(chunk):
                if self.strict:
                    raise InputError(str(record))
                rejects = rejects or later.enter_context(self.folder.publishing(name))
                rejects.write(rejected_line(record))
                receipt.files[name] = rejects.tell()
                _count_rejection(receipt, record)
            for piece in pieces_of(chunk):
                for batch in self.analysis(piece):
                    receipt.sentences += len(batch)
                    receipt.words += batch.word_count
                    yield batch
                    advance(0)
            advance(chunk.size)


def write_part(split: Split, work: SplitWork, writer: PartWriter) -> None:
    work.run(split, part_name(split.index, work.split_count, writer.output_format), writer)


def part_name(number: int, total: int, output_format: str) -> str:
    return numbered("part", number, total, output_format)


def pieces_of(chunk: Chunk) -> list[pa.Table | Batch]:
    return [piece for piece in (chunk.documents, chunk.batch) if piece is not None and len(piece)]


def rejected_in(chunk: Chunk) -> list[Rejected]:
    """In the order of their positions, so that --strict names the first."""
    files = {file: number for number, file in enumerate(dict.fromkeys(r.file for r in chunk.rejected))}
    return sorted(chunk.rejected, key=lambda record: (files[record.file], record.position))


def rejected_line(record: Rejected) -> bytes:
    return record.to_json().encode(errors="backslashreplace") + b"\n"


def _count_rejection(receipt: Receipt, record: Rejected) -> None:
    receipt.rejected += 1
    receipt.first_rejection = receipt.first_rejection or str(record)
    is_listed = record.reason in receipt.reasons or len(receipt.reasons) < _LISTED_REASONS
    reason = record.reason if is_listed else "other"
    receipt.reasons[reason] = receipt.reasons.get(reason, 0) + 1
