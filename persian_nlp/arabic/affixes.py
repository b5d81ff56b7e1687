"""The prefixes, suffixes and spelling changes of a corpus, and the analyses that they allow a token.

An analysis is one affix of each kind, by number, with 0 for none: a chain of prefixes, a chain of
suffixes, and a respelling of the stem's head (the lost alif of لل, a hamza) and of its tail (ت for ة).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from persian_nlp.arabic.letters import Letters, codes_of_text
from persian_nlp.kernels import kernel, step

KINDS = ("prefix", "suffix", "head", "tail")
PREFIX, SUFFIX, HEAD, TAIL = range(4)
_LONG_PROCLITICS = ("ال", "يا", "ها")
_LONGEST_AFFIX = 8
_LONGEST_TOKEN = 24
_MOST_ANALYSES = 64
_MIN_COUNT = 2

Piece = tuple[str, str]  # as written, and restored
Affix = tuple[Piece, ...]


class Token(NamedTuple):
    """A segmented token of a corpus."""

    affixes: tuple[Affix, Affix, Affix, Affix]
    stem: str  # restored
    stem_position: int

    @classmethod
    def of(cls, pieces: Sequence[Piece]) -> Token:
        if len(pieces) == 1:
            return cls(((), (), (), ()), pieces[0][0], 0)
        position = 0
        while position + 1 < len(pieces) and _is_proclitic(pieces[position][1]):
            position += 1
        chains = tuple(pieces[:position]), tuple(pieces[position + 1 :])
        return cls((*chains, *_respellings(*pieces[position])), pieces[position][1], position)

    @property
    def setting(self) -> int:
        """A bit that says which sides of the stem have an affix."""
        return 1 << (bool(self.affixes[PREFIX]) + 2 * bool(self.affixes[SUFFIX]))


def _is_proclitic(word: str) -> bool:
    return len(word) == 1 or word in _LONG_PROCLITICS


def _respellings(written: str, restored: str) -> tuple[Affix, Affix]:
    tail: Affix = ()
    if written[-1] != restored[-1]:
        grown = restored[-2:-1] == written[-1]
        tail = ((written[-1], restored[-1 - grown :]),)
        written, restored = written[:-1], restored[: -1 - grown]
    if written == restored:
        return (), tail
    while len(written) > 1 and written[-1] == restored[-1:]:
        written, restored = written[:-1], restored[:-1]
    return ((written, restored),), tail


def learn_affixes(tokens: Mapping[Token, int]) -> dict[str, Any]:
    """For each kind its affixes, each with the settings that it may stand in, as `Affixes` takes them."""
    learned = {}
    for kind, name in enumerate(KINDS):
        pieces: Counter[Piece] = Counter()
        settings: dict[Affix, int] = {}
        for token, count in tokens.items():
            affix = token.affixes[kind]
            pieces.update(dict.fromkeys(affix, count))
            settings[affix] = settings.get(affix, 0) | (token.setting if kind >= HEAD else 0xF)
        # A corpus too small to repeat anything keeps what it has.
        least = min(_MIN_COUNT, max(pieces.values(), default=0)) if len(tokens) > 1000 else 1
        kept = [a for a in sorted(settings) if a and _fits(a) and all(pieces[p] >= least for p in a)]
        learned[name] = [[affix, settings[affix]] for affix in kept]
    return learned


def _fits(affix: Affix) -> bool:
    return all(0 < sum(len(piece[side]) for piece in affix) <= _LONGEST_AFFIX for side in (0, 1))


class Affixes:
    def __init__(self, learned: Mapping[str, Any]) -> None:
        self.by_kind: list[list[Affix]] = [
            [(), *(tuple(map(tuple, affix)) for affix, _ in learned[name])] for name in KINDS
        ]
        self._numbers = [{affix: number for number, affix in enumerate(kind)} for kind in self.by_kind]
        self._counts = np.array([len(kind) for kind in self.by_kind])
        shape = (len(KINDS), self._counts.max())
        # Each spelling is its length, then its letters.
        self._written, self._restored = np.zeros((2, *shape, _LONGEST_AFFIX + 1), np.uint8)
        self._settings = np.full(shape, 0xF, np.uint8)
        for kind, name in enumerate(KINDS):
            for number, (affix, settings) in enumerate(learned[name], 1):
                self._settings[kind, number] = settings
                for side, table in enumerate((self._written, self._restored)):
                    codes = codes_of_text("".join(piece[side] for piece in affix))
                    table[kind, number, : len(codes) + 1] = [len(codes), *codes]
        self._innermost = [
            np.unique(
                [str(affix[side][1]) if affix else "" for affix in self.by_kind[kind]], return_inverse=True
            )[1]
            for kind, side in ((PREFIX, -1), (SUFFIX, 0))
        ]

    def numbers(self, token: Token) -> list[int]:
        """A token's analysis, with -1 for an affix that was not kept."""
        return [numbers.get(affix, -1) for numbers, affix in zip(self._numbers, token.affixes, strict=True)]

    def analyses(self, tokens: Letters) -> tuple[np.ndarray, np.ndarray]:
        """Every analysis, one to a row, and the bounds of each token's rows. The first leaves it whole."""
        return _analyses(*tokens, self._written, self._settings, self._counts)

    def stems(self, tokens: Letters, owners: np.ndarray, analyses: np.ndarray) -> Letters:
        """The restored stem that each analysis leaves of the token that `owners` names."""
        return Letters(*_stems(*tokens, owners.astype(np.int64), analyses, self._written, self._restored))

    def describe(self, analyses: np.ndarray) -> dict[str, np.ndarray]:
        attributes = dict(zip(KINDS, analyses.T, strict=True))
        attributes["last_prefix"] = self._innermost[PREFIX][analyses[:, PREFIX]]
        attributes["first_suffix"] = self._innermost[SUFFIX][analyses[:, SUFFIX]]
        attributes["prefixed"], attributes["suffixed"] = analyses[:, PREFIX] > 0, analyses[:, SUFFIX] > 0
        return attributes


