"""Arabic words as one byte a letter, and the attributes that the segmenter and the tagger see in them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import hash_bytes, utf8_buffers

BLOCK_START = 0x600
ATTRIBUTES = (
    "spelled",  # the letters as they are
    "folded",  # without the differences that writers neglect: hamza on alif, and dots on a final ya
    "core",  # folded, without the article
    "base",  # the core without a noun's endings
    "spelled_base",
    "verb_base",  # folded, without a verb's prefix and endings
    "pattern",  # the core with every letter that can only be a root's made alike
    "base_pattern",
    "ending",  # what the base lacks of the core
    "article",
    "size",
    "start1",
    "start2",
    "start3",
    "end1",
    "end2",
    "end3",
)


class Letters(NamedTuple):
    """Word `i` is `codes[bounds[i] : bounds[i + 1]]`. A code is a place in Unicode's Arabic block."""

    codes: np.ndarray
    bounds: np.ndarray


def codes_of_text(text: str) -> list[int]:
    return [ord(letter) - BLOCK_START for letter in text]


def letters_of(words: pa.Array) -> Letters:
    """The letters of each word, and none for a word that has any character from outside the block."""
    data, bounds = utf8_buffers(words)
    leads = np.flatnonzero(data[bounds[0] : bounds[-1]] & 0xFC == 0xD8) + bounds[0]
    counts = np.diff(np.searchsorted(leads, bounds))
    whole = 2 * counts == np.diff(bounds)
    leads = leads[np.repeat(whole, counts)]
    codes = data[leads] << 6 | data[leads + 1] & 0x3F
    return Letters(codes, np.concatenate([[0], np.cumsum(counts * whole)]))


def describe_letters(letters: Letters) -> dict[str, np.ndarray]:
    """Each of `ATTRIBUTES` for each word. Stored models rely on these values."""
    table = _describe(*letters, _FOLDED, _PATTERN, _NOUN_ENDINGS, _VERB_ENDINGS)
    return dict(zip(ATTRIBUTES, table, strict=True))


def _letter_map(pairs: dict[str, str], others: np.ndarray) -> np.ndarray:
    for letters, code in pairs.items():
        others[codes_of_text(letters)] = codes_of_text(code)[0] if code else 0
    return others


def _endings(*endings: str) -> np.ndarray:
    """Last letter first, padded with zeros."""
    return np.array([codes_of_text(ending[::-1]) + [0] * (4 - len(ending)) for ending in endings], np.uint8)


_FOLDED = _letter_map({"أإآ": "ا", "ى": "ي", "ؤئ": "ء", "\u0670": ""}, np.arange(256).astype(np.uint8))
_PATTERN = _letter_map({letter: letter for letter in "اويتمنةء"}, np.ones(256, np.uint8))
_NOUN_ENDINGS = _endings("يات", "يون", "يين", "تان", "تين", "ات", "ون", "ين", "ان", "ية", "يا", "ة", "ا", "ي")
_VERB_ENDINGS = _endings("وا", "ون", "نا", "ت", "ي", "ا")
_ALIF, _LAM, _TA, _NUN, _YA = codes_of_text("التني")
_SHORTEST_BASE = 3


@step
def _without_ending(word: np.ndarray, start: int, end: int, endings: np.ndarray) -> int:
    for row in range(len(endings)):
        size = 0
        while size < end - start and endings[row, size] == word[end - 1 - size]:
            size += 1
        if not endings[row, size] and end - size - start >= _SHORTEST_BASE:
            return end - size
    return end


@kernel
def _describe(
    codes: np.ndarray,
    bounds: np.ndarray,
    folding: np.ndarray,
    patterns: np.ndarray,
    noun_endings: np.ndarray,
    verb_endings: np.ndarray,
) -> np.ndarray:
    table = np.zeros((len(ATTRIBUTES), len(bounds) - 1), np.uint64)
    folded, pattern = np.empty(len(codes), np.uint8), np.empty(len(codes), np.uint8)
    for word in range(len(bounds) - 1):
        first, last, end = bounds[word], bounds[word + 1], 0
        for position in range(first, last):
            folded[end] = folding[codes[position]]
            pattern[end] = patterns[folded[end]]
            end += folded[end] != 0
        core = 2 * (end > 3 and codes[first] == _ALIF and folded[1] == _LAM)
        base = _without_ending(folded, core, end, noun_endings)
        opening = folded[0] if end > _SHORTEST_BASE else 0
        verb = int(opening in (_YA, _TA, _NUN, _ALIF))
        table[0, word] = hash_bytes(codes, first, last)
        table[1, word] = hash_bytes(folded, 0, end)
        table[2, word] = hash_bytes(folded, core, end)
        table[3, word] = hash_bytes(folded, core, base)
        table[4, word] = hash_bytes(codes, first + core, last - (end - base))
        table[5, word] = hash_bytes(folded, verb, _without_ending(folded, verb, end, verb_endings))
        table[6, word] = hash_bytes(pattern, core, end)
        table[7, word] = hash_bytes(pattern, core, base)
        table[8, word] = hash_bytes(folded, base, end)
        table[9, word], table[10, word] = core, min(end - core, 9)
        for size in range(1, 4):
            table[10 + size, word] = hash_bytes(codes, first + core, min(first + core + size, last))
            table[13 + size, word] = hash_bytes(codes, max(last - size, first + core), last)
    return table
