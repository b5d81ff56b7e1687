"""Each word's candidate tags: from the lexicon, and from its ending where the lexicon knows little."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import hash_bytes, hash_strings, mix, utf8_buffers
from persian_nlp.learning.index import build_index, find_all, short_keys
from persian_nlp.model.component import Part
from persian_nlp.records import Batch, offsets_from

MAX_CANDIDATES = 10
_LONGEST_SUFFIX = 6
# Unknown words behave like words seen up to this often, so only those train the suffix model.
_RARE = 10
# How many observations the next more general distribution is worth, for a suffix and for a word.
_SUFFIX_SMOOTHING, _WORD_SMOOTHING = 6.0, 0.5
# How far a capitalized word is taken for its lower-case twin, inside a sentence and at its start.
_TWIN_INSIDE, _TWIN_AT_START = 0.4, 0.85
_LEAST_SHARE = 0.002
_SHAPES = (r"^\p{Lu}", r"\p{Nd}", r".-", r"^[^\p{L}\p{N}]+$")


class Lattice(NamedTuple):
    """Word `i` can take `tags[i, :sizes[i]]`, likeliest first, with P(tag | word) in `chances`."""

    offsets: np.ndarray
    sizes: np.ndarray
    tags: np.ndarray
    chances: np.ndarray
    seen: np.ndarray  # how often the word was in the training data

    def chosen(self, choices: np.ndarray) -> np.ndarray:
        """The tag numbers of one candidate for each word."""
        return self.tags[np.arange(len(choices)), choices].astype(np.int32)


class TagLexicon:
    def __init__(self, part: Part) -> None:
        arrays = part.arrays
        self._slots = build_index(arrays["keys"])
        # Row 0 is the empty one of whatever is not in the index.
        self._rows = (offsets_from(np.append(0, arrays["widths"])), arrays["tags"], arrays["counts"])
        self.tag_counts = arrays["tag_counts"].astype(np.float64)
        self.priors = self.tag_counts / self.tag_counts.sum()

    def lattice(self, batch: Batch) -> Lattice:
        codes, words = spellings(batch)
        used = np.bincount(codes, minlength=len(words)) > 0
        codes, words = (np.cumsum(used) - 1)[codes], words.filter(pa.array(used))
        own, twins = (find_all(self._slots, hash_strings(w)) for w in (words, pc.utf8_lower(words)))
        twins[twins == own] = 0
        keys = _suffix_keys(words)
        suffixes = find_all(self._slots, keys.ravel()).reshape(keys.shape)

        # A word with a twin gets a second entry for where it opens a sentence.
        openers = batch.offsets[:-1][np.diff(batch.offsets) > 0]
        openers = openers[twins[codes[openers]] > 0]
        types = np.concatenate([np.arange(len(words)), codes[openers]])
        trust = np.where(np.arange(len(types)) < len(words), _TWIN_INSIDE, _TWIN_AT_START)
        entries = codes.copy()
        entries[openers] = len(words) + np.arange(len(openers))

        found = _candidates(*self._rows, self.priors, own[types], twins[types], trust, suffixes[types])
        return Lattice(batch.offsets.astype(np.int64), *(column[entries] for column in found))


def spellings(batch: Batch) -> tuple[np.ndarray, pa.Array]:
    return batch.strings("norm" if "norm" in batch.words else "form")


def lexicon_arrays(words: pa.Array, tags: np.ndarray, counts: np.ndarray) -> dict[str, np.ndarray]:
    """One hashed table of tag counts for words and suffixes, from rows of word, tag and count."""
    hashes = hash_strings(words)
    _, word = np.unique(hashes, return_inverse=True)
    totals = np.bincount(word, counts)[word]
    rare = totals <= max(_RARE, totals.min())
    suffixes = _suffix_keys(words.filter(pa.array(rare)))
    width = suffixes.shape[1]
    # Each rare word has one vote on its suffixes, shared among its tags.
    votes = np.concatenate([counts, np.repeat((counts / totals)[rare], width)])
    keys = short_keys(np.concatenate([hashes, suffixes.ravel()]))
    labels = np.concatenate([tags, np.repeat(tags[rare], width)])

    real = keys != 0
    distinct, row = np.unique(keys[real], return_inverse=True)
    tag_count = int(tags.max()) + 1
    cells, cell = np.unique(row * tag_count + labels[real], return_inverse=True)
    return {
        "keys": distinct,
        "widths": np.bincount(cells // tag_count).astype(np.int16),
        "tags": (cells % tag_count).astype(np.int16),
        "counts": np.bincount(cell, votes[real]).astype(np.float32),
        "tag_counts": np.bincount(tags, counts).astype(np.int64),
    }


def _suffix_keys(words: pa.Array) -> np.ndarray:
    shapes = np.zeros(len(words), np.int64)
    for pattern in _SHAPES:
        shapes = 2 * shapes + pc.match_substring_regex(words, pattern).to_numpy(zero_copy_only=False)
    return _hash_suffixes(*utf8_buffers(words), shapes)


@kernel
def _hash_suffixes(data: np.ndarray, bounds: np.ndarray, shapes: np.ndarray) -> np.ndarray:
    """From general to particular: any word, its shape, then longer and longer suffixes. 0 pads."""
    keys = np.zeros((len(shapes), _LONGEST_SUFFIX + 2), np.uint64)
    for word in range(len(shapes)):
        keys[word, 0], keys[word, 1] = mix(0, 0), mix(1, shapes[word])
        column, end = 2, bounds[word + 1]
        for start in range(end - 1, bounds[word] - 1, -1):
            if data[start] & 0xC0 != 0x80 and column < keys.shape[1]:
                keys[word, column] = mix(keys[word, 1], hash_bytes(data, start, end))
                column += 1
    return keys


@kernel
def _candidates(
    starts: np.ndarray,
    row_tags: np.ndarray,
    counts: np.ndarray,
    priors: np.ndarray,
    own: np.ndarray,
    twins: np.ndarray,
    trust: np.ndarray,
    suffixes: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    sizes, seen = np.zeros(len(own), np.int32), np.zeros(len(own), np.float32)
    tags = np.zeros((len(own), MAX_CANDIDATES), np.int16)
    chances = np.zeros((len(own), MAX_CANDIDATES), np.float32)
    shares = np.empty(len(priors))
    for word in range(len(own)):
        for tag in range(len(priors)):
            shares[tag] = priors[tag]
        for row in suffixes[word]:
            total = _total(starts, counts, row)
            _blend(shares, starts, row_tags, counts, row, total / (total + _SUFFIX_SMOOTHING))
        _blend(shares, starts, row_tags, counts, twins[word], trust[word])
        seen[word] = _total(starts, counts, own[word])
        _blend(shares, starts, row_tags, counts, own[word], seen[word] / (seen[word] + _WORD_SMOOTHING))
        sizes[word] = _keep_likeliest(shares, tags[word], chances[word])
    return sizes, tags, chances, seen


@step
def _total(starts: np.ndarray, counts: np.ndarray, row: int) -> float:
    total = 0.0
    for cell in range(starts[row], starts[row + 1]):
        total += counts[cell]
    return total


@step
def _blend(
    shares: np.ndarray, starts: np.ndarray, tags: np.ndarray, counts: np.ndarray, row: int, weight: float
) -> None:
    """Move a distribution towards a row's, by `weight`."""
    if row:
        for tag in range(len(shares)):
            shares[tag] *= 1 - weight
        scale = weight / _total(starts, counts, row)
        for cell in range(starts[row], starts[row + 1]):
            shares[tags[cell]] += scale * counts[cell]


@step
def _keep_likeliest(shares: np.ndarray, tags: np.ndarray, chances: np.ndarray) -> int:
    for size in range(len(tags)):
        best = 0
        for tag in range(len(shares)):
            if shares[tag] > shares[best]:
                best = tag
        if size and shares[best] < _LEAST_SHARE * chances[0]:
            return size
        tags[size], chances[size] = best, shares[best]
        shares[best] = 0
    return len(tags)
