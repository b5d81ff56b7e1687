"""Plain text, with a document in each line, paragraph or file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.corpora.blocks import LINES, PARAGRAPHS, WHOLE, Block
from persian_nlp.corpora.chunks import Chunk
from persian_nlp.corpora.encodings import tidy
from persian_nlp.corpora.fields import Row
from persian_nlp.corpora.reader import Span
from persian_nlp.corpora.record_reader import RecordReader

_PARAGRAPH_BREAK = re.compile(r"\n\s*\n")


def join_lines(text: str) -> str:
    """Undo hard wrapping: only an empty line ends a paragraph."""
    paragraphs = _PARAGRAPH_BREAK.split(text.strip())
    return "\n\n".join(" ".join(line.strip() for line in part.split("\n")) for part in paragraphs)


class TextReader(RecordReader):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        lines = PARAGRAPHS if self.options.join_lines else LINES
        self.framing = {"line": lines, "paragraph": PARAGRAPHS, "file": WHOLE}[self.options.document]
        self.counts_blanks = self.framing is not PARAGRAPHS

    def survey(self, head: str, size: int) -> list[Span]:
        if self.source.compression is None and (self.source.size <= size or self.framing is WHOLE):
            return [Span(size=self.source.size)]
        return super().survey(head, size)

    def survey_block(self, block: Block) -> None:
        """Text has neither ids nor fields."""

    def outline(self, text: str, line: int) -> Row | None:
        if not text or text.isspace():
            return None
        text = join_lines(text) if self.options.join_lines else text
        if self.framing is WHOLE:
            return {"doc_id": self.source.name, "text": text.strip()}
        return {"text": text.strip()}

    def read(self, span: Span) -> Iterator[Chunk]:
        yield from super().read(span)
        if self.framing is WHOLE and not span.size:
            yield Chunk(empty=1)

    def read_block(self, block: Block, span: Span) -> Iterator[Chunk]:
        lines = _lines(tidy(block.data)) if self.framing is LINES else None
        if lines is None:
            yield from super().read_block(block, span)
            return
        numbers = pa.array(np.arange(block.line, block.line + len(lines))).cast(pa.string())
        columns = {"doc_id": pc.binary_join_element_wise(self.source.name, numbers, ":"), "text": lines}
        absent = {column.name: pa.nulls(len(lines), column.type) for column in self.metadata}
        yield self.chunk_of_documents(pa.table(columns | absent))


def _lines(data: bytes) -> pa.Array | None:
    """The lines without the space around them, or None if one needs a closer look."""
    if not data.endswith(b"\n"):
        data += b"\n"
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1
    offsets = np.concatenate([[0], ends]).astype(np.int32)
    lines = pa.StringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(data))
    try:
        lines.validate(full=True)
    except pa.ArrowInvalid:
        return None
    return pc.utf8_trim_whitespace(lines)
