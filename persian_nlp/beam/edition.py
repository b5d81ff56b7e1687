"""The work of the `normalize` job on a split."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import BinaryIO

import pyarrow as pa

from persian_nlp.beam.models import SharedAnnotator
from persian_nlp.beam.splits import Analysis, PartWriter
from persian_nlp.corpora.documents import as_batch
from persian_nlp.errors import InputError
from persian_nlp.records import Batch
from persian_nlp.text.edition import Editor


@dataclass(frozen=True)
class Cleaning(Analysis):
    """Raw documents stay documents, with their text cleaned."""

    annotator: SharedAnnotator

    def __call__(self, piece: pa.Table | Batch) -> Iterator[Batch]:
        if isinstance(piece, Batch):
            raise InputError("normalize takes raw text: for a tokenized corpus, use annotate --layers tokens")
        annotator = self.annotator.get()
        texts = Editor(annotator.model, annotator.options)(piece["text"])
        yield as_batch(piece.set_column(piece.schema.get_field_index("text"), "text", texts))


@dataclass(frozen=True)
class TextWriter(PartWriter):
    """Writes the documents' texts and nothing else."""

    ending: str

    def __call__(self, batches: Iterable[Batch], file: BinaryIO) -> None:
        for batch in batches:
            file.write("".join(text + self.ending for text in batch.sentences["text"].to_pylist()).encode())
