"""Opens a writer for any output format."""

from __future__ import annotations

from collections.abc import Mapping
from typing import IO, Any

import pyarrow as pa

from persian_nlp.corpora.avro import AvroWriter
from persian_nlp.corpora.conllu_writer import Conll2009Writer, ConlluWriter, PropositionsWriter
from persian_nlp.corpora.jsonl import JsonlWriter
from persian_nlp.corpora.parquet import ParquetWriter
from persian_nlp.corpora.writer import Writer
from persian_nlp.errors import UsageError

WRITERS: dict[str, type[Writer]] = {
    "parquet": ParquetWriter,
    "avro": AvroWriter,
    "conllu": ConlluWriter,
    "jsonl": JsonlWriter,
    "propositions": PropositionsWriter,
    "conll2009": Conll2009Writer,
}


def open_writer(
    output_format: str,
    file: IO[bytes],
    *,
    metadata: pa.Schema | None = None,
    lang: str = "fa",
    provenance: Mapping[str, Any] | None = None,
) -> Writer:
    """A context manager with `write(batch)`. `metadata` is the plan's: the input's own columns."""
    if output_format not in WRITERS:
        raise UsageError(f"unknown output format {output_format!r}: choose from {', '.join(WRITERS)}")
    return WRITERS[output_format](file, metadata or pa.schema([]), lang, provenance or {})
