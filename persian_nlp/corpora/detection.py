"""Tells a file's compression, encoding and format from its first bytes and its name."""

from __future__ import annotations

import codecs
import re
import string
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace

from persian_nlp.corpora.bijankhan import word_and_tag
from persian_nlp.corpora.conllu import COLUMNS
from persian_nlp.corpora.delimited import DELIMITERS
from persian_nlp.corpora.encodings import UTF8, detect_encoding, tidy, to_utf8
from persian_nlp.corpora.fields import fold
from persian_nlp.corpora.options import ReadOptions
from persian_nlp.corpora.sources import DamagedError, Opener, Source
from persian_nlp.corpora.tagged_text import sampled_tags
from persian_nlp.corpora.tagsets import label, tagset_of
from persian_nlp.errors import InputError

_BINARY_FORMATS = {b"PAR1": "parquet", b"Obj\x01": "avro"}
_FOREIGN_SIGNATURES = re.compile(
    rb"%PDF-|\{\\rtf|\xd0\xcf\x11\xe0|Rar!\x1a|7z\xbc\xaf|PK\x03\x04|.{257}ustar[ \0]", re.S
)
_EXTENSIONS = {
    **{
        name: name
        for name in ("jsonl", "csv", "tsv", "parquet", "avro", "conllu", "conll2009", "propositions")
    },
    "json": "jsonl",
    "ndjson": "jsonl",
    "tab": "tsv",
    "lbl": "bijankhan",
}
_PACKED_EXTENSION = re.compile(r"\.(?:gz|bz2|xz|zst|zstd)$")
_MARKED_FORMATS = {
    "openiti": re.compile(r"\s*(?:#+OpenITI#|#META#)"),
    "hamshahri": re.compile(r"\s*(?=<)(?s:.*?)<(?:HAMSHAHRI|DOC>\s*<DOC(?:ID|NO))"),
    "quran": re.compile(r"tid\t.*\bimlaai_token\b"),
    "jsonl": re.compile(r'\s*\{\s*"[^"\n]*"\s*:'),
}
_SIGN_OF_TAGS = re.compile(r"[A-Z/\t]")
_NO_ACRONYM = re.compile(r"[^\W\dA-Z_]")
_WORD_LINE = re.compile(r"\d+(?:[-.]\d+)?\t")
_PEYKAREH_LINE = re.compile(r"\S+\s+\S+\s+([A-Z]+)\s+[A-Z][A-Z0-9,_-]*\s+\S")
_LISTED_TAG = re.compile(r"[A-Z][A-Z0-9_,$+-]*|[.,:()]|''|``")
_BIJANKHAN_TAG = re.compile(r"\b(?:DELM|[A-Z]{1,3}_[A-Z0-9_]+)\b")
_TAG_ENDINGS = string.ascii_uppercase + string.digits
_SAMPLED_LINES, _SAMPLED_CHARACTERS = 40, 8 << 10


def identify(source: Source, options: ReadOptions, opener: Opener) -> tuple[Source, str]:
    """The source with its encoding and format, and its first text. Raises InputError if it is unreadable."""
    with closing(opener.pieces(source)) as pieces:
        head = next(pieces, b"")
        extension = _EXTENSIONS.get(_PACKED_EXTENSION.sub("", source.name.lower()).rpartition(".")[2])
        named = options.input_format or _BINARY_FORMATS.get(head[:4])
        if head and (named or extension) in _BINARY_FORMATS.values():
            return replace(source, format=named or extension or ""), ""
        if head[:4] in _BINARY_FORMATS:
            raise InputError(f"it is {_BINARY_FORMATS[head[:4]]}, not {named}: correct --input-format")
        if _FOREIGN_SIGNATURES.match(head):
            raise InputError("a document or an archive that is not read: unpack it, or save it as text")
        encoding = detect_encoding(head, _undamaged(pieces), options.encoding)
    data = head if encoding == UTF8 else next(to_utf8([head], encoding))
    text = codecs.utf_8_decode(tidy(data[: 4 * _SAMPLED_CHARACTERS]), "replace")[0]
    found = (named or format_of(text, extension, options)) if head else "text"
    if (encoding, found) != (source.encoding, source.format):
        source = replace(source, encoding=encoding, format=found)
    return source, text


