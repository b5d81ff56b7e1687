"""Semantic roles in columns, one for each predicate: Universal Propositions and CoNLL-2009.

Both layouts mark only the head of an argument, so `first` and `last` are null in what is read.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from persian_nlp.records import Batch

_EMPTY = ("_", "", "-")
_PREDICATE_ITSELF = "V"
_FIXED_2009_COLUMNS = 14
# Each of these is followed by a column of predictions, which stands in where the gold one is empty.
_LABELS_2009 = {"lemma": 2, "xpos": 4, "feats": 6, "head": 8, "deprel": 10}
_UPOS_2009 = "UPOS="


def add_propositions(row: dict[str, Any], extra: Sequence[Sequence[str]]) -> None:
    """Set a sentence's `sense` and `roles` from each word's cells: a roleset, then the argument columns."""
    senses = [None if not cells or cells[0] in _EMPTY else cells[0] for cells in extra]
    predicates = [word for word, sense in enumerate(senses, 1) if sense]
    for word, cells in enumerate(extra, 1):
        if len(cells) <= len(predicates) > 0 or any(c not in _EMPTY for c in cells[len(predicates) + 1 :]):
            raise ValueError(
                f"word {word} has {max(len(cells) - 1, 0)} argument columns, "
                f"and the sentence has {len(predicates)} predicates"
            )
    row["sense"] = senses
    row["roles"] = [
        {"predicate": predicate, "role": role, "head": word, "first": None, "last": None}
        for column, predicate in enumerate(predicates, 1)
        for word, cells in enumerate(extra, 1)
        for role in cells[column].split("|")
        if role not in (*_EMPTY, _PREDICATE_ITSELF)
    ]


def parse_conll2009(lines: Sequence[Sequence[str]]) -> dict[str, Any]:
    """A sentence's row from the cells of its lines. Raises ValueError for one that is malformed."""
    for word, cells in enumerate(lines, 1):
        if len(cells) < _FIXED_2009_COLUMNS:
            raise ValueError(f"word {word} has {len(cells)} columns, not {_FIXED_2009_COLUMNS} or more")
        if cells[0] != str(word):
            raise ValueError(f"word {word} is numbered {cells[0]}")
    row: dict[str, Any] = {"form": [cells[1] for cells in lines]}
    for name, column in _LABELS_2009.items():
        values = [next((cell for cell in cells[column : column + 2] if cell != "_"), None) for cells in lines]
        if any(values):
            row[name] = values
    if "head" in row:
        row["head"] = [_head(head, len(lines)) for head in row["head"]]
    if "feats" in row:
        _split_features(row)
    # A predicate may be marked with Y and have no roleset, as in the shared task's test input.
    senses = [f"{c[1]}.XX" if c[12] == "Y" and c[13] in _EMPTY else c[13] for c in lines]
    add_propositions(row, [[sense, *cells[14:]] for sense, cells in zip(senses, lines, strict=True)])
    return row


def proposition_cells(batch: Batch) -> list[str]:
    """For each word, the tab-joined cells that Universal Propositions puts after CoNLL-U's ten."""
    return ["\t".join(cells) for cells in _cells(batch, _PREDICATE_ITSELF)]


def write_conll2009(batch: Batch) -> str:
    """The layout has one column for tags, so the UPOS is written as a feature too."""
    columns = [batch.values(name) for name in ("form", "lemma", "upos", "xpos", "feats", "head", "deprel")]
    words, lines = zip(*columns, _cells(batch, "_"), strict=True), []
    for start, end in zip(batch.offsets[:-1], batch.offsets[1:], strict=True):
        for number in range(1, end - start + 1):
            form, lemma, upos, xpos, feats, head, deprel, roles = next(words)
            features = [feats if feats != "_" else None, upos and _UPOS_2009 + upos]
            labels = (lemma, xpos or upos, "|".join(filter(None, features)), head, deprel)
            cells = [
                str(number),
                _cell(form),
                *(_cell(label) for label in labels for _ in ("gold", "predicted")),
            ]
            lines.append("\t".join([*cells, "_" if roles[0] == "_" else "Y", *roles]) + "\n")
        lines.append("\n" if end > start else "")
    return "".join(lines)


def _head(cell: str | None, length: int) -> int | None:
    if cell is not None and not (cell.isdecimal() and int(cell) <= length):
        raise ValueError(f"head {cell} is not a word of the sentence")
    return None if cell is None else int(cell)


def _split_features(row: dict[str, Any]) -> None:
    split = [(feats or "").partition(_UPOS_2009) for feats in row["feats"]]
    row["feats"] = [feats.rstrip("|") or "_" for feats, _, _ in split]
    if any(upos for _, _, upos in split):
        row["upos"] = [upos or None for _, _, upos in split]


def _cell(value: object) -> str:
    return "_" if value is None else " ".join(str(value).split()) or "_"


def _cells(batch: Batch, own_label: str) -> Iterator[list[str]]:
    senses = batch.values("sense")
    roles = batch.sentences["roles"].to_pylist() if "roles" in batch.sentences else [None] * len(batch)
    for start, end, arguments in zip(batch.offsets[:-1], batch.offsets[1:], roles, strict=True):
        labels: dict[tuple[int, int], list[str]] = {}
        for argument in arguments or ():
            labels.setdefault((argument["predicate"], argument["head"]), []).append(argument["role"])
        predicates = [word for word, sense in enumerate(senses[start:end], 1) if sense]
        for word, sense in enumerate(senses[start:end], 1):
            marks = [labels.get((p, word), [own_label if p == word else "_"]) for p in predicates]
            yield [_cell(sense), *map("|".join, marks)]
