"""Peykareh: two fields to ignore, the coarse tag, the full tag and the parts of a word, in each line."""

from __future__ import annotations

from persian_nlp.corpora.alignment import spaced
from persian_nlp.corpora.blocks import LINE_END, Framing
from persian_nlp.corpora.fields import Row
from persian_nlp.corpora.record_reader import SentenceReader
from persian_nlp.corpora.tagsets import labelled

_ZWNJ = "\u200c"


class PeykarehReader(SentenceReader):
    framing = Framing(rb"PUNC[ \t]+(?:[.!?#]|\xd8\x9f)[ \t]*" + LINE_END)

    def has_words(self, text: str) -> bool:
        return any(_is_word(line.split()) for line in text.split("\n"))

    def content(self, text: str) -> Row:
        forms, tags = [], []
        for fields in filter(_is_word, map(str.split, text.split("\n"))):
            if len(fields) < 5 or not fields[3].isascii():
                raise ValueError(f"not four fields and a word: {' '.join(fields)[:60]!r}")
            coarse, full = fields[2:4]
            forms.append(_ZWNJ.join(fields[4:]))
            tags.append(full if full.split(",")[0] == coarse else f"{coarse},{full}")
        return spaced(forms) | labelled("peykareh", tags, forms, self.options.tagset, True)


def _is_word(fields: list[str]) -> bool:
    return bool(fields) and fields[3:] != ["PUNC", "#"]
