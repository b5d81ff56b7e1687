"""Reads the Quranic Arabic Corpus's table whole, with the standard spelling if it lies beside it."""

from __future__ import annotations

import posixpath
from collections.abc import Iterator

import pyarrow as pa

from persian_nlp.corpora.blocks import WHOLE, Block
from persian_nlp.corpora.chunks import Chunk, Rejected
from persian_nlp.corpora.encodings import tidy
from persian_nlp.corpora.fields import Row
from persian_nlp.corpora.limits import SAMPLE_BYTES
from persian_nlp.corpora.quran import STANDARD_SPELLING, read_quran
from persian_nlp.corpora.reader import Span
from persian_nlp.corpora.record_reader import RecordReader
from persian_nlp.corpora.sources import Source, compression_of
from persian_nlp.errors import InputError

_SURAS = 114


class QuranReader(RecordReader):
    framing = WHOLE

    def outline(self, text: str, line: int) -> Row | None:
        return None

    def survey_block(self, block: Block) -> None:
        for sura in range(1, _SURAS + 1):
            self.note_id({"doc_id": sura}, sura)

    def read_block(self, block: Block, span: Span) -> Iterator[Chunk]:
        name = self.source.name
        try:
            table = read_quran(tidy(block.data).decode(), self._standard_spelling()).to_arrow()
        except (InputError, ValueError) as error:
            yield Chunk(rejected=[Rejected(name, 0, str(error), block.data[:SAMPLE_BYTES])])
            return
        ids = pa.array(
            [self.doc_id(sura, 0, span.copies.get(int(sura))) for sura in table["doc_id"].to_pylist()],
            pa.string(),
        )
        table = table.set_column(0, "doc_id", ids)
        for column in self.metadata:
            table = table.append_column(column.name, pa.nulls(len(table), column.type))
        yield Chunk(sentences=table)

    def _standard_spelling(self) -> str | None:
        beside = posixpath.join(posixpath.dirname(self.source.path), STANDARD_SPELLING)
        for file in self.opener.storage.match(beside) or self.opener.storage.match(
            beside.removesuffix(".gz")
        ):
            with self.opener.storage.open(file.path) as stored:
                source = Source(
                    file.path, STANDARD_SPELLING, file.size, compression=compression_of(stored.read(16))
                )
            return tidy(b"".join(self.opener.pieces(source))).decode()
        return None
