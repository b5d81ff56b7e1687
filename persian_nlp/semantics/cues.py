"""Finds the words of data/persian_cues.tsv in parsed sentences."""

from __future__ import annotations

from functools import cache

import numpy as np

from persian_nlp.syntax.attributes import look_up
from persian_nlp.syntax.grammar import Grammar
from persian_nlp.tables import read_table

# The first is no role, and the last is a cue that names none.
ROLES = (
    *("", "ARG0", "ARG1", "ARG2"),
    *(
        f"ARGM-{kind}"
        for kind in ("ADV", "CAU", "COM", "DIR", "DIS", "EXT", "LOC", "MNR", "MOD", "NEG", "PRP", "TMP")
    ),
    "cue",
)


def is_cue(grammar: Grammar, kind: str) -> np.ndarray:
    """Whether each word is a cue of this kind, alone or as the light verb of a listed compound."""
    partner = grammar.forest.child(grammar.serves_as("light", "attribute"), last=True)
    return (word_roles(grammar, kind) > 0) | (pair_roles(grammar, kind, partner) > 0)


def word_roles(grammar: Grammar, kind: str) -> np.ndarray:
    """The number in `ROLES` of each word that is a cue of this kind."""
    return _numbers(grammar, {cue: role for cue, role in _cues()[kind].items() if "+" not in cue})


def pair_roles(grammar: Grammar, kind: str, partners: np.ndarray) -> np.ndarray:
    """The same for the pair that each word's partner makes with it."""
    pairs = {tuple(cue.split("+")): role for cue, role in _cues()[kind].items() if "+" in cue}
    if not pairs:
        return np.zeros(len(partners), np.int64)
    parts = {word: number for number, word in enumerate(sorted({w for pair in pairs for w in pair}), 1)}
    table = np.zeros((len(parts) + 1, len(parts) + 1), np.int64)
    for (first, second), role in pairs.items():
        table[parts[first], parts[second]] = role
    numbers = _numbers(grammar, parts)
    return table[numbers[partners], numbers]


def _numbers(grammar: Grammar, table: dict[str, int]) -> np.ndarray:
    by_form = look_up(grammar.batch, "norm" if "norm" in grammar.batch.words else "form", table)
    return np.where(by_form > 0, by_form, look_up(grammar.batch, "lemma", table))


@cache
def _cues() -> dict[str, dict[str, int]]:
    cues: dict[str, dict[str, int]] = {}
    for row in read_table(__file__, "persian_cues.tsv"):
        cues.setdefault(row["kind"], {}).update(
            dict.fromkeys(row["words"].split(), ROLES.index(row["role"] or "cue"))
        )
    return cues
