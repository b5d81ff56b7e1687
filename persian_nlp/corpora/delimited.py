"""CSV and TSV, as programs and spreadsheets write them.

The `csv` module cannot say which bytes a row came from, nor go on after a quote that is never closed.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from persian_nlp.corpora import limits
from persian_nlp.corpora.blocks import LINE_END, Block, BlockCutter, Framing
from persian_nlp.corpora.encodings import tidy
from persian_nlp.corpora.fields import FieldRoles, Row, fold
from persian_nlp.corpora.reader import Span
from persian_nlp.corpora.record_reader import RecordReader, lines_of
from persian_nlp.errors import InputError

DELIMITERS = ",\t;|،؛"
_HEADER_SEARCH_BYTES, _HEADER_SEARCH_ROWS = 1 << 18, 100
_QUOTED = r' *"([^"]*(?:""[^"]*)*)'


class Dialect(Framing):
    """A row ends at a line end outside quotes. A row whose quotes are wrong is one line long."""

    def __init__(self, delimiter: str) -> None:
        super().__init__(LINE_END)
        self.delimiter = delimiter
        mark = re.escape(delimiter)
        bare = rf"[^{mark}\r\n]*" if delimiter.isascii() else rf"(?:(?!{mark})[^\r\n])*"
        cell = rf'(?:{_QUOTED}" *|(?! *")({bare}))'
        cells = f"(?:\ufeff)?(?:{cell}{mark})*"
        self._row = re.compile(f"{cells}{cell}".encode() + rb"(?:" + LINE_END + rb"|\Z)")
        self._open_row = re.compile(rf"{cells}{_QUOTED}\Z".encode())
        self._cell = re.compile(rf"{cell}(?:({mark})|\Z)")

    def ends(self, data: bytes | bytearray, final: bool, start: int = 0) -> Iterator[int]:
        assert self.ending
        at = 0
        while True:
            if at < start:  # the lines before the next quote need no look
                quote = data.find(b'"', at, start)
                at = max(at, data.rfind(b"\n", at, start if quote < 0 else quote) + 1)
            if not (line := self.ending.search(data, at)):
                return
            end = line.end()
            if data.find(b'"', at, end) >= 0:
                row = self._row.match(data, at)
                if not final and (row.end() == len(data) if row else self._open_row.match(data, at)):
                    return
                end = row.end() if row else end
            at = end
            if at > start:
                yield at

    def cells(self, text: str) -> list[str]:
        text = text.removesuffix("\n")
        if '"' not in text:
            return text.split(self.delimiter, limits.FIELDS)
        cells: list[str] = []
        at = 0
        while (cell := self._cell.match(text, at)) and len(cells) <= limits.FIELDS:
            cells.append(cell[2] if cell[1] is None else cell[1].replace('""', '"'))
            if cell[3] is None:
                return cells
            at = cell.end()
        if self.delimiter == "\t":  # TSV is often written with no quoting at all
            return text.split("\t", limits.FIELDS)
        raise ValueError("a quoted field is not closed, or text follows its closing quote")


_dialect = lru_cache(maxsize=16)(Dialect)


class DelimitedReader(RecordReader):
    @property
    def framing(self) -> Dialect:  # type: ignore[override]
        return _dialect(self.facts["delimiter"])

    def survey(self, head: str, size: int) -> list[Span]:
        return super().survey(head, size) if head.strip() else []

    def start(self, head: str) -> Span:
        """The header is the first row that names the text column, so a title may stand above it."""
        chosen = self.options.delimiter
        delimiters = DELIMITERS if chosen is None else "\t" if len(chosen) > 1 else chosen
        if chosen is None and self.source.format == "tsv":
            delimiters = "\t" + delimiters
        tops = {delimiter: list(self._top_rows(delimiter)) for delimiter in delimiters}
        wanted = fold(self.options.text_field)
        headers = [
            (len(cells) == 1, row.line, -len(cells), delimiters.index(delimiter), row, cells)
            for delimiter, rows in tops.items()
            for row, cells in rows
            if wanted in map(fold, cells)
        ]
        if not headers:
            widest = max((cells for rows in tops.values() for _, cells in rows[:1]), key=len, default=[])
            raise InputError(
                f"no column {self.options.text_field!r} among {', '.join(widest)[:200]}: name the text with "
                "--text-field, or give --delimiter, or --input-format text if there is no header"
            )
        *_, delimiter, row, cells = min(headers)
        cells = [cell.strip() for cell in cells]
        names = _column_names(cells)
        roles = FieldRoles.choose(names, False, self.options)
        roles.require(names, self.options)
        self.facts |= {"delimiter": delimiters[delimiter], "header": cells, "names": names, "roles": roles}
        return Span(row.offset + row.size, line=row.line + tidy(row.data).count(b"\n"))

    def _top_rows(self, delimiter: str) -> Iterator[tuple[Block, list[str]]]:
        dialect, pieces = _dialect(delimiter), self.opener.pieces(self.source)
        for row in islice(BlockCutter(pieces, dialect, 1, 0, 1, _HEADER_SEARCH_BYTES), _HEADER_SEARCH_ROWS):
            try:
                cells = dialect.cells(tidy(row.data).decode(errors="replace"))
            except ValueError:
                continue
            if any(map(str.strip, cells)):
                yield row, cells
                if len(cells) > 1 and fold(self.options.text_field) in map(fold, cells):
                    return

    def records(self, block: Block) -> Iterator[Block]:
        tabs = len(self.facts["names"]) - 1 if self.facts["delimiter"] == "\t" else 0
        for record in super().records(block):
            lines = record.data.splitlines(keepends=True) if tabs and b'"' in record.data else []
            if len(lines) < 2 or any(line.count(b"\t") != tabs for line in lines):
                yield record
                continue
            # Every line is a whole row, so the quotes belong to the text.
            offset = record.offset
            for number, line in enumerate(lines, record.line):
                yield Block(offset, number, line, len(line))
                offset += len(line)

    def columns(self, block: Block) -> dict[str, pa.Array] | None:
        """Arrow parses a block in which every line is a whole row, quoted by the book."""
        names, header, mark = self.facts["names"], self.facts["header"], self.facts["delimiter"]
        lines = lines_of(block) if all(header) and mark.isascii() else None
        code = f"\\x{ord(mark):02x}"
        cell = f'(?:"(?:[^"]|"")*"|[^"{code}]*)'
        if (
            lines is None
            or not pc.all(pc.match_substring_regex(lines, f"^{cell}(?:{code}{cell})*\n$")).as_py()
        ):
            return None
        data = lines.buffers()[2]
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(data),
                arrow_csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
                arrow_csv.ParseOptions(delimiter=mark),
                arrow_csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.string())),
            )
        except pa.ArrowInvalid:
            return None
        cells = [pc.utf8_trim_whitespace(column.combine_chunks()) for column in table.columns]
        if len(table) != len(lines) or pc.any(pc.equal(cells[0], header[0])).as_py():
            return None
        values = [pc.if_else(pc.equal(column, ""), None, column) for column in cells]
        return self.facts["roles"].rename(dict(zip(names, values, strict=True)))

    def outline(self, text: str, line: int) -> Row | None:
        names, header = self.facts["names"], self.facts["header"]
        cells = self.framing.cells(text)
        if len(names) == 1 < len(cells) and not text.startswith('"'):
            cells = [text]
        cells = [cell.strip() for cell in cells]
        if not any(cells) or (len(names) > 1 and cells == header):
            return None
        if any(header[len(cells) :]) or any(cells[len(names) :]):
            raise ValueError(f"the row has {len(cells)} fields and the header has {len(names)}")
        values = zip(names, header, cells, strict=False)
        return self.facts["roles"].rename(
            {name: cell or None for name, title, cell in values if cell or title}
        )


def _column_names(header: list[str]) -> list[str]:
    names: list[str] = []
    for number, cell in enumerate(header, 1):
        name = cell or f"column_{number}"
        while name in names:
            name += f"_{number}"
        names.append(name)
    return names
