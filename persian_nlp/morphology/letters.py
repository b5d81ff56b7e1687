"""Words as letters that ignore how they were typed: half spaces, vowel marks and variant letter shapes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import mix, utf8_buffers

HALF_SPACE = "\u200c"
_SAME_LETTER = dict(zip("آأإيىكۀة", "اااییکهه", strict=True))
_MARKS = [*range(0x64B, 0x653), 0x640]
_GAP, _MARK = 0, 1
_FOLDING = np.arange(ord(HALF_SPACE) + 1, dtype=np.int32)
_FOLDING[[ord(letter) for letter in _SAME_LETTER]] = [ord(letter) for letter in _SAME_LETTER.values()]
_FOLDING[[ord(" "), ord(HALF_SPACE)]], _FOLDING[_MARKS] = _GAP, _MARK
_TRANSLATION = str.maketrans({**_SAME_LETTER, **dict.fromkeys([" ", HALF_SPACE, *map(chr, _MARKS)])})
_TANWIN = 0x64B
_FOLDING_BUT_TANWIN = _FOLDING.copy()
_FOLDING_BUT_TANWIN[_TANWIN] = _TANWIN
_PRIME = np.uint64(0x100000001B3)


class Letters(NamedTuple):
    """Word `i` has the letters from `offsets[i]` up to `offsets[i + 1]`."""

    codes: np.ndarray
    starts: np.ndarray  # each letter's first byte, counted from the start of its word
    ends: np.ndarray
    offsets: np.ndarray
    keys: np.ndarray  # one for each word


def folded(word: str) -> str:
    return word.translate(_TRANSLATION)


def letters_of(words: pa.Array | Sequence[str], *, tanwin: bool = False) -> Letters:
    """With `tanwin`, the mark of adverbs such as واقعاً counts as a letter."""
    array = words if isinstance(words, pa.Array) else pa.array(words, pa.string())
    return Letters(*_decode(*utf8_buffers(array), _FOLDING_BUT_TANWIN if tanwin else _FOLDING))


def word_keys(words: pa.Array | Sequence[str]) -> np.ndarray:
    """Hashes that are equal for words with the same letters."""
    return letters_of(words).keys


@step
def span_key(codes: np.ndarray, first: int, last: int, added: int) -> np.uint64:
    """The key of some letters, followed by the letter `added` unless it is 0."""
    value = np.uint64(0)
    for position in range(first, last):
        value = (value + np.uint64(codes[position])) * _PRIME
    if added:
        value = (value + np.uint64(added)) * _PRIME
    return mix(value, 0)


@step
def utf8_width(lead: int) -> int:
    return 1 + (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0)


@kernel
def _decode(data: np.ndarray, bounds: np.ndarray, folding: np.ndarray) -> tuple[np.ndarray, ...]:
    size, words = bounds[-1] - bounds[0], len(bounds) - 1
    codes, starts, ends = np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.int32)
    offsets, keys = np.empty(words + 1, np.int32), np.empty(words, np.uint64)
    offsets[0] = count = 0
    for word in range(words):
        position = bounds[word]
        while position < bounds[word + 1]:
            width = utf8_width(data[position])
            code = data[position] & (0x7F if width == 1 else 0xFF >> (width + 1))
            for index in range(1, width):
                code = code << 6 | data[position + index] & 0x3F
            code = folding[code] if code < len(folding) else code
            if code > _MARK:
                codes[count], starts[count] = code, position - bounds[word]
                count += 1
            position += width
            if code != _GAP and count > offsets[word]:
                ends[count - 1] = position - bounds[word]
        offsets[word + 1] = count
        keys[word] = span_key(codes, offsets[word], count, 0)
    return codes, starts, ends, offsets, keys
