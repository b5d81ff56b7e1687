"""Finds the spaces that stand for a ZWNJ: before and after affixes, and inside compound words."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.facts import Facts, Features
from persian_nlp.learning.hashing import hash_strings, mix
from persian_nlp.learning.linear import LinearModel
from persian_nlp.learning.type_cache import TypeCache
from persian_nlp.text.affixes import GROUPS
from persian_nlp.text.characters import ARABIC, NON_JOINING, ZWNJ
from persian_nlp.text.decisions import Examples, learned_odds
from persian_nlp.text.hashed_table import find_short
from persian_nlp.text.tokens import JOINED, SENTENCE, SPACE
from persian_nlp.text.vocabulary import (
    CLASSES,
    CLOSES,
    COUNT,
    ELSEWHERE,
    LEAST_ODDS,
    OPENS,
    SOLID,
    WITH_SPACE,
    WITH_ZWNJ,
    Vocabulary,
    odds,
)
from persian_nlp.text.words import Words, bare, endings, joined, matches

_FEATURES = Features(
    [
        "rule",
        "left",
        "right",
        "left right",
        "before",
        "after",
        "before left",
        "right after",
        "with_zwnj with_space",
        "with_zwnj with_space elsewhere",
        "seen elsewhere",
        "seen whole_count",
        "seen whole_classes",
        "rule seen is_listed",
        "with_space elsewhere is_listed",
        "with_space whole_count is_listed",
        "seen left_opens",
        "seen right_closes",
        "left_opens right_closes",
        "left_opens left_count",
        "right_closes right_count",
        "left_closes",
        "stem_closes right_count",
        "stem_classes right_end",
        "repeats",
        "right_opens",
        "before_opens left_closes",
        "right_opens after_closes",
        "left_classes right_closes",
        "left_opens right_classes",
        "left_classes right_classes",
        "left right_classes",
        "left_classes right",
        "left right_end",
        "left_end right",
        "left_end right_closes",
        "left_opens right_end",
        "right_end after",
        "right_end after_classes",
        "before_classes seen",
    ]
)
MAX_PARTS = 5
_SUFFIXES = "^(...*?)(?:ی?(?:ها|ان|گان|تر|ترین)?(?:یی?)?|گی|نده)$"

_NO_RULE, _ATTESTED, _SURE = range(3)
_RULE_ODDS = np.array([-2, 2, 6], np.float32)
# A writer who types ZWNJ elsewhere in the sentence probably meant the space, so a join needs better odds.
_TYPES_SPACES, _UNKNOWN_HABIT, _TYPES_ZWNJ = range(3)
_NEEDED_ODDS = np.array([-0.2, 0.2, 3.0], np.float32)
_DICTIONARY_ODDS = np.float32(1.5)
_RARE = 2  # the level of a pair seen once

_IS_WORD, _JOINS_ON = 1, 2
_SURE_GROUPS = sum(1 << bit for bit, group in enumerate(GROUPS) if group.sure)


class _Types(NamedTuple):
    """Facts of each type. It meets the word before with its first part, and the next with its last."""

    shape: np.ndarray
    as_left: np.ndarray  # a bit for each affix group that the type fits, as a prefix or as a suffix's host
    as_right: np.ndarray
    first_key: np.ndarray
    last_key: np.ndarray
    first_row: np.ndarray
    last_row: np.ndarray
    stem_row: np.ndarray  # of the first part without its suffixes
    first_end: np.ndarray
    last_end: np.ndarray


class SpaceRepairer:
    def __init__(self, vocabulary: Vocabulary, model: LinearModel | None = None) -> None:
        self._vocabulary, self._model = vocabulary, model
        self._cache = TypeCache()

    def joins(self, text: Words, forms: pa.Array) -> np.ndarray:
        """The rising indices of the words that continue the one before. `forms` are the types as written."""
        types = self._types(text.types)
        typed_zwnj = np.array(pc.match_substring(forms, ZWNJ))
        places, habits = self._candidates(text, types, typed_zwnj)
        facts = self._facts(text, types, places)
        log_odds = _RULE_ODDS[facts["rule"]]
        if self._model is not None:
            # Clean text has no ZWNJ after a letter that does not join, so there the model has seen nothing.
            log_odds += (learned_odds(_FEATURES, self._model, facts) - _NEEDED_ODDS[habits]) * facts[
                "joins_on"
            ]
        # Nor has it seen a space inside a word that the dictionary writes solid.
        log_odds += _DICTIONARY_ODDS * (
            (facts["rule"] == _ATTESTED) & (facts["seen"] == 0) & facts["is_listed"]
        )
        return _limit_chains(places[log_odds > 0])

    def examples(self, text: Words) -> Examples:
        """What clean text teaches when each of its ZWNJs is taken for a space."""
        parts, _ = text.parts()
        types = self._types(parts.types)
        spaced = replace(parts, gaps=np.where(parts.gaps == JOINED, np.uint8(SPACE), parts.gaps))
        places, _ = self._candidates(spaced, types, np.zeros(len(parts.types), bool))
        places = places[types.shape[parts.codes[places - 1]] & _JOINS_ON > 0]
        facts, answers = self._facts(parts, types, places), parts.gaps[places] == JOINED
        return Examples(_FEATURES.of(facts), _RULE_ODDS[facts["rule"]], answers, np.ones(len(places)))

    def _types(self, words: pa.Array) -> _Types:
        rows, tables = self._cache.lookup(hash_strings(words), lambda new: self._describe(words.take(new)))
        # Row 0 comes last, where the code -1 of a sentence's edge finds it.
        rows = np.append(rows, 0)
        return _Types(*(table.take(rows, axis=0) for table in tables))

    def _describe(self, words: pa.Array) -> _Types:
        first, last = _outer_parts(words)
        is_word = matches(words, f"^[{ARABIC}][^.]*$")
        joins_on = is_word & ~matches(words, f"[{NON_JOINING}\u064b]$")
        shape = is_word * _IS_WORD + joins_on * _JOINS_ON
        as_left, as_right = np.zeros((2, len(words)), np.uint16)
        for bit, group in enumerate(GROUPS):
            affixes, hosts = (as_left, as_right) if group.is_prefix else (as_right, as_left)
            is_affix = np.array(pc.is_in(last if group.is_prefix else first, pa.array(group.affixes)))
            affixes |= (is_affix & is_word).astype(np.uint16) << bit
            hosts |= (matches(words, group.host) & is_word).astype(np.uint16) << bit
        keys = hash_strings(first), hash_strings(last)
        stems = pc.replace_substring_regex(first, _SUFFIXES, r"\1")
        rows = [self._vocabulary.words.lookup(part) for part in (*keys, hash_strings(stems))]
        for row in rows:
            row[:, [OPENS, CLOSES]] = odds(row[:, [OPENS, CLOSES]])
        ends = [endings(part, 2).astype(np.uint32) for part in (first, last)]
        return _Types(shape.astype(np.uint8), as_left, as_right, *keys, *rows, *ends)

    def _candidates(
        self, text: Words, types: _Types, typed_zwnj: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        pairs = self._vocabulary.pairs
        return _candidates(text.codes, text.gaps, types, typed_zwnj, pairs.slots, pairs.rows)

    def _facts(self, text: Words, types: _Types, places: np.ndarray) -> Facts:
        left, right = text.codes[places - 1], text.codes[places]
        before, after = text.neighbours(places - 1, -1), text.neighbours(places, 1)
        pair = self._vocabulary.of_pairs(types.last_key[left], types.first_key[right])
        whole = self._vocabulary.of(joined(text.types.take(left), text.types.take(right)))
        groups = types.as_left[left] & types.as_right[right]
        facts = {
            "rule": _rule(groups, pair, whole),
            "joins_on": types.shape[left] & _JOINS_ON > 0,
            "with_zwnj": pair[:, WITH_ZWNJ],
            "with_space": pair[:, WITH_SPACE],
            "elsewhere": np.minimum(pair[:, ELSEWHERE], 6),
            "seen": (pair[:, WITH_ZWNJ] > 0) + 2 * (pair[:, WITH_SPACE] > 0),
            "whole_count": whole[:, COUNT] // 2,
            "whole_classes": whole[:, CLASSES],
            "is_listed": whole[:, CLASSES] > 0,
            "stem_closes": types.stem_row[right, CLOSES],
            "stem_classes": types.stem_row[right, CLASSES],
            "repeats": types.last_key[left] == types.first_key[right],
        }
        first = types.first_key, types.first_row, types.first_end
        last = types.last_key, types.last_row, types.last_end
        sides = {
            "before": (before, last),
            "left": (left, last),
            "right": (right, first),
            "after": (after, first),
        }
        for name, (codes, (keys, rows, ends)) in sides.items():
            row = rows.take(codes, axis=0)
            facts |= {name: keys[codes], f"{name}_end": ends[codes], f"{name}_count": row[:, SOLID] // 3}
            facts |= {f"{name}_opens": row[:, OPENS], f"{name}_closes": row[:, CLOSES]}
            facts[f"{name}_classes"] = row[:, CLASSES]
        return facts


def _outer_parts(words: pa.Array) -> tuple[pa.Array, pa.Array]:
    lists = pc.split_pattern(words, ZWNJ)
    parts, bounds = bare(lists.flatten()), np.array(lists.offsets)
    return parts.take(bounds[:-1]), parts.take(bounds[1:] - 1)


def _rule(groups: np.ndarray, pair: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """An affix that may be a word, or the part of a compound, is joined only to make a known word."""
    with_zwnj = np.maximum(pair[:, WITH_ZWNJ], pair[:, ELSEWHERE])
    as_one = np.maximum(whole[:, SOLID], 2 * (whole[:, CLASSES] > 0))
    attested = np.where(groups > 0, np.maximum(as_one, with_zwnj), with_zwnj) > 3 * pair[:, WITH_SPACE]
    return np.where(groups & _SURE_GROUPS > 0, _SURE, np.where(attested, _ATTESTED, _NO_RULE))


@step
def _habit(codes: np.ndarray, gaps: np.ndarray, types: _Types, typed_zwnj: np.ndarray, first: int) -> int:
    """How the sentence that starts here treats ZWNJ."""
    habit = _TYPES_ZWNJ if typed_zwnj[codes[first]] else _UNKNOWN_HABIT
    for place in range(first + 1, len(codes)):
        if gaps[place] == SENTENCE:
            break
        if types.as_left[codes[place - 1]] & types.as_right[codes[place]] & _SURE_GROUPS:
            return _TYPES_SPACES
        habit = _TYPES_ZWNJ if typed_zwnj[codes[place]] else habit
    return habit


@kernel
def _candidates(
    codes: np.ndarray,
    gaps: np.ndarray,
    types: _Types,
    typed_zwnj: np.ndarray,
    pair_slots: np.ndarray,
    pairs: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The second word of each pair with an affix, a record of being joined or good odds, and its habit."""
    places, habits = np.empty(len(codes), np.int32), np.empty(len(codes), np.uint8)
    count, habit = 0, _UNKNOWN_HABIT
    for place in range(len(codes)):
        if gaps[place] == SENTENCE:
            habit = _habit(codes, gaps, types, typed_zwnj, place)
        if gaps[place] != SPACE:
            continue
        left, right = codes[place - 1], codes[place]
        chosen = types.as_left[left] & types.as_right[right] > 0
        if not chosen and types.shape[left] & _JOINS_ON and types.shape[right] & _IS_WORD:
            row = find_short(pair_slots, mix(types.last_key[left], types.first_key[right]))
            with_zwnj, with_space = max(pairs[row, WITH_ZWNJ], pairs[row, ELSEWHERE]), pairs[row, WITH_SPACE]
            if habit == _TYPES_ZWNJ:
                chosen = with_zwnj > with_space
            elif with_space > _RARE:
                chosen = with_zwnj > 0
            else:
                chosen = row > 0 or types.last_row[left, OPENS] + types.first_row[right, CLOSES] >= LEAST_ODDS
        places[count], habits[count] = place, habit
        count += chosen
    return places[:count], habits[:count]


def _limit_chains(places: np.ndarray) -> np.ndarray:
    """Leave a space after every `MAX_PARTS` parts, so that no word grows without end."""
    order = np.arange(len(places))
    chain_starts = np.maximum.accumulate(np.where(np.diff(places, prepend=-1) > 1, order, 0))
    return places[(order - chain_starts + 1) % MAX_PARTS > 0]
