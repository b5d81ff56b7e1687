"""Compiles the stemmer's pattern and inflection tables into the arrays that its kernel searches."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from persian_nlp.errors import InputError
from persian_nlp.kernels import step
from persian_nlp.learning.index import short_keys
from persian_nlp.morphology.edits import REST, ScriptTable
from persian_nlp.morphology.letters import folded, word_keys
from persian_nlp.tables import read_table

CATEGORIES = (
    "noun",
    "verb",
    "adjective",
    "adverb",
    "pronoun",
    "number",
    "preposition",
    "infinitive",
    "conjunction",
)
# The kinds of stem in the lexicon. An attested word was only seen in text, and fits no pattern.
KINDS = (
    *("attested", "noun", "plural", "adjective", "adverb", "pronoun", "number", "preposition", "conjunction"),
    *("irregular", "past", "present", "imperative", "spoken_past", "spoken_present", "spoken_imperative"),
    *("copula", "negative_copula", "impersonal"),
)
FIRST_VERB_KIND = KINDS.index("past")
# The classes of letter that an affix can touch, as bits.
TOUCH = {name: 1 << bit for bit, name in enumerate("cauhye")}
VOWELS = {"ا": "a", "و": "u", "ه": "h", "ی": "y"}
# The columns of an affix array.
PATTERNS, TOUCHES, RESTORES, SCRIPT, FEATURES = range(5)
# TOUCHES also has this bit if a half space may not follow the first letter: خانه‌ای has no ها in it.
UNBROKEN = 1 << len(TOUCH)
_MAX_BITS = 63
_ALEF, _VAV, _HE, _YE = map(ord, VOWELS)
_C, _A, _U, _H, _Y = (TOUCH[name] for name in "cauhy")


class Chain(NamedTuple):
    """The affixes on one side of a stem."""

    text: str
    parts: tuple[str, ...] = ()
    touches: str = ""
    restores: str = ""
    features: frozenset[str] = frozenset()


_BARE_END, _BARE_START = Chain(""), Chain("", touches="c a")


@dataclass
class _Features:
    """Gives each `Name=Value` a bit."""

    names: list[str]

    def bits(self, features: frozenset[str]) -> int:
        self.names += sorted(features.difference(self.names))
        if len(self.names) > _MAX_BITS:
            raise InputError(f"the stemmer's tables may use at most {_MAX_BITS} feature values")
        return sum(1 << self.names.index(feature) for feature in features)


@step
def letter_class(code: int) -> int:
    return _A if code == _ALEF else _U if code == _VAV else _H if code == _HE else _Y if code == _YE else _C


def compile_patterns(scripts: ScriptTable) -> tuple[dict[str, Any], dict[str, Any]]:
    """Settings and arrays for the stemmer's part. Pattern 0 is the word left whole."""
    slots: dict[str, list[dict[str, str]]] = {}
    for row in read_table(__file__, "inflections.tsv"):
        slots.setdefault(row["slot"], []).append(row)
    rows = read_table(__file__, "patterns.tsv")
    if len(rows) >= _MAX_BITS:
        raise InputError(f"patterns.tsv may hold at most {_MAX_BITS - 1} patterns")
    prefixes, suffixes = {_BARE_START: 0}, {_BARE_END: 0}
    kind_patterns, features = np.zeros(len(KINDS), np.int64), _Features([])
    for number, row in enumerate(rows, 1):
        before, kind, after = _parse(row, slots)
        kind_patterns[kind] |= 1 << number
        for table, chains in ((prefixes, _prefix_chains(before)), (suffixes, _suffix_chains(after))):
            for chain in chains:
                table[chain] = table.get(chain, 0) | 1 << number
    arrays = {
        "kind_patterns": kind_patterns,
        "pattern_features": np.array([0] + [features.bits(_split(row["features"])) for row in rows]),
        "pattern_categories": np.array([-1] + [CATEGORIES.index(row["category"]) for row in rows], np.int8),
        **_affix_arrays("prefix", prefixes, scripts, features),
        **_affix_arrays("suffix", suffixes, scripts, features),
    }
    guessing = sum(1 << number for number, row in enumerate(rows, 1) if row["guess"] == "yes")
    names = ["whole word"] + [row["name"] for row in rows]
    return {"patterns": names, "features": features.names, "guessing": guessing}, arrays


