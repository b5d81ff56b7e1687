"""The unknown-word tagger's affixes and rules, read from their tables and spelled out for its kernel."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import reduce
from itertools import product
from operator import or_
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from persian_nlp.errors import InputError
from persian_nlp.morphology.letters import letters_of
from persian_nlp.morphology.patterns import TOUCH
from persian_nlp.tables import read_table

TABLES = ("affixes", "affix_order", "word_tags", "rules")
# The columns of `Grammar.table`. The letters of the prefix and of the suffix follow them.
BRANCH, STEM, TAG, CATEGORY, PREFIX, SUFFIX, GROUPS, FORBIDS = range(8)
TOUCHES, RESTORES, PREFIX_LENGTH, SUFFIX_LENGTH, LETTERS = range(8, 13)
_SPELLING = re.compile(r"([^/>]+)(?:/([auhyc]+))?(?:>(.))?")

Tables = dict[str, list[dict[str, str]]]


class Spelling(NamedTuple):
    text: str = ""
    touches: str = ""
    restores: str = ""


class Rule(NamedTuple):
    """A row of rules.tsv, in one spelling of its affixes."""

    prefix: Spelling
    suffix: Spelling
    stem: str
    tag: str
    affixes: tuple[str, str]


def read_tables() -> Tables:
    return {name: read_table(__file__, f"{name}.tsv") for name in TABLES}


@dataclass(frozen=True)
class Grammar:
    """Rules that cut a word in the same way are neighbours, and share a branch number."""

    rules: list[Rule]
    tags: list[str]
    category_of_tag: np.ndarray  # as the number of the category's own tag
    category_of_upos: dict[str, int]
    table: np.ndarray

    @property
    def word_categories(self) -> np.ndarray:
        """The categories of whole words, as against those of verb stems."""
        return np.unique(list(self.category_of_upos.values()))

    @classmethod
    def of(cls, tables: Tables) -> Grammar:
        try:
            return cls._compile(tables)
        except KeyError as error:
            raise InputError(f"the tables in morphology/data use {error}, and none defines it") from error

    @classmethod
    def _compile(cls, tables: Tables) -> Grammar:
        tags = {row["tag"]: number for number, row in enumerate(tables["word_tags"])}
        categories = np.array([tags[row["category"]] for row in tables["word_tags"]])
        affixes = {row["affix"]: row for row in tables["affixes"]}
        spellings = {name: _spellings(row) for name, row in affixes.items()} | {"": [Spelling()]}
        rules = sorted(
            Rule(prefix, suffix, row["stem"], row["tag"], (row["prefix"], row["suffix"]))
            for row in tables["rules"]
            for prefix, suffix in product(spellings[row["prefix"]], spellings[row["suffix"]])
        )
        if not all(any(rule.affixes) for rule in rules):
            raise InputError("rules.tsv: every rule needs a prefix or a suffix")
        cuts = [(rule.prefix.text, rule.suffix.text) for rule in rules]
        branches = {cut: number for number, cut in enumerate(dict.fromkeys(cuts))}
        numbers = {name: number for number, name in enumerate(["", *affixes])}
        groups, forbidden = _order(tables)
        longest = max(len(prefix + suffix) for prefix, suffix in cuts)
        table = np.zeros((len(rules), LETTERS + longest), np.int32)
        codes, _, _, offsets, _ = letters_of([text for cut in cuts for text in cut], tanwin=True)
        table[:, [PREFIX_LENGTH, SUFFIX_LENGTH]] = np.diff(offsets).reshape(-1, 2)
        for row, rule, cut, letters in zip(
            table, rules, cuts, np.split(codes, offsets[2::2])[:-1], strict=True
        ):
            own = {affixes[name]["group"] for name in rule.affixes if name}
            row[:PREFIX] = branches[cut], tags[rule.stem], tags[rule.tag], categories[tags[rule.tag]]
            row[PREFIX], row[SUFFIX] = (numbers[name] for name in rule.affixes)
            row[GROUPS] = sum(groups[group] for group in own)
            row[FORBIDS] = reduce(or_, (forbidden[group] for group in own))
            row[TOUCHES] = sum(TOUCH[name] for name in rule.suffix.touches or TOUCH)
            row[RESTORES] = ord(rule.suffix.restores or "\0")
            row[LETTERS : LETTERS + len(letters)] = letters
        by_upos = {upos: tags[row["category"]] for row in tables["word_tags"] for upos in row["upos"].split()}
        return cls(rules, list(tags), categories, by_upos, table)


def _spellings(affix: dict[str, str]) -> list[Spelling]:
    written = affix["spellings"].split() or [affix["affix"].partition(".")[0].strip("+")]
    matches = [_SPELLING.fullmatch(spelling) for spelling in written]
    if not all(matches):
        raise InputError(f"affixes.tsv: cannot read the spellings of {affix['affix']}")
    return [Spelling(*match.groups("")) for match in matches if match]


def _order(tables: Tables) -> tuple[dict[str, int], dict[str, int]]:
    """A bit for each group, and for each group the bits of those that may not be nearer to the stem."""
    groups = {name: 1 << bit for bit, name in enumerate(dict.fromkeys(a["group"] for a in tables["affixes"]))}
    forbidden = dict.fromkeys(groups, 0)
    for row in tables["affix_order"]:
        for other in row["others"].split():
            forbidden[other] |= groups[row["group"]]
            if row["relation"] == "without":
                forbidden[row["group"]] |= groups[other]
    return groups, forbidden


def keys_of(words: pa.Array) -> np.ndarray:
    """The hashes by which the tagger's lexicon knows words."""
    return letters_of(words, tanwin=True).keys
