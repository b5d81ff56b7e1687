"""The Bijankhan corpus, in its 40-tag and fine-tag editions: a word and its tag in each line."""

from __future__ import annotations

import re
from functools import lru_cache

from persian_nlp.corpora.alignment import spaced
from persian_nlp.corpora.blocks import LINE_END, Framing
from persian_nlp.corpora.fields import Row
from persian_nlp.corpora.record_reader import SentenceReader
from persian_nlp.corpora.tagsets import labelled

_GAP = re.compile(r"\t[ \t]*| [ \t]+")
_TAG = re.compile(r"[A-Z][A-Z0-9_,]*|\d+", re.ASCII)
_FINE_TAG = re.compile(r"[_,]GEN\b|N_(?:SING|PL)_|P_GENR")
_SEPARATORS = ("#", "*")


def word_and_tag(line: str, *, ignore_middle: bool = True) -> tuple[str, str]:
    """The first and the last field. One space parts them only in a line with no wider gap."""
    fields = _GAP.split(line.strip())
    if len(fields) == 1:
        fields = line.split()
        end = len(fields) - 1
        while end > 1 and _TAG.fullmatch(fields[end - 1]) and not fields[end - 1].isdigit():
            end -= 1
        fields[:end] = [" ".join(fields[:end])] if end else []
    if len(fields) < 2 or not all(map(_TAG.fullmatch, fields[-1:] if ignore_middle else fields[1:])):
        raise ValueError(f"not a word and a tag: {line[:60]!r}")
    return fields[0], fields[-1]


class BijankhanReader(SentenceReader):
    """A topic header opens a document. The state is its line, its topic and the sentences since."""

    framing = Framing(
        rb"(?:(?:[.!#*](?<![^\s\xbf].)|\xd8\x9f(?<!\S..))[ \t]+(?:[!-~]+[ \t]+){0,3}(?:DELM|\d+)|SUBJ)[ \t]*"
        + LINE_END
    )

    def outline(self, text: str, line: int) -> Row | None:
        if "ezafe" not in self.facts and _FINE_TAG.search(text):
            self.facts["ezafe"] = True
        opened, topic, index = self.state or (None, None, 0)
        row = None
        if self.has_words(text):
            name = self.source.name
            row = {"doc_id": f"{name}:{opened}" if opened else name, "sent_index": index}
            row |= {"topic": topic} if topic else {}
            self.state = opened, topic, index + 1
        *above, last = text.rstrip().split("\n")
        if last.split()[-1:] == ["SUBJ"]:
            self.state = line + len(above), last.removesuffix("SUBJ").strip("! \t"), 0
        return row

    def has_words(self, text: str) -> bool:
        return any(_is_word(line.split()) for line in text.split("\n"))

    def content(self, text: str) -> Row:
        is_lbl = ".lbl" in self.source.name.lower()
        pairs = filter(None, [_word_of(line, is_lbl) for line in text.split("\n")])
        forms, tags = zip(*pairs, strict=True)
        return spaced(list(forms)) | labelled(
            "bijankhan", tags, forms, self.options.tagset, "ezafe" in self.facts
        )


@lru_cache(maxsize=1 << 15)
def _word_of(line: str, ignore_middle: bool) -> tuple[str, str] | None:
    return word_and_tag(line, ignore_middle=ignore_middle) if _is_word(line.split()) else None


def _is_word(fields: list[str]) -> bool:
    if not fields or fields[-1] == "SUBJ":
        return False
    return not (fields[0] in _SEPARATORS and (fields[-1] == "DELM" or fields[-1].isdigit()))