def _undamaged(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Damage further on costs only what follows it, and the reader reports it."""
    with suppress(DamagedError):
        yield from pieces


def format_of(head: str, extension: str | None, options: ReadOptions) -> str:
    """A layout that the content shows outranks the extension, since corpora come as .txt, .tsv or nothing."""
    if extension in ("jsonl", "csv"):
        return extension
    for name, pattern in _MARKED_FORMATS.items():
        if pattern.match(head):
            return name
    lines = [line for line in map(str.strip, head[:_SAMPLED_CHARACTERS].split("\n")) if line][:_SAMPLED_LINES]
    if not lines:
        return "text"
    if head.lstrip().startswith("<?xml"):
        raise InputError("XML that is not Hamshahri's: extract the text, or give --input-format text")
    if _names_text_column(lines[0], options):
        return "tsv" if "\t" in lines[0] else "csv"
    if not _SIGN_OF_TAGS.search(head, 0, _SAMPLED_CHARACTERS):
        return extension or "text"
    return _treebank_format(head, extension) or _tagged_format(lines) or extension or "text"


def _names_text_column(line: str, options: ReadOptions) -> bool:
    wanted = fold(options.text_field)
    if wanted not in fold(line[:1000]):
        return False
    rows = ([fold(cell).strip('"') for cell in line.split(mark)] for mark in DELIMITERS)
    return any(
        len(cells) > 1 and wanted in cells and all(cell.count(" ") < 2 for cell in cells) for cells in rows
    )


def _most(items: Sequence[str], test: Callable[[str], object], share: float = 0.75) -> bool:
    allowed = len(items) * (1 - share)
    for item in items:
        allowed -= not test(item)
        if allowed < 0:
            return False
    return bool(items)


def _treebank_format(head: str, extension: str | None) -> str | None:
    if "\t" not in head:
        return None
    lines = [line for line in map(str.strip, head.split("\n")) if line and line[0] != "#"][:_SAMPLED_LINES]
    if not _most(lines, lambda line: _WORD_LINE.match(line) and line.count("\t") >= COLUMNS - 1, 0.5):
        return None
    words = [cells for line in lines if (cells := line.split("\t"))[0].isdigit() and len(cells) >= COLUMNS]
    if words and extension != "propositions" and all(map(_is_conll2009_line, words)):
        return "conll2009"
    if sum(len(cells) > COLUMNS for cells in words) > len(words) / 2:
        return "propositions"
    coarse = [cells[3] for cells in words]
    is_dadegan = "attachment=" in head or tagset_of(coarse) not in ("upos", None)
    return "dadegan" if is_dadegan and extension != "conllu" and "# text" not in head else "conllu"


def _is_conll2009_line(cells: Sequence[str]) -> bool:
    """Its heads are in the ninth column, where CoNLL-U has its enhanced graph."""
    has_head = len(cells) >= 14 and (cells[8].isdigit() or cells[8] == cells[7] == "_")
    return has_head and cells[12] in ("Y", "_")


def _tagged_format(lines: Sequence[str]) -> str | None:
    if _most(lines, lambda line: (row := _PEYKAREH_LINE.match(line)) and label("peykareh", row[1], "").upos):
        return "peykareh"
    if _most(lines, _is_bijankhan_line):
        return "bijankhan"
    if len(lines) > 3 and _most(lines, _has_bijankhan_tag, 0.6) and "/" not in lines[0]:
        raise InputError(
            "Bijankhan's tags, but not as word, tab, tag: save it so, or give --input-format text"
        )
    tags = sampled_tags(" ".join(lines)) if _most(lines, lambda line: "/" in line) else []
    if len(tags) > 1 and _most(tags, bool):
        tagset = tagset_of(tags)
        has_words = any(map(_NO_ACRONYM.search, lines))  # TCP/IP is no word with an unknown tag
        if tagset or (has_words and _most(tags, _LISTED_TAG.fullmatch)):
            return "brown" if tagset == "brown" else "tagged"
    return None


def _has_bijankhan_tag(line: str) -> bool:
    found = _BIJANKHAN_TAG.search(line) if len(line) < 100 else None
    return bool(found and label("bijankhan", found[0], "").upos)


def _is_bijankhan_line(line: str) -> bool:
    try:
        tag = word_and_tag(line)[1] if len(line) < 200 and line[-1] in _TAG_ENDINGS else ""
    except ValueError:
        return False
    return tag == "SUBJ" or label("bijankhan", tag, "").upos is not None
