"""Plain text, with a document in each line, paragraph or file."""

from __future__ import annotations

import re
import string
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.corpora.blocks import LINES, PARAGRAPHS, WHOLE, Block
from persian_nlp.corpora.chunks import Chunk
from persian_nlp.corpora.fields import Row
from persian_nlp.corpora.reader import Span
from persian_nlp.corpora.record_reader import RecordReader, lines_of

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
            return {"doc_id": self.source.name, "text": text.strip(string.whitespace)}
        return {"text": text.strip(string.whitespace)}

    def read(self, span: Span) -> Iterator[Chunk]:
        yield from super().read(span)
        if self.framing is WHOLE and not span.size:
            yield Chunk(empty=1)

    def columns(self, block: Block) -> dict[str, pa.Array] | None:
        lines = lines_of(block) if self.framing is LINES else None
        return None if lines is None else {"text": pc.ascii_trim_whitespace(lines)}