@step
def _matches(
    codes: np.ndarray, start: int, end: int, written: np.ndarray, kind: int, count: int, found: np.ndarray
) -> int:
    """List the affixes of a kind that a span opens or, for suffixes and tails, closes with."""
    size = 0
    for number in range(count):
        length, same = np.int64(written[kind, number, 0]), 0
        first = end - length if kind in (SUFFIX, TAIL) else start
        while same < length <= end - start and codes[first + same] == written[kind, number, same + 1]:
            same += 1
        found[kind, size] = number
        size += same == length
    return size


@kernel
def _analyses(
    codes: np.ndarray, bounds: np.ndarray, written: np.ndarray, settings: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    analyses = np.zeros(((len(bounds) - 1) * _MOST_ANALYSES, 4), np.int16)
    groups, found = np.zeros(len(bounds), np.int64), np.empty((4, written.shape[1] + 1), np.int64)
    for token in range(len(bounds) - 1):
        first, last, row = bounds[token], bounds[token + 1], groups[token] + 1
        last = last if last - first <= _LONGEST_TOKEN else first
        suffixes = _matches(codes, first, last, written, SUFFIX, counts[SUFFIX], found)
        prefixes = _matches(codes, first, last, written, PREFIX, counts[PREFIX], found)
        for pair in range(1, prefixes * suffixes):
            prefix, suffix = found[PREFIX, pair // suffixes], found[SUFFIX, pair % suffixes]
            start, end = first + written[PREFIX, prefix, 0], last - written[SUFFIX, suffix, 0]
            setting = 1 << ((prefix > 0) + 2 * (suffix > 0))
            heads = _matches(codes, start, end, written, HEAD, counts[HEAD], found)
            tails = _matches(codes, start, end, written, TAIL, counts[TAIL], found)
            for change in range(heads * tails if start < end else 0):
                head, tail = found[HEAD, change // tails], found[TAIL, change % tails]
                apart = written[HEAD, head, 0] + written[TAIL, tail, 0] <= end - start
                allowed = settings[HEAD, head] & settings[TAIL, tail] & setting
                if apart and allowed and row - groups[token] < _MOST_ANALYSES:
                    analyses[row, PREFIX], analyses[row, SUFFIX] = prefix, suffix
                    analyses[row, HEAD], analyses[row, TAIL] = head, tail
                    row += 1
        groups[token + 1] = row
    return analyses[: groups[-1]], groups


@kernel
def _stems(
    codes: np.ndarray,
    bounds: np.ndarray,
    owners: np.ndarray,
    analyses: np.ndarray,
    written: np.ndarray,
    restored: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    room = 0
    for owner in owners:
        room += bounds[owner + 1] - bounds[owner] + 2 * _LONGEST_AFFIX
    stems, ends, size = np.empty(room, np.uint8), np.zeros(len(owners) + 1, np.int64), 0
    for row in range(len(owners)):
        head, tail = analyses[row, HEAD], analyses[row, TAIL]
        start = bounds[owners[row]] + written[PREFIX, analyses[row, PREFIX], 0] + written[HEAD, head, 0]
        end = bounds[owners[row] + 1] - written[SUFFIX, analyses[row, SUFFIX], 0] - written[TAIL, tail, 0]
        for position in range(restored[HEAD, head, 0]):
            stems[size] = restored[HEAD, head, position + 1]
            size += 1
        for position in range(start, end):
            stems[size] = codes[position]
            size += 1
        for position in range(restored[TAIL, tail, 0]):
            stems[size] = restored[TAIL, tail, position + 1]
            size += 1
        ends[row + 1] = size
    return stems[:size], ends
