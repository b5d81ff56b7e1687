"""Reads CoNLL-U, and the two layouts for semantic roles that are built like it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from persian_nlp.corpora import conllu_misc as misc
from persian_nlp.corpora.alignment import Token, align, spaced
from persian_nlp.corpora.blocks import PARAGRAPHS
from persian_nlp.corpora.fields import SCHEMA_NAMES, Row, parse_json
from persian_nlp.corpora.propositions import add_propositions, parse_conll2009
from persian_nlp.corpora.reader import Reader
from persian_nlp.corpora.record_reader import SentenceReader
from persian_nlp.corpora.tagsets import retag_perdt
from persian_nlp.records import SPARSE_COLUMNS

COLUMNS = 10
_WORD_LINE = re.compile(r"^[ \t]*[^#\s]", re.M)
_OTHER_ID = re.compile(r"(\d{1,9})(?:-(\d{1,9})|\.\d+)", re.ASCII)
_OWN_COMMENT = re.compile(f"^{misc.OWN_COMMENT}(.*)", re.M)
_OWN_KEY = re.compile(rf"[\t|](?:{'|'.join(misc.MISC_KEYS.values())})=")
_COLUMN_OF_KEY = {key: column for column, key in misc.MISC_KEYS.items()}
# Without a declaration, a layer counts as annotated if the file shows it anywhere.
_EVIDENCE = {name: re.compile(f"{misc.MISC_KEYS[name]}=") for name in ("ezafe", *SPARSE_COLUMNS)} | {
    "feats": re.compile(r"=[^\t\n]*\t[\d_]+\t")  # a value, and then the head
}


def cells_of(text: str) -> list[list[str]]:
    return [line.split("\t") for line in map(str.strip, text.split("\n")) if line and line[0] != "#"]


def word_columns(words: Sequence[Sequence[str]], *, wider: bool = False) -> list[tuple[str, ...]]:
    """The first ten columns. Raises ValueError unless the words have them and are numbered from 1."""
    if not words:
        raise ValueError("the sentence has no words")
    for number, cells in enumerate(words, 1):
        if len(cells) < COLUMNS or (len(cells) > COLUMNS and not wider):
            raise ValueError(f"word {number} has {len(cells)} tab-separated columns, not {COLUMNS}")
        if cells[0] != str(number):
            raise ValueError(f"word {number} is numbered {cells[0][:20]!r}")
    columns = list(zip(*words, strict=False))[:COLUMNS]
    if not all(columns[1]):
        raise ValueError("a word is empty")
    return columns


def heads_of(cells: Sequence[str]) -> list[int | None] | None:
    try:
        return [None if cell == "_" else int(cell) for cell in cells] if _labels(cells) else None
    except ValueError:
        raise ValueError("a head is not a number") from None


def _labels(cells: Sequence[str]) -> list[str | None] | None:
    return [None if cell in ("_", "") else cell for cell in cells] if cells.count("_") < len(cells) else None


class _Place(NamedTuple):
    doc_id: str | None = None  # None unless the file names the document
    sent_index: int = 0
    layers: tuple[str, ...] | None = None  # None until the file declares them
    opened: int | None = None  # the line of the last `newdoc`


class ConlluReader(SentenceReader):
    framing = PARAGRAPHS

    def note_id(self, row: Row, offset: int) -> None:
        if self.state.doc_id is not None:
            Reader.note_id(self, row, offset)

    def outline(self, text: str, line: int) -> Row | None:
        place = self.state or _Place()
        if "newdoc" in text and (opening := misc.NEW_DOCUMENT.search(text)):
            place = self.state = _Place((opening[1] or "").strip() or None, 0, place.layers, line)
        if not _WORD_LINE.search(text):
            return None
        own = _own_comment(text)
        if own:
            place = place._replace(
                doc_id=own.get("doc_id", place.doc_id), layers=own.get("layers", place.layers)
            )
            if place.doc_id and "sent_index" in own:
                place = place._replace(sent_index=own["sent_index"])
        self.state = place._replace(sent_index=place.sent_index + 1)
        for layer, evidence in _EVIDENCE.items() if place.layers is None else ():
            if layer not in self.facts and evidence.search(text):
                self.facts[layer] = True
        row = {name: value for name, value in own.get("metadata", {}).items() if name not in SCHEMA_NAMES}
        row |= {name: own[name] for name in misc.STRUCTURES if name in own}
        unnamed = f"{self.source.name}:{place.opened}" if place.opened else self.source.name
        return row | {"doc_id": place.doc_id or unnamed, "sent_index": place.sent_index}

    def content(self, text: str) -> Row:
        layers = self.facts if self.state.layers is None else self.state.layers
        words, ranges, extra_lines = _sorted_lines(cells_of(text))
        with_roles = self.source.format == "propositions"
        _, forms, lemmas, upos, xpos, feats, heads, deprels, deps, notes = word_columns(
            words, wider=with_roles
        )
        comments = [line for line in map(str.strip, text.split("\n")) if line[:1] == "#"]
        written = misc.TEXT.search(text)
        row = align(_tokens(forms, notes, ranges), written[1].strip() if written else None) | _exact(comments)
        row |= {
            "lemma": _lemmas(lemmas, forms),
            "upos": _labels(upos),
            "xpos": _labels(xpos),
            "feats": feats if "feats" in layers else _labels(feats),
            "head": heads_of(heads),
            "deprel": _labels(deprels),
            "deps": _labels(deps),
            "misc": _labels(notes),
            "comments": [line for line in comments if not line.startswith(misc.OWN_COMMENT)],
            "extra_lines": extra_lines or None,
        }
        row |= {flag: [False] * len(forms) for flag in misc.FLAGS if flag in layers}
        row |= {name: [None] * len(forms) for name in SPARSE_COLUMNS if name in layers}
        if row["form"] != list(forms):
            row["restored"] = [
                None if own == form else form for own, form in zip(row["form"], forms, strict=False)
            ]
        if "norm" in layers or "restored" in row:
            row["norm"] = list(forms if "norm" in layers else row["restored"])
        if _OWN_KEY.search(text):
            _move_own_keys(row, notes)
        if self.options.tagset != "native" and row["xpos"]:
            cells = zip(row["xpos"], feats, forms, strict=True)
            row["xpos"] = [
                tag and retag_perdt(tag, own, form, self.options.tagset) for tag, own, form in cells
            ]
        if with_roles:
            add_propositions(row, [cells[COLUMNS:] for cells in words])
        return row


class Conll2009Reader(SentenceReader):
    framing = PARAGRAPHS

    def has_words(self, text: str) -> bool:
        return bool(_WORD_LINE.search(text))

    def content(self, text: str) -> Row:
        row = parse_conll2009(cells_of(text))
        return row | spaced(list(row["form"]))


def _own_comment(text: str) -> Row:
    found = _OWN_COMMENT.search(text) if misc.OWN_COMMENT in text else None
    own = parse_json(found[1]) if found else {}
    kinds = {"doc_id": str, "sent_index": int, "layers": list, "metadata": dict}
    if not isinstance(own, dict) or any(
        name in own and type(own[name]) is not kind for name, kind in kinds.items()
    ):
        raise ValueError("the persian_nlp comment is damaged")
    return own


def _exact(comments: Sequence[str]) -> Row:
    for line in comments:
        if line.startswith(misc.EXACT_COMMENT):
            exact = parse_json(line.removeprefix(misc.EXACT_COMMENT))
            if not isinstance(exact, dict) or not isinstance(exact.get("form", []), list):
                raise ValueError("the persian_nlp.exact comment is damaged")
            return {name: exact[name] for name in misc.EXACT_COLUMNS if name in exact}
    return {}


def _sorted_lines(
    lines: list[list[str]],
) -> tuple[list[list[str]], dict[int, tuple[int, list[str]]], list[Row]]:
    """The words; multiword tokens by the index of their first word; and all lines that are not words."""
    words: list[list[str]] = []
    ranges, extra_lines = {}, []
    for cells in lines:
        other = None if cells[0].isdigit() else _OTHER_ID.fullmatch(cells[0])
        if other is None:
            words.append(cells)
            continue
        if len(cells) < COLUMNS or not cells[1]:
            raise ValueError(f"line {cells[0]} has {len(cells)} tab-separated columns, not {COLUMNS}")
        extra_lines.append({"after": len(words), "line": "\t".join(cells[:COLUMNS])})
        if other[2]:
            if not len(words) + 1 == int(other[1]) <= int(other[2]):
                raise ValueError(f"the multiword token {cells[0]} does not stand before its words")
            ranges[len(words)] = int(other[2]), cells
    return words, ranges, extra_lines


def _tokens(
    forms: Sequence[str], notes: Sequence[str], ranges: dict[int, tuple[int, list[str]]]
) -> list[Token]:
    tokens = [
        Token(form, (form,), "SpaceAfter=No" not in note) for form, note in zip(forms, notes, strict=True)
    ]
    limit = len(forms)
    for first, (last, cells) in reversed(ranges.items()):
        if last > limit:
            raise ValueError(f"the multiword token {cells[0]} overlaps the next or runs past the sentence")
        tokens[first:last] = [Token(cells[1], forms[first:last], "SpaceAfter=No" not in cells[9])]
        limit = first
    return tokens


def _lemmas(cells: Sequence[str], forms: Sequence[str]) -> list[str | None] | None:
    lemmas = _labels(cells)
    if lemmas and "_" in forms:
        return [
            "_" if form == "_" and not lemma else lemma for form, lemma in zip(forms, lemmas, strict=True)
        ]
    return lemmas


def _move_own_keys(row: Row, notes: Sequence[str]) -> None:
    """Take the keys that have columns of their own out of MISC."""
    row["misc"] = []
    for word, note in enumerate(notes):
        kept = []
        for item in note.split("|") if note != "_" else ():
            key, _, value = item.partition("=")
            if column := _COLUMN_OF_KEY.get(key):
                if column not in row:
                    row[column] = [None] * len(notes)
                row[column][word] = _value(column, value)
            else:
                kept.append(item)
        row["misc"].append("|".join(kept) or None)
    row["misc"] = row["misc"] if any(row["misc"]) else None


def _value(column: str, value: str) -> Any:
    if column in misc.FLAGS:
        return None if value == misc.NOT_KNOWN else value.lower() not in ("no", "false", "0")
    return float(value) if column == "ezafe_prob" else misc.unescape(value) if "\\" in value else value
