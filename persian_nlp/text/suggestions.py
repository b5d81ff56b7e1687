"""The choices for each doubtful word of a text, with the facts that they are ranked by."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from persian_nlp.learning.facts import Facts
from persian_nlp.learning.hashing import hash_strings, mix_arrays
from persian_nlp.learning.type_cache import TypeCache
from persian_nlp.text.alphabet import MAX_LETTERS, POWERS, letter_keys, letter_sums
from persian_nlp.text.characters import ZWNJ
from persian_nlp.text.corrections import (
    KEPT,
    LEFT_OUT_SPACE,
    NOTHING,
    SPACE_AFTER,
    SPACE_BEFORE,
    Corrections,
    Corrector,
    plausibility,
)
from persian_nlp.text.normalizer import Normalizer
from persian_nlp.text.spelling_index import (
    CLUSTER,
    COUNT,
    EDGE_KEY,
    LISTED,
    ZWNJ_AT,
    SpellingIndex,
    is_common,
    is_trusted,
)
from persian_nlp.text.words import Words, joined

# How well the stemmer explains each word, from 0 for not at all.
Recognize = Callable[[pa.Array], np.ndarray]

_CACHED_DOUBTS = 1 << 16
_CACHED_DTYPES = (np.uint8, np.uint8, np.int16, np.int16, np.int32, np.uint64, np.uint64)
_KEEPING_ODDS = -6.0  # of a word that nothing speaks for, by rule of thumb


class Choices(NamedTuple):
    """Doubtful word `places[i]` has the corrections from `groups[i]` on. The first changes nothing."""

    places: np.ndarray
    groups: np.ndarray
    corrections: Corrections
    facts: Facts
    by_rule: np.ndarray


class Suggester:
    def __init__(self, index: SpellingIndex, lang: str, recognize: Recognize) -> None:
        self._index, self._recognize = index, recognize
        self._normalizer, self._corrector = Normalizer(lang), Corrector(index, lang)
        self._types, self._doubts = TypeCache(), TypeCache(_CACHED_DOUBTS)

    def choices(self, text: Words) -> Choices:
        """`text` is as written."""
        rows, (keys, sums, lengths, doubtful) = self._types.lookup(
            hash_strings(text.types), lambda new: self._know(text.types.take(new))
        )
        places = np.flatnonzero(doubtful[rows].take(text.codes))
        keys, sums, lengths = (
            np.append(keys[rows], EDGE_KEY),
            np.append(sums[rows], EDGE_KEY),
            np.append(lengths[rows], 0),
        )
        types, of_places = np.unique(text.codes[places], return_inverse=True)
        forms = text.types.take(types)
        rows, (own, counts, *columns) = self._doubts.lookup(
            hash_strings(forms), lambda new: self._doubt(forms.take(new))
        )
        rows = rows[of_places]
        owners, ranks = np.nonzero(np.arange(KEPT + 1) < counts[rows, None])
        found = [Corrections(owners, *(column[rows[owners], ranks] for column in columns))]
        found += [self._merged(text, places, kind, sums, lengths) for kind in (SPACE_BEFORE, SPACE_AFTER)]
        merged = Corrections(*map(np.concatenate, zip(*found, strict=True)))
        merged = merged.take(np.argsort(merged.word, kind="stable"))
        before = _outer(text, places[merged.word], -1, merged.kind == SPACE_BEFORE)
        after = _outer(text, places[merged.word], 1, merged.kind == SPACE_AFTER)
        facts, by_rule = self._facts(merged, own[rows[merged.word]], keys[before], keys[after])
        return Choices(
            places, np.searchsorted(merged.word, np.arange(len(places) + 1)), merged, facts, by_rule
        )

    def spell(self, corrections: Corrections) -> list[str]:
        """Corrections as text. A known word gets the ZWNJ of its usual spelling."""
        index, spelled = self._index, []
        firsts, lasts = (
            index.words.lookup(keys)[:, ZWNJ_AT] for keys in (corrections.first_key, corrections.last_key)
        )
        for case, (kind, cut) in enumerate(zip(corrections.kind, corrections.cut, strict=True)):
            letters = index.alphabet.decode(corrections.letters[case])
            if kind == LEFT_OUT_SPACE:
                spelled.append(
                    f"{_with_zwnj(letters[:cut], firsts[case])} {_with_zwnj(letters[cut:], lasts[case])}"
                )
                continue
            # After silent he, and before the plural and comparative endings, an ending stands apart.
            apart = cut and (letters[cut - 1] == "ه" or letters[cut:].startswith(("ها", "تر")))
            letters = _with_zwnj(letters, cut if apart else 0)
            spelled.append(
                self._normalizer(_with_zwnj(letters, index.words.rows[corrections.row[case], ZWNJ_AT]))
            )
        return spelled

    def _know(self, forms: pa.Array) -> list[np.ndarray]:
        words = self._normalizer.words(forms)
        keys, letters = self._index.alphabet.keys(words), self._index.alphabet.encode(words)
        doubtful = (letters[:, 0] > 0) & ~is_common(self._index.words.lookup(keys))
        doubtful[doubtful] = ~self._corrector.is_compound(words.filter(doubtful))
        return [keys, letter_sums(letters), np.count_nonzero(letters, axis=1), doubtful]

    def _doubt(self, forms: pa.Array) -> list[np.ndarray]:
        """Facts of each word, and its corrections in a row of fixed width."""
        words = self._normalizer.words(forms)
        letters, numbers = self._index.alphabet.encode(words), np.arange(len(words))
        keys, lengths = letter_keys(letters), np.count_nonzero(letters, axis=1)
        rows, zeros = self._index.words.find(keys), np.zeros(len(words), np.int64)
        unchanged = Corrections(numbers, zeros + NOTHING, letters, zeros, zeros, rows, keys, keys)
        found = self._corrector.corrections(letters)
        ranks = 1 + np.arange(len(found.word)) - np.searchsorted(found.word, found.word)
        columns = []
        for first, others, dtype in zip(unchanged[1:], found[1:], _CACHED_DTYPES, strict=True):
            column = np.zeros((len(words), KEPT + 1, *first.shape[1:]), dtype)
            column[:, 0], column[found.word, ranks] = first, others
            columns.append(column)
        stems, oddness = self._corrector.stem_levels(letters), self._index.oddness(letters)
        own = np.stack([lengths, self._recognize(words), stems, oddness], axis=1).astype(np.uint8)
        return [own, 1 + np.bincount(found.word, minlength=len(words)), *columns]

    def _merged(
        self, text: Words, places: np.ndarray, kind: int, sums: np.ndarray, lengths: np.ndarray
    ) -> Corrections:
        """The words that doubtful ones make with a neighbour, if the space between them is the error."""
        own, other = text.codes[places], text.neighbours(places, -1 if kind == SPACE_BEFORE else 1)
        left, right = (other, own) if kind == SPACE_BEFORE else (own, other)
        keys = mix_arrays(sums[left] + POWERS[lengths[left]] * sums[right], 0)
        rows = self._index.words.find(keys)
        owners = np.flatnonzero((lengths[other] > 0) & is_trusted(self._index.words.rows[rows]))
        halves = [self._normalizer.words(text.types.take(codes[owners])) for codes in (left, right)]
        letters, zeros = self._index.alphabet.encode(joined(*halves)), np.zeros(len(owners), np.int64)
        return Corrections(
            owners, zeros + kind, letters, zeros, zeros, rows[owners], keys[owners], keys[owners]
        )

    def _facts(
        self, found: Corrections, own: np.ndarray, before: np.ndarray, after: np.ndarray
    ) -> tuple[Facts, np.ndarray]:
        index, (length, recognized, stem_level, oddness) = self._index, own.T
        row, left, right = index.words.rows[found.row], index.words.lookup(before), index.words.lookup(after)
        first, last = index.words.lookup(found.first_key), index.words.lookup(found.last_key)
        keeps, is_spaced = found.kind == NOTHING, found.kind == LEFT_OUT_SPACE
        left_pair, right_pair = (
            index.pair_levels(before, found.first_key),
            index.pair_levels(found.last_key, after),
        )
        inner_pair = index.pair_levels(found.first_key, found.last_key) * is_spaced
        cases, sizes = np.arange(len(row)), np.count_nonzero(found.letters, axis=1)
        facts = {
            "kind": found.kind,
            "shape": np.select([keeps, is_spaced, found.cut > 0], [1, 2, 3]),
            "count": row[:, COUNT],
            "rough_count": row[:, COUNT] // 4,
            "first_count": first[:, COUNT] // 5,
            "last_count": last[:, COUNT] // 5,
            "listed": row[:, LISTED],
            "left_pair": np.minimum(left_pair, 12),
            "right_pair": np.minimum(right_pair, 12),
            "left_count": left[:, COUNT] // 5,
            "right_count": right[:, COUNT] // 5,
            "pairs_seen": (left_pair > 0).astype(np.uint8) + (right_pair > 0),
            "inner_pair": np.minimum(inner_pair, 12),
            "left_affinity": index.affinity[left[:, CLUSTER], first[:, CLUSTER]],
            "right_affinity": index.affinity[last[:, CLUSTER], right[:, CLUSTER]],
            "length": np.minimum(length, 10),
            "recognized": recognized,
            "stem_level": (stem_level + 3) // 4,
            "oddness": oddness // 2,
            "place": (found.position == 0) + 2 * (found.position >= sizes - 1),
            "letter": found.letters[cases, np.minimum(found.position, MAX_LETTERS)],
            "second": np.where(
                found.cut > 0, found.letters[cases, found.cut] + 64 * np.minimum(sizes - found.cut, 6), 0
            ),
        }
        is_known = (found.row > 0) | (recognized > 0) | (stem_level > 0)
        in_context = (left_pair.astype(np.float32) + right_pair + inner_pair) / 2
        by_rule = plausibility(found.kind, found.cut, row) + in_context
        return facts, np.where(keeps, np.where(is_known, np.inf, _KEEPING_ODDS), by_rule)


def _outer(text: Words, places: np.ndarray, step: int, is_merged: np.ndarray) -> np.ndarray:
    """The neighbour of a correction, which is one word further off if it has swallowed the nearest."""
    return text.neighbours(places + step * is_merged, step)


def _with_zwnj(word: str, position: int) -> str:
    return f"{word[:position]}{ZWNJ}{word[position:]}" if 0 < position < len(word) else word
