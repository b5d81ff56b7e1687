"""Turns raw documents into batches of bounded size, however long a document is."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.records import Batch

PIECE_BYTES = 1 << 20
_TABLE_BYTES = 3 << 20
# Where a long text may be cut, the safest first.
_CUTS = (("\n",), (". ", "؟ ", "! ", "? "), ("؛ ", "، ", ", "), (" ", "\t"))


def annotate_documents(documents: pa.Table, annotate: Callable[[pa.Table], Batch]) -> Iterator[Batch]:
    """Apply a tokenizer or an annotator. A long document goes in pieces, and its sentences count on."""
    sizes = pc.binary_length(documents["text"]).fill_null(0).to_numpy()
    is_long = sizes > PIECE_BYTES
    changes = np.flatnonzero(is_long[1:] | is_long[:-1] | (np.diff(np.cumsum(sizes) // _TABLE_BYTES) > 0)) + 1
    bounds = (
        [0, *changes.tolist(), len(sizes)] if is_long.any() or sizes.sum() > _TABLE_BYTES else [0, len(sizes)]
    )
    for start, end in pairwise(bounds if len(sizes) else []):
        rows = documents.slice(start, end - start)
        if is_long[start]:
            yield from _annotate_pieces(rows, annotate)
        else:
            yield annotate(rows)


def _annotate_pieces(document: pa.Table, annotate: Callable[[pa.Table], Batch]) -> Iterator[Batch]:
    column, sentences = document.column_names.index("text"), 0
    for piece in _pieces(document["text"][0].as_buffer()):
        batch = annotate(document.set_column(column, "text", pa.array([piece], pa.string())))
        if len(batch):
            yield batch.with_sentences(sent_index=pa.array(np.arange(sentences, sentences + len(batch))))
        sentences += len(batch)


def _pieces(text: pa.Buffer) -> Iterator[str]:
    start = 0
    while start < len(text):
        window = text[start : start + PIECE_BYTES + 1].to_pybytes()
        end = _safe_end(window) if len(window) > PIECE_BYTES else len(window)
        yield window[:end].decode()
        start += end


def _safe_end(window: bytes) -> int:
    for marks in _CUTS:
        found = [(window.rfind(mark, len(window) // 2), len(mark)) for mark in map(str.encode, marks)]
        place, length = max(found)
        if place >= 0:
            return place + length
    end = len(window) - 1
    while window[end] & 0xC0 == 0x80:  # inside a character
        end -= 1
    return end


def as_batch(documents: pa.Table) -> Batch:
    """A row without words for each document, for writing text that is not tokenized."""
    columns = {name: documents[name].combine_chunks() for name in documents.column_names}
    first = pa.array(np.zeros(len(documents), np.int64))
    return Batch(np.zeros(len(documents) + 1, np.int32), columns | {"sent_index": first})
