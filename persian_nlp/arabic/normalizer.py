"""Arabic words without vowel marks and in one set of letters. Hamza, ى and ة stay as they are written."""

from __future__ import annotations

import unicodedata
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.hashing import utf8_buffers
from persian_nlp.records import offsets_from
from persian_nlp.tables import read_table
from persian_nlp.text.normalizer import Normalizer
from persian_nlp.text.options import TextOptions

_ARABIC_BLOCK = range(0x600, 0x700)
_MAY_CHANGE = (range(0xAD, 0xAE), _ARABIC_BLOCK, range(0x2000, 0x2070), range(0xFB50, 0xFF00))
_ZWJ = 0x200D
_HAMZA_MARKS = "\u0653\u0654\u0655"
_UNCHANGED = 0xFFFF
_WITH_DAGGER = "^[\u0621-\u063a\u0641-\u064a]+\u0670[\u0621-\u063a\u0641-\u064a]+$"
_ONLY_LETTERS = "^[\u0621-\u064a]+$"


class Normalized(NamedTuple):
    """Word `i` has the characters from `bounds[i]`, each from the code point `origins[...]` of its form."""

    words: pa.Array
    bounds: np.ndarray
    origins: np.ndarray


class ArabicNormalizer:
    """Idempotent, and never gives an empty word: a lone mark stays as it is."""

    def __init__(self, options: TextOptions | None = None) -> None:
        self._shared = Normalizer("ar", options)

    def word(self, form: str) -> str:
        return self.words(pa.array([form]))[0].as_py()

    def words(self, forms: pa.Array) -> pa.Array:
        return self.aligned(forms).words

    def restored(self, spellings: pa.Array) -> pa.Array:
        """As `words`, but for the dagger alif that a treebank restores in words such as لٰكن."""
        return pc.if_else(pc.match_substring_regex(spellings, _WITH_DAGGER), spellings, self.words(spellings))

    def aligned(self, forms: pa.Array) -> Normalized:
        """Origins hold for words of Arabic letters, which are the only ones that are ever cut."""
        points, bounds = _code_points(forms)
        _compose(points)
        starts, sizes, replacements = _table()
        rows = np.minimum(points, _UNCHANGED)
        joiners = np.flatnonzero(points == _ZWJ)
        rows[joiners[points[joiners - 1] >> 8 != _ARABIC_BLOCK.start >> 8]] = _UNCHANGED  # inside emoji
        counts = sizes[rows]
        ends = offsets_from(counts)
        sources = np.repeat(np.arange(len(points)), counts)
        replaced = replacements[starts[rows][sources] + np.arange(len(sources)) - ends[sources]]
        words = strings_of(np.where(replaced, replaced, points[sources]), ends[bounds])
        words = pc.if_else(pc.equal(words, ""), forms, words)
        others = pc.invert(pc.match_substring_regex(words, _ONLY_LETTERS))
        words = pc.replace_with_mask(words, others, self._shared.words(words.filter(others)))
        return Normalized(words, ends[bounds], sources - np.repeat(bounds[:-1], np.diff(ends[bounds])))


def strings_of(points: np.ndarray, bounds: np.ndarray) -> pa.Array:
    """The strings whose code points lie between the bounds."""
    data = points.astype("<u4").tobytes().decode("utf-32-le").encode()
    firsts = np.append(np.flatnonzero(np.frombuffer(data, np.uint8) & 0xC0 != 0x80), len(data))
    offsets = pa.py_buffer(firsts[bounds].astype(np.int32))
    return pa.Array.from_buffers(pa.string(), len(bounds) - 1, [None, offsets, pa.py_buffer(data)])


def _code_points(forms: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    data, bounds = utf8_buffers(forms)
    text = data[bounds[0] : bounds[-1]].tobytes().decode()
    points = np.frombuffer(text.encode("utf-32-le"), "<u4").astype(np.int32)
    return points, offsets_from(np.array(pc.utf8_length(forms)))


def _compose(points: np.ndarray) -> None:
    """Move each combining hamza or madda into its letter, also across vowel marks."""
    for mark in np.flatnonzero((points >= ord(_HAMZA_MARKS[0])) & (points <= ord(_HAMZA_MARKS[-1]))).tolist():
        letter = mark - 1
        while letter > 0 and 0x64B <= points[letter] <= 0x652:
            letter -= 1
        seat = chr(points[letter]).replace("ى", "ي").replace("ـ", "ي")
        composed = unicodedata.normalize("NFC", seat + chr(points[mark]))
        if letter >= 0 and len(composed) == 1:
            points[letter] = ord(composed)


@cache
def _table() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each code point the start and size of its replacement, and the replacements. 0 keeps it."""
    own = {
        point: chr(int(row["replacement"], 16)) if row["replacement"] else ""
        for row in read_table(__file__, "characters.tsv")
        for point in range(int(row["first"], 16), int(row["last"], 16) + 1)
    }
    shared, replacements = Normalizer("ar"), [0]
    starts, sizes = np.zeros(_UNCHANGED + 1, np.int32), np.ones(_UNCHANGED + 1, np.int32)
    for point in sorted(set(own).union(*_MAY_CHANGE)):
        replacement = shared(chr(point)).translate(own)
        starts[point], sizes[point] = len(replacements), len(replacement)
        replacements += map(ord, replacement)
    return starts, sizes, np.array(replacements, np.int32)
