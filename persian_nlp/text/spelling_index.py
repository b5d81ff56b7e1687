"""What the spell checker knows: words, pairs of words, pairs of word classes and runs of letters."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.hashing import mix_arrays
from persian_nlp.model.component import Part
from persian_nlp.text.alphabet import Alphabet
from persian_nlp.text.characters import ZWNJ
from persian_nlp.text.hashed_table import INDEX_BITS, HashedTable, level
from persian_nlp.text.tokens import SENTENCE
from persian_nlp.text.words import Words

# Columns for a word: its level in text, its standing in the word lists, where its usual spelling has a ZWNJ,
# and its cluster.
COUNT, LISTED, ZWNJ_AT, CLUSTER = range(4)
# Standings. Above `VOUCHED` they grow with the count that the list gives.
UNLISTED, MENTIONED, VOUCHED = range(3)
EDGE_KEY = np.uint64(0)  # stands before and after each sentence

_TRUSTED_COUNT = level(np.array(4))
_USER_ROW = np.array([level(np.array(20)), VOUCHED])


@dataclass(frozen=True)
class SpellingIndex:
    alphabet: Alphabet
    words: HashedTable
    pairs: HashedTable
    affinity: np.ndarray  # how much more often than by chance one cluster follows another, in half bits
    surprise: np.ndarray  # of a letter after two others, in bits

    @classmethod
    def load(cls, part: Part) -> SpellingIndex:
        tables = HashedTable.load(part, "words"), HashedTable.load(part, "pairs")
        return cls(
            Alphabet(part.config["letters"]), *tables, part.arrays["affinity"], part.arrays["surprise"]
        )

    def stored(self) -> Part:
        arrays = {"affinity": self.affinity, "surprise": self.surprise}
        return Part(
            {"letters": self.alphabet.letters},
            self.words.stored("words") | self.pairs.stored("pairs") | arrays,
        )

    @classmethod
    def count(
        cls, alphabet: Alphabet, text: Words, clusters: np.ndarray, listed: pa.Array, standings: np.ndarray
    ) -> SpellingIndex:
        """`clusters` are those of the text's types, and `standings` those of the listed words."""
        spellings = pa.concat_arrays([text.types, listed])
        counts = np.bincount(text.codes, minlength=len(spellings))
        standings, clusters = np.pad(standings, (len(text.types), 0)), np.pad(clusters, (0, len(listed)))
        spelled = alphabet.keys(spellings)
        # Each word takes its ZWNJ and its cluster from its commonest spelling, or else the best listed one.
        order = np.lexsort((-standings.astype(int), -counts))
        keys, usual, rows = np.unique(spelled[order], return_index=True, return_inverse=True)
        best = np.zeros(len(keys), np.uint8)
        np.maximum.at(best, rows, standings[order])
        columns = {"count": level(np.bincount(rows, counts[order])), "listed": best}
        known = (columns["count"] > 0) | (best > 0)
        columns["zwnj_at"] = _zwnj_positions(spellings)[order[usual]] * known
        columns["cluster"] = clusters[order[usual]] * (columns["count"] >= _TRUSTED_COUNT)
        pairs, pair_counts = np.unique(mix_arrays(*_neighbouring(text, spelled)), return_counts=True)
        return cls(
            alphabet,
            HashedTable.build(keys, columns, INDEX_BITS),
            HashedTable.build(pairs, {"count": level(pair_counts)}),
            _affinity(*_neighbouring(text, clusters)),
            _surprise(alphabet.encode(text.types.filter(counts[: len(text.types)] > 0)), len(alphabet)),
        )

    def with_words(self, words: pa.Array) -> SpellingIndex:
        """The index with further right words, which count as fairly common."""
        keys = self.alphabet.keys(words)
        rows = self.words.lookup(keys)
        rows[:, [COUNT, LISTED]] = np.maximum(rows[:, [COUNT, LISTED]], _USER_ROW)
        rows[:, ZWNJ_AT] = _zwnj_positions(words)
        return replace(self, words=self.words.updated(keys, rows))

    def pair_levels(self, left_keys: np.ndarray, right_keys: np.ndarray) -> np.ndarray:
        return self.pairs.lookup(mix_arrays(left_keys, right_keys))[:, 0]

    def oddness(self, letters: np.ndarray) -> np.ndarray:
        """The bits of the two most surprising letters in each row."""
        return np.sort(self.surprise[_trigrams(letters)], axis=1)[:, -2:].sum(axis=1, dtype=np.int16)


def is_trusted(rows: np.ndarray) -> np.ndarray:
    """Whether words exist beyond doubt. Running text has its typos, and big word lists their junk."""
    return is_common(rows) | (rows[:, LISTED] >= VOUCHED)


def is_common(rows: np.ndarray) -> np.ndarray:
    """Whether words are too common to be taken for a slip. A rare one of the dictionary may be."""
    return rows[:, COUNT] >= _TRUSTED_COUNT


def _zwnj_positions(words: pa.Array) -> np.ndarray:
    first_parts = pc.list_element(pc.split_pattern(words, ZWNJ, max_splits=1), 0)
    return np.array(pc.utf8_length(first_parts)) * np.array(pc.match_substring(words, ZWNJ))


def _neighbouring(text: Words, of_types: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values of each word and the next, with 0 between sentences."""
    line = np.insert(of_types[text.codes], np.append(np.flatnonzero(text.gaps == SENTENCE), len(text)), 0)
    return line[:-1], line[1:]


def _affinity(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    counts = np.bincount(left.astype(np.int64) << 8 | right, minlength=1 << 16).reshape(256, 256)
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / max(len(left), 1)
    return np.rint(2 * np.log2((counts + 1) / (expected + 1))).astype(np.int8)


def _trigrams(letters: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    padded = np.pad(letters, ((0, 0), (2, 0)))
    return padded[:, :-2], padded[:, 1:-1], letters


def _surprise(letters: np.ndarray, size: int) -> np.ndarray:
    flat = np.bincount(np.ravel_multi_index(_trigrams(letters), (size,) * 3).ravel(), minlength=size**3)
    counts = flat.reshape(size, size, size) + 0.1
    # Two zeros are a word's start, and also the padding after its end.
    counts[0, 0, 0] = 0.1
    bits = np.rint(-np.log2(counts / counts.sum(axis=2, keepdims=True))).astype(np.uint8)
    bits[:, 0, 0] = 0
    return bits
