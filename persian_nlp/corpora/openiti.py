"""Books in OpenITI's markup. Each paragraph or heading is a document."""

from __future__ import annotations

import re

from persian_nlp.corpora.blocks import LINE_END, Framing
from persian_nlp.corpora.fields import Row
from persian_nlp.corpora.record_reader import RecordReader

_HEADER_LINE = re.compile(r"^(?:#META#|#+OpenITI#).*", re.M)
_OPENING = re.compile(r"#+ ?(?:\|+[A-Z]*\|?|\$+(?:[A-Z_]+\$)?|@(?= ))?")
_MARKUP = re.compile(r"^~~|Page(?:Beg|End)?V\d+P\d+[AB]?|\bms[A-Z]?\d+|Milestone\d+|%~%|@[A-Z]+\d*@?", re.M)


class OpenitiReader(RecordReader):
    framing = Framing(LINE_END + rb"(?=#)")
    counts_blanks = False

    def outline(self, text: str, line: int) -> Row | None:
        text = _HEADER_LINE.sub("", text).strip()
        if not text:
            return None
        opening = _OPENING.match(text)
        words = " ".join(_MARKUP.sub(" ", text[opening.end() if opening else 0 :]).split())
        if text.startswith("### |"):
            self.state = words or None
        return {"text": words, "section": self.state}
