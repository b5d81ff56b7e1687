"""The base of readers of text files, which parse one record at a time."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, chain, repeat
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.corpora import limits
from persian_nlp.corpora.blocks import LINES, Block, BlockCutter, Framing, count_lines
from persian_nlp.corpora.chunks import CHUNK_BYTES, Chunk, Rejected
from persian_nlp.corpora.encodings import original_bytes, tidy
from persian_nlp.corpora.fields import CONVERSION_ERRORS, SCHEMA_NAMES, Row, add_fields, conform
from persian_nlp.corpora.reader import Reader, Span, merge_spans

# A compressed file is shared by having each worker unpack and drop what lies before its own span.
_UNSEEKABLE_SPANS = {"bz2": 2, "xz": 4}
_DEFAULT_UNSEEKABLE_SPANS = 8
# Below this size, Arrow's fixed costs for a block are more than Python's for its lines.
_SMALL_BLOCK_BYTES = 2 << 10
_BLANK_LINES = re.compile(rb"(?:\xef\xbb\xbf)?[ \t\r\n]*[\r\n]")


class RecordReader(Reader):
    framing: Framing = LINES
    counts_blanks = True  # a record with nothing in it is an empty record, and not just a separator
    longest: int | None = None  # bytes in a record, if fewer than the general limit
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

    def columns(self, block: Block) -> dict[str, pa.Array] | None:
        """`outline` for a whole block at once, if each of its lines is a sound raw document."""
        return None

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
        if block.size >= _SMALL_BLOCK_BYTES and (columns := self.columns(block)) is not None:
            add_fields(
                self.fields, ((n, column.type) for n, column in columns.items() if n not in SCHEMA_NAMES)
            )
            if "doc_id" in columns:
                for offset, given in zip(_line_offsets(block), columns["doc_id"].to_pylist(), strict=False):
                    self.note_id({"doc_id": given}, offset)
            return
        rows = []
        for record in self.records(block):
            try:
                row = self.outline(self._tidied(record).decode(errors="replace"), record.line)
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
        if block.size >= _SMALL_BLOCK_BYTES and (columns := self.columns(block)) is not None:
            with suppress(*CONVERSION_ERRORS):  # then one by one, to find the record at fault
                yield self._chunk_of_columns(columns, block, span)
                return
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

    def _chunk_of_columns(self, columns: dict[str, pa.Array], block: Block, span: Span) -> Chunk:
        count = len(columns["text"])
        if "doc_id" in columns:
            copies = map(span.copies.get, _line_offsets(block)) if span.copies else repeat(None)
            lines = range(block.line, block.line + count)
            ids = pa.array(map(self.doc_id, columns["doc_id"].to_pylist(), lines, copies), pa.string())
        else:
            numbers = pa.array(np.arange(block.line, block.line + count)).cast(pa.string())
            ids = pc.binary_join_element_wise(self.source.name, numbers, ":")
        own = {c.name: conform(columns.get(c.name, pa.nulls(count, c.type)), c.type) for c in self.metadata}
        return self.chunk_of_documents(pa.table({"doc_id": ids, "text": columns["text"]} | own))

    def records(self, block: Block) -> Iterator[Block]:
        start, line = 0, block.line
        for end in chain(self.framing.ends(block.data, True), [block.size]):
            if not self.counts_blanks and (blank := _BLANK_LINES.match(block.data, start, end)):
                start, line = blank.end(), line + count_lines(blank[0])
            if start < end:
                data = block.data[start:end]
                yield Block(block.offset + start, line, data, end - start)
                start, line = end, line + count_lines(data)

    def _tidied(self, record: Block) -> bytes:
        if self.longest and record.size > self.longest:
            raise ValueError(f"the sentence is longer than the limit of {self.longest >> 20} MiB")
        return tidy(record.data)

    def _parse(self, record: Block) -> Row | None:
        data = self._tidied(record)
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


def lines_of(block: Block) -> pa.Array | None:
    """The lines, each with its end, or None if one is not valid UTF-8."""
    data = tidy(block.data)
    data += b"" if data.endswith(b"\n") else b"\n"
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1
    offsets = np.concatenate([[0], ends]).astype(np.int32)
    lines = pa.StringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(data))
    try:
        lines.validate(full=True)
    except pa.ArrowInvalid:
        return None
    return lines


def _line_offsets(block: Block) -> Iterator[int]:
    return accumulate(map(len, block.data.splitlines(keepends=True)), initial=block.offset)


class SentenceReader(RecordReader):
    """For tagged formats in which a file is a document, and a record is a sentence of it."""

    counts_blanks = False
    longest = limits.SENTENCE_BYTES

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