def _split(features: str) -> frozenset[str]:
    return frozenset(features.split("|")) - {""}


Slot = tuple[list[dict[str, str]], bool]  # its affixes, and whether it may stay empty


def _parse(row: dict[str, str], slots: dict[str, list[dict[str, str]]]) -> tuple[list[Slot], int, list[Slot]]:
    items = row["pattern"].split()
    stems = [index for index, item in enumerate(items) if item.isupper() and item.lower() in KINDS]
    if len(stems) != 1 or row["category"] not in CATEGORIES:
        raise InputError(f"patterns.tsv: {row['name']} needs a known category and one kind of stem")
    kind = KINDS.index(items.pop(stems[0]).lower())
    try:
        parsed = [
            ([affix for name in item.rstrip("?").split("/") for affix in slots[name]], item.endswith("?"))
            for item in items
        ]
    except KeyError as error:
        raise InputError(f"patterns.tsv: {row['name']} uses {error}, which inflections.tsv lacks") from error
    return parsed[: stems[0]], kind, parsed[stems[0] :]


def _prefix_chains(slots: list[Slot]) -> list[Chain]:
    chains = [_BARE_START]
    for affixes, optional in slots:
        chains = chains * optional + [
            _extended(chain, affix)._replace(touches=affix["touches"] or _BARE_START.touches)
            for chain in chains
            for affix in affixes
            if "c" in chain.touches
        ]
    return chains


def _suffix_chains(slots: list[Slot]) -> list[Chain]:
    chains = [_BARE_END]
    for affixes, optional in slots:
        longer = []
        for chain in chains:
            for affix in affixes:
                if not chain.text:
                    first = chain._replace(touches=affix["touches"], restores=affix["restores"])
                    longer.append(_extended(first, affix))
                elif _may_follow(chain, affix):
                    longer.append(_extended(chain, affix))
        chains = chains * optional + longer
    return chains


def _may_follow(chain: Chain, affix: dict[str, str]) -> bool:
    if affix["restores"] or "Ezafe=Yes" in chain.features:
        return False
    return not affix["touches"] or VOWELS.get(chain.text[-1], "c") in affix["touches"]


def _extended(chain: Chain, affix: dict[str, str]) -> Chain:
    return chain._replace(
        text=chain.text + folded(affix["form"]),
        parts=(*chain.parts, affix["form"]),
        features=chain.features | _split(affix["features"]),
    )


def _affix_arrays(side: str, chains: dict[Chain, int], scripts: ScriptTable, features: _Features) -> dict:
    """Chains grouped by their text. The start of a longer text has an empty group, so a search can stop."""
    groups: dict[str, list[Chain]] = {}
    for chain in chains:
        for length in range(len(chain.text) + 1):
            groups.setdefault(chain.text[:length] if side == "prefix" else chain.text[length:], [])
        groups[chain.text].append(chain)
    texts = sorted(groups)
    ordered = [chain for text in texts for chain in groups[text]]
    rows = [
        (
            chains[chain],
            sum(TOUCH[name] for name in chain.touches.split() or TOUCH)
            + UNBROKEN * any(len(part) > 1 for part in chain.parts[:1]),
            ord(chain.restores or "\0"),
            scripts.number(REST + chain.restores),
            features.bits(chain.features),
        )
        for chain in ordered
    ]
    return {
        f"{side}_keys": short_keys(word_keys(texts)),
        f"{side}_groups": np.cumsum([0] + [len(groups[text]) for text in texts]),
        f"{side}_chains": np.array(rows, np.int64),
        f"{side}_parts": pa.table({"parts": [" ".join(chain.parts) for chain in ordered]}),
    }
