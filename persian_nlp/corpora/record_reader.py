"""The base of readers of text files, which parse one record at a time."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

from persian_nlp.corpora.blocks import LINES, Block, BlockCutter, Framing, count_lines
from persian_nlp.corpora.chunks import CHUNK_BYTES, Chunk, Rejected
from persian_nlp.corpora.encodings import original_bytes, tidy
from persian_nlp.corpora.fields import Row
from persian_nlp.corpora.reader import Reader, Span, merge_spans

# A compressed file is shared by having each worker unpack and drop what lies before its own span.
_UNSEEKABLE_SPANS = {"bz2": 2, "xz": 4}
_DEFAULT_UNSEEKABLE_SPANS = 8
_BLANK_LINES = re.compile(rb"(?:\xef\xbb\xbf)?[ \t\r\n]*[\r\n]")


class RecordReader(Reader):
    framing: Framing = LINES
    counts_blanks = True  # a record with nothing in it is an empty record, and not just a separator
    state: Any = None

    def start(self, head: str) -> Span:
        """Learn what the top of the file says of its layout, and give the place of the first record."""
        return Span()

    @abstractmethod
    def outline(self, text: str, line: int) -> Row | None:
        """A record's id and own fields, or None if it holds nothing. Raises ValueError for a bad one.

        Both passes call this, and only this may change `state`.
        """

    def content(self, text: str) -> Row:
        """The rest of a record, which the survey has no need of. Raises ValueError for a bad one."""
        return {}

    def survey(self, head: str, size: int) -> list[Span]:
        first = self.start(head)
        self.state, spans = first.state, []
        for block in self._blocks(first, min(size, CHUNK_BYTES)):
            spans.append(Span(block.offset, None, block.size, block.line, self.state))
            if not block.fault:
                self.survey_block(block)
        if not self.source.seekable:
            most = _UNSEEKABLE_SPANS.get(self.source.compression or "", _DEFAULT_UNSEEKABLE_SPANS)
            size = max(size, sum(span.size for span in spans) // most + 1)
        # A stream that is damaged just after a record ends in a block of no size, which is no place to cut.
        return merge_spans([span for span in spans if span.size] or spans, size)

    def survey_block(self, block: Block) -> None:
        rows = []
        for record in self.records(block):
            try:
                row = self.outline(tidy(record.data).decode(errors="replace"), record.line)
            except ValueError:
                continue
            if row:
                rows.append(row)
                self.note_id(row, record.offset)
        self.note_fields(rows)

    def read(self, span: Span) -> Iterator[Chunk]:
        self.state = span.state
        for block in self._blocks(span, CHUNK_BYTES):
            if block.fault:
                yield Chunk(rejected=[self._rejected(block, block.fault)])
            else:
                yield from self.read_block(block, span)
            yield Chunk(size=block.size)

    def read_block(self, block: Block, span: Span) -> Iterator[Chunk]:
        rows, kept, rejected, empty = [], [], [], 0
        for record in self.records(block):
            try:
                row = self._parse(record)
            except ValueError as error:
                rejected.append(self._rejected(record, str(error)))
                continue
            if row is None:
                empty += self.counts_blanks
            else:
                row["doc_id"] = self.doc_id(row.get("doc_id"), record.line, span.copies.get(record.offset))
                rows.append(row)
                kept.append(record)
        yield Chunk(rejected=rejected, empty=empty)
        if rows:
            yield from self.chunks_of_rows(rows, lambda row, reason: self._rejected(kept[row], reason))

    def records(self, block: Block) -> Iterator[Block]:
        start, line = 0, block.line
        for end in chain(self.framing.ends(block.data, True), [block.size]):
            if not self.counts_blanks and (blank := _BLANK_LINES.match(block.data, start, end)):
                start, line = blank.end(), line + count_lines(blank[0])
            if start < end:
                data = block.data[start:end]
                yield Block(block.offset + start, line, data, end - start)
                start, line = end, line + count_lines(data)

    def _parse(self, record: Block) -> Row | None:
        data = tidy(record.data)
        try:
            text = data.decode()
        except UnicodeDecodeError:
            with suppress(ValueError):
                self.outline(data.decode(errors="replace"), record.line)  # to keep step with the survey
            reason = f"not valid {self.source.encoding}; if the file is in another encoding, give --encoding"
            raise ValueError(reason) from None
        row = self.outline(text, record.line)
        return None if row is None else row | self.content(text)

    def _blocks(self, span: Span, size: int) -> BlockCutter:
        length = None if span.end is None else span.end - span.start
        pieces = self.opener.pieces(self.source, span.start)
        return BlockCutter(pieces, self.framing, size, span.start, span.line, length)

    def _rejected(self, record: Block, reason: str) -> Rejected:
        return Rejected(
            self.source.name, record.line, reason[:500], original_bytes(record.data, self.source.encoding)
        )


class SentenceReader(RecordReader):
    """For tagged formats in which a file is a document, and a record is a sentence of it."""

    counts_blanks = False

    def outline(self, text: str, line: int) -> Row | None:
        if not self.has_words(text):
            return None
        index = self.state or 0
        self.state = index + 1
        return {"doc_id": self.source.name, "sent_index": index}

    def has_words(self, text: str) -> bool:
        return bool(text.strip())

    def note_id(self, row: Row, offset: int) -> None:
        """Ids that are made from the file's name cannot repeat."""
