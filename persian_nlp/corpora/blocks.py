"""Cuts a stream of bytes at record boundaries, in linear time and bounded memory."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from persian_nlp.corpora import limits
from persian_nlp.corpora.sources import DamagedError

LINE_END = rb"(?:\r\n|\n|\r(?!\n))"
_LOOKAHEAD = 64  # no ending looks further than this past itself


class Block(NamedTuple):
    """Whole records, or with a `fault` the start of one that cannot be had whole."""

    offset: int
    line: int
    data: bytes
    size: int
    fault: str | None = None


class Framing:
    """Records that end where a pattern matches. Without a pattern, the file is one record."""

    def __init__(self, ending: bytes | None) -> None:
        self.ending = re.compile(ending) if ending else None

    def ends(self, data: bytes | bytearray, final: bool, start: int = 0) -> Iterator[int]:
        """Record ends, from about `start` on. `data` begins with a record; more follows unless `final`."""
        return (match.end() for match in self.ending.finditer(data, start)) if self.ending else iter(())


LINES = Framing(LINE_END)
PARAGRAPHS = Framing(LINE_END + rb"[ \t]*" + LINE_END)
WHOLE = Framing(None)


def count_lines(data: bytes | bytearray) -> int:
    return data.count(b"\n") + (data.count(b"\r") - data.count(b"\r\n") if b"\r" in data else 0)


class BlockCutter:
    """Iterates over blocks of at least `size` bytes, and stops after `length` bytes if that is given."""

    def __init__(
        self, pieces: Iterator[bytes], framing: Framing, size: int, offset: int, line: int, length: int | None
    ) -> None:
        self._pieces, self._framing, self._size = pieces, framing, size
        self._offset, self._line, self._left = offset, line, length
        self._buffer = bytearray()
        self._final = False
        self._damage: str | None = None

    def __iter__(self) -> Iterator[Block]:
        while True:
            self._fill(self._size + 2 * _LOOKAHEAD)
            while not (end := self._first_end(self._size - 1)) and not self._final and not self._is_full():
                self._fill(min(2 * len(self._buffer), limits.RECORD_BYTES + 2 * _LOOKAHEAD))
            if not end and self._final and not self._damage:
                end = len(self._buffer)
            if not 0 < end <= limits.RECORD_BYTES:
                end = max((end for end in self._ends(0) if end <= limits.RECORD_BYTES), default=0)
            if end:
                yield self._take(end)
            elif len(self._buffer) > limits.RECORD_BYTES:
                yield self._skip_record()
            else:
                if self._damage:
                    yield self._take(len(self._buffer))._replace(fault=self._damage)
                return

    def _is_full(self) -> bool:
        return len(self._buffer) > limits.RECORD_BYTES + _LOOKAHEAD

    def _fill(self, size: int) -> None:
        while len(self._buffer) < size and not self._final:
            try:
                piece = next(self._pieces, b"")
            except DamagedError as error:
                piece, self._damage = b"", str(error)
            if self._left is not None:
                piece = piece[: self._left]
                self._left -= len(piece)
            self._buffer += piece
            self._final = not piece or self._left == 0

    def _ends(self, start: int, framing: Framing | None = None) -> Iterator[int]:
        """Only ends that more input could not move: a CR may be half of a CRLF."""
        settled = len(self._buffer) - (0 if self._final else _LOOKAHEAD)
        ends = (framing or self._framing).ends(self._buffer, self._final, start)
        return (end for end in ends if end <= settled)

    def _first_end(self, start: int, framing: Framing | None = None) -> int:
        return next(self._ends(start, framing), 0)

    def _take(self, size: int) -> Block:
        with memoryview(self._buffer) as view:
            block = Block(self._offset, self._line, bytes(view[:size]), size)
        del self._buffer[:size]
        self._offset += size
        self._line += count_lines(block.data)
        return block

    def _skip_record(self) -> Block:
        offset, line, sample = self._offset, self._line, bytes(self._buffer[: limits.SAMPLE_BYTES])
        plain = Framing(self._framing.ending.pattern if self._framing.ending else None)
        while not (end := self._first_end(0, plain)) and not self._final:
            size = max(len(self._buffer) - 4 * _LOOKAHEAD, 1)
            self._take(size + (self._buffer[size - 1 : size + 1] == b"\r\n"))
            self._fill(1 << 20)
        self._take(end or len(self._buffer))
        fault = f"the record is longer than the limit of {limits.RECORD_BYTES >> 20} MiB"
        return Block(offset, line, sample[: self._offset - offset], self._offset - offset, fault)
