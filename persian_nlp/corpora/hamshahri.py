"""The Hamshahri 2 collection: news articles in XML."""

from __future__ import annotations

import re
from xml.etree import ElementTree

from persian_nlp.corpora.blocks import Framing
from persian_nlp.corpora.fields import FieldRoles, Row
from persian_nlp.corpora.plain_text import join_lines
from persian_nlp.corpora.reader import Span
from persian_nlp.corpora.record_reader import RecordReader
from persian_nlp.errors import InputError

_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_OPENING = re.compile(r"<DOC[\s>]")
_ROOT_END = re.compile(r"</HAMSHAHRI\d*\s*>", re.I)
_NAMES = {"DOCID": "doc_id", "CAT": "category"}


class HamshahriReader(RecordReader):
    """Each DOC is parsed by itself. So a malformed one costs no other, and the parser never sees a DTD."""

    framing = Framing(rb"[>\s](?=<DOC[\s>])")
    counts_blanks = False

    def start(self, head: str) -> Span:
        if "<HAMSHAHRI" not in head and not _OPENING.search(head):
            raise InputError("no DOC element: correct --input-format")
        return Span()

    def outline(self, text: str, line: int) -> Row | None:
        if not _OPENING.match(text):
            if "<TEXT" in text or (not text.lstrip().startswith("<") and text.strip()):
                raise ValueError("malformed XML: text outside any DOC")
            return None
        try:
            article = ElementTree.fromstring(_ROOT_END.split(text)[0] if text.count("<TEXT") < 2 else text)
        except ElementTree.ParseError as error:
            raise ValueError(f"malformed XML: {error} of the DOC") from None
        record: Row = {}
        for element in article:
            # Children, such as IMAGE, hold file names and not words.
            value = join_lines("".join([element.text or "", *(child.tail or "" for child in element)]))
            name = _field_name(element)
            record[name] = f"{record[name]}\n{value}" if name in record else value
        if "doc_id" not in record:
            raise ValueError("the DOC has no DOCID")
        record.setdefault("text", "")
        roles = FieldRoles.choose(record, False, self.options)
        if roles.text not in record:
            raise ValueError(f"the DOC has no field {roles.text!r}")
        return roles.rename(record if roles.id in record else record | {roles.id: record["doc_id"]})


def _field_name(element: ElementTree.Element) -> str:
    name = _NAMES.get(element.tag, element.tag.lower())
    variant = element.get(_LANGUAGE) or element.get("calender") or element.get("calendar") or ""
    return name if variant.lower() in ("", "western") else f"{name}_{variant.lower()}"
