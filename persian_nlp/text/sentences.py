"""Decides which stops end a sentence."""

from __future__ import annotations

import re

import numpy as np
import pyarrow as pa

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import hash_strings
from persian_nlp.learning.type_cache import TypeCache
from persian_nlp.text.characters import ARABIC, EMOJI, INVISIBLE, MARKS
from persian_nlp.text.profiles import Profile
from persian_nlp.text.tokens import SENTENCE, TOUCHING, Tokens
from persian_nlp.text.words import matches

WORD, STOP, ELLIPSIS, ABBREVIATION, CLOSER, QUOTE, PICTURE, PAUSE, LINKING, NUMBER, SMALL, CAPITAL = range(12)
LETTER, INITIAL = 12, 13

_SHAPES = {
    ELLIPSIS: r"\.{2,}|…",
    STOP: r"[.!?؟۔。！？‼⁉]+",
    CLOSER: r"[)\]}»”’›﴾]",
    QUOTE: "[\"'“«]|['’]{2}",
    PICTURE: rf"[{EMOJI}].*|[:;=]-?[()DP]+",
    PAUSE: "[,،;؛:]",
    LINKING: "و|را|که|یا|است|بود",
    NUMBER: r"\d{1,2}",
    SMALL: "[a-z].*",
    CAPITAL: "[A-Z].*",
    LETTER: f"[{ARABIC}]\u0640?|کی|بی|سی|دی|پی|تی|اس|ال|آر",
    INITIAL: rf"[{ARABIC}]{{1,2}}\.",
}
_SHAPE = re.compile(
    f"[{INVISIBLE}]*(?:{'|'.join(f'({shape})' for shape in _SHAPES.values())})[{INVISIBLE}{MARKS} ]*"
)
_KINDS = [WORD, *_SHAPES]


class SentenceSplitter:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._cache = TypeCache()

    def split(self, tokens: Tokens) -> Tokens:
        types = tokens.types
        rows, (kinds,) = self._cache.lookup(hash_strings(types), lambda new: [self._kinds(types.take(new))])
        return tokens.with_sentences(
            _openings(kinds[rows].take(tokens.codes), tokens.gaps, self._profile.cased)
        )

    def _kinds(self, forms: pa.Array) -> np.ndarray:
        kinds, special = np.full(len(forms), WORD, np.uint8), ~matches(forms, f"^[{ARABIC}].{{3}}")
        kinds[special] = [self._kind(form) for form in forms.filter(special).to_pylist()]
        return kinds

    def _kind(self, form: str) -> int:
        if form in self._profile.final_abbreviations:
            return ABBREVIATION
        match = _SHAPE.fullmatch(form)
        return _KINDS[match.lastindex or 0] if match else WORD


@step
def _is_among_initials(kinds: np.ndarray, first: int, stop: int) -> bool:
    """Whether a stop follows one of several initials that are typed with spaces, as in `ه . ق .`."""
    if kinds[stop - 1] != LETTER:
        return False
    if stop - 2 >= first and kinds[stop - 2] == INITIAL:
        return True
    if stop - 3 >= first and kinds[stop - 2] == STOP and kinds[stop - 3] == LETTER:
        return True
    if stop + 1 < len(kinds) and kinds[stop + 1] == INITIAL:
        return True
    return stop + 2 < len(kinds) and kinds[stop + 1] == LETTER and kinds[stop + 2] == STOP


@kernel
def _openings(kinds: np.ndarray, gaps: np.ndarray, cased: bool) -> np.ndarray:
    """The tokens that open a sentence after a stop."""
    openings, count, first, at = np.empty(len(kinds), np.int32), 0, 0, 0
    while at < len(kinds):
        first = at if gaps[at] == SENTENCE else first
        stop, at = kinds[at], at + 1
        if not STOP <= stop <= ABBREVIATION:
            continue
        # A stop that opens a sentence, or follows the number of a list item, ends nothing.
        if at - 1 == first or (at - 2 == first and kinds[first] == NUMBER):
            continue
        if _is_among_initials(kinds, first, at - 1):
            continue
        # Further stops, closing brackets and emoji belong to the same sentence.
        closed = False
        while at < len(kinds) and gaps[at] != SENTENCE:
            kind, word_follows = kinds[at], at + 1 < len(kinds) and gaps[at + 1] == TOUCHING
            opens = kind == QUOTE and (gaps[at] != TOUCHING or (word_follows and kinds[at + 1] == WORD))
            if opens or not STOP <= kind <= PICTURE or kind == ABBREVIATION:
                break
            if kind == ELLIPSIS and gaps[at] != TOUCHING and word_follows:
                break
            closed = kind in (CLOSER, QUOTE)
            stop, at = STOP if kind == STOP else stop, at + 1
        if at == len(kinds) or gaps[at] == SENTENCE or kinds[at] == PAUSE:
            continue
        if stop != STOP and not (cased and kinds[at] == CAPITAL):
            continue
        if closed and (kinds[at] == LINKING or (cased and kinds[at] == SMALL)):
            continue
        openings[count], count, first = at, count + 1, at
    return openings[:count]
