"""The letters of a spell checker: words as rows of small numbers, and the letters that writers confuse."""

from __future__ import annotations

import unicodedata
from collections import Counter
from itertools import pairwise, permutations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.hashing import hash_strings, mix_arrays
from persian_nlp.tables import read_table
from persian_nlp.text.words import bare, matches

MAX_LETTERS = 24
# A word's key is a polynomial in its letters, so that an edit changes it in constant time.
BASE = np.uint64(0x9FB21C651E98DF25)
POWERS = np.cumprod(np.append(np.uint64(1), np.full(MAX_LETTERS + 1, BASE)))

UNRELATED, KEYBOARD, DOTS, SOUND = range(4)

_CONFUSIONS = read_table(__file__, "confusions.tsv")
_MAX_SIZE = 62
_LEAST_SHARE = 5e-5


class Alphabet:
    """Letters count from 1, and 0 is the end of a word."""

    def __init__(self, letters: str) -> None:
        self.letters = letters
        self._numbers = {letter: number for number, letter in enumerate(letters, 1)}
        self._of_code_point = np.zeros(max(map(ord, letters), default=0) + 1, np.uint8)
        self._of_code_point[[ord(letter) for letter in letters]] = np.arange(1, len(letters) + 1)
        self.likeness = self._likeness()

    def __len__(self) -> int:
        return len(self.letters) + 1

    @classmethod
    def of(cls, words: pa.Array) -> Alphabet:
        """The common small letters of the script that most of the words are in."""
        counts = Counter("".join(words.to_pylist()).lower())
        least = _LEAST_SHARE * counts.total()
        letters = [letter for letter, count in counts.most_common() if letter.isalpha() and count > least]
        # A small corpus lacks some of the letters that a writer may type by mistake.
        confused = "".join(row["groups"] for row in _CONFUSIONS).replace(" ", "")
        letters = list(dict.fromkeys([*letters, *confused]))
        scripts = [unicodedata.name(letter, "?").split()[0] for letter in letters]
        own = [letter for letter, script in zip(letters, scripts, strict=True) if script == scripts[0]]
        return cls("".join(sorted(own[:_MAX_SIZE])))

    def encode(self, words: pa.Array) -> np.ndarray:
        """One row of letters for each word, without ZWNJ. It is empty if the word has other characters."""
        words, rows = bare(words), np.zeros((len(words), MAX_LETTERS + 1), np.uint8)
        spelled = matches(words, f"^[{self.letters}]{{1,{MAX_LETTERS}}}$" if self.letters else "^$")
        words = words.filter(spelled)
        text = pc.binary_join(pa.ListArray.from_arrays([0, len(words)], words), "")[0].as_py()
        filled = np.zeros(rows.shape, bool)
        filled[spelled] = np.arange(MAX_LETTERS + 1) < np.array(pc.utf8_length(words))[:, None]
        rows[filled] = self._of_code_point[np.frombuffer(text.encode("utf-32-le"), np.uint32)]
        return rows

    def decode(self, row: np.ndarray) -> str:
        return "".join(self.letters[number - 1] for number in row.tolist() if number)

    def keys(self, words: pa.Array) -> np.ndarray:
        """A key for any word. Capitals count as small letters."""
        rows = self.encode(pc.utf8_lower(words))
        return np.where(rows[:, 0] > 0, letter_keys(rows), hash_strings(words))

    def _likeness(self) -> np.ndarray:
        table = np.full((len(self), len(self)), UNRELATED, np.uint8)
        for row in _CONFUSIONS:
            groups, kind = (
                row["groups"].split(),
                {"keyboard": KEYBOARD, "dots": DOTS, "sound": SOUND}[row["kind"]],
            )
            for group in _neighbouring_keys(groups) if kind == KEYBOARD else groups:
                for pair in permutations(filter(None, map(self._numbers.get, group)), 2):
                    table[pair] = max(table[pair], kind)
        return table


def letter_sums(rows: np.ndarray) -> np.ndarray:
    return rows @ POWERS[: rows.shape[1]]


def letter_keys(rows: np.ndarray) -> np.ndarray:
    return mix_arrays(letter_sums(rows), 0)


def _neighbouring_keys(rows: list[str]) -> list[str]:
    """Pairs of keys side by side, or touching across rows, each of which is shifted to the right."""
    pairs = [row[at : at + 2] for row in rows for at in range(len(row) - 1)]
    for upper, lower in pairwise(rows):
        pairs += [key + above for at, key in enumerate(lower) for above in upper[at : at + 2]]
    return pairs
