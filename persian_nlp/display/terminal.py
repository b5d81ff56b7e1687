"""One annotated sentence as text: a table of its words, its tree, and its phrases, roles and triples."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from persian_nlp.display.cells import columns, fenced, visible

Row = Mapping[str, Any]

# Features are long and ragged, so they come last.
_WORD_COLUMNS = (
    "form",
    "norm",
    "spelling",
    "lemma",
    "stem",
    "upos",
    "xpos",
    "ezafe",
    "head",
    "deprel",
    "feats",
)
_SHOWN_IF_UNLIKE = {"norm": "form", "stem": "lemma", "xpos": "upos"}


def format_sentence(row: Row, *, fence: bool = False) -> str:
    """`row` is one row of the output. `fence` adds direction marks, for a terminal rather than a file."""
    sections = [[visible(row["text"]), *columns(_word_table(row), fence=fence)]]
    if row.get("head"):
        sections.append(list(_tree(row, fence)))
    if structures := list(_structure_lines(row)):
        sections.append(columns(structures, fence=fence))
    return "\n\n".join("\n".join(lines) for lines in sections)


def _structure_lines(row: Row) -> Iterator[tuple[str, str, str]]:
    """The layers above the word, as layer, label and words."""

    def words(first: int, last: int) -> str:
        return row["text"][row["char_start"][first - 1] : row["char_end"][last - 1]]

    if row.get("sentence_type"):
        yield "type", row["sentence_type"], ""
    for chunk in row.get("chunks") or ():
        yield "chunk", chunk["kind"], words(chunk["first"], chunk["last"])
    for clause in row.get("clauses") or ():
        yield from _grouped("clause", {part: word and words(word, word) for part, word in clause.items()})
    senses, roles = row.get("sense") or (), row.get("roles") or ()
    predicates = {number for number, sense in enumerate(senses, 1) if sense} | {r["predicate"] for r in roles}
    for predicate in sorted(predicates):
        yield "predicate", (senses and senses[predicate - 1]) or "", words(predicate, predicate)
        for role in roles:
            if role["predicate"] == predicate:
                yield (
                    "",
                    role["role"],
                    words(role["first"] or role["head"], role["last"] or role["head"]),
                )
    for triple in row.get("triples") or ():
        yield from _grouped("triple", triple)


def _grouped(layer: str, parts: Mapping[str, str | None]) -> Iterator[tuple[str, str, str]]:
    filled = [(part, text) for part, text in parts.items() if text]
    return (("" if i else layer, part, text) for i, (part, text) in enumerate(filled))


def _word_table(row: Row) -> list[list[str]]:
    names = [name for name in _WORD_COLUMNS if _says_something(row, name)]
    body = [[str(i + 1), *(_cell(row, name, i) for name in names)] for i in range(len(row["form"]))]
    return [["#", *names], *body]


def _says_something(row: Row, name: str) -> bool:
    values = row.get(name) or ()
    repeats = name in _SHOWN_IF_UNLIKE and values == row.get(_SHOWN_IF_UNLIKE[name])
    return not repeats and any(value is not None for value in values)


def _cell(row: Row, name: str, index: int) -> str:
    value = row[name][index]
    if name == "ezafe" and value is not None:
        probability = row["ezafe_prob"][index] if row.get("ezafe_prob") else None
        return "-" if not value else "yes" if probability is None else f"yes {probability:.2f}"
    return "_" if value is None else str(value)


def _tree(row: Row, fence: bool) -> Iterator[str]:
    children: dict[int, list[int]] = {}
    for number, head in enumerate(row["head"], 1):
        children.setdefault(head, []).append(number)
    # A stack, because a chain of dependents can be deeper than Python's recursion allows.
    pending = [(root, "", "") for root in reversed(children.get(0, []))]
    while pending:
        number, branch, indent = pending.pop()
        form = visible(row["form"][number - 1])
        yield f"{branch}{row['deprel'][number - 1]} {number} {fenced(form) if fence else form}"
        for position, child in enumerate(reversed(children.get(number, []))):
            corner, below = ("├─ ", "│  ") if position else ("└─ ", "   ")
            pending.append((child, indent + corner, indent + below))
