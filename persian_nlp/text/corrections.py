"""The corrections of a word by itself: other letters, with or without its ending, or a space inside it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.tables import read_table
from persian_nlp.text.alphabet import DOTS, KEYBOARD, MAX_LETTERS, SOUND, letter_keys
from persian_nlp.text.characters import ZWNJ
from persian_nlp.text.edits import DELETE, INSERT, REPLACE, SWAP, Edits, apply_edits, known_edits
from persian_nlp.text.hashed_table import count_of
from persian_nlp.text.spelling_index import COUNT, LISTED, SpellingIndex, is_trusted
from persian_nlp.text.words import matches

# What the writer did. Kinds 0 to 3 are the alphabet's degrees of likeness, for a letter in another's place.
LEFT_OUT, UNDOUBLED, ADDED, ADDED_NEIGHBOUR, DOUBLED, SWAPPED, TWO_SOUNDS = range(4, 11)
LEFT_OUT_SPACE, SPACE_BEFORE, SPACE_AFTER, NOTHING = range(11, 15)
KEPT = 10

# Rough log-odds of each kind. They choose what the ranker sees, and stand in for it after little training.
KIND_ODDS = np.full(NOTHING + 1, -2.0)
KIND_ODDS[[KEYBOARD, DOTS, LEFT_OUT, ADDED_NEIGHBOUR, SWAPPED, SPACE_BEFORE, SPACE_AFTER]] = 0
KIND_ODDS[[SOUND, DOUBLED, LEFT_OUT_SPACE]] = 2, 1, -3
_LEAST_STEM, _LEAST_CORRECTED_STEM = 2, 3
_COMMON_SHORT_WORD = 14  # a level
_FAR_COMMONER = 2.0
_COLUMNS = np.arange(MAX_LETTERS + 1)


class Corrections(NamedTuple):
    """Each has a first part, and perhaps a second from `cut` on: an ending, or the word after a space."""

    word: np.ndarray
    kind: np.ndarray
    letters: np.ndarray
    cut: np.ndarray
    position: np.ndarray
    row: np.ndarray  # in the index: of the first part, or of the rarer word
    first_key: np.ndarray  # the word that meets the left neighbour
    last_key: np.ndarray

    def take(self, chosen: np.ndarray) -> Corrections:
        return Corrections(*(column[chosen] for column in self))


class Corrector:
    def __init__(self, index: SpellingIndex, lang: str) -> None:
        self._index = index
        rows = [row for row in read_table(__file__, "endings.tsv") if row["language"] == lang]
        endings = index.alphabet.encode(
            pa.array([e for row in rows for e in row["endings"].split()], pa.string())
        )
        self._ending_keys = letter_keys(endings[endings[:, 0] > 0])
        letters = index.alphabet.keys(pa.array(list(index.alphabet.letters), pa.string()))
        self._letter_word = int(index.words.lookup(letters)[:, COUNT].max(initial=0)) - 4
        self._longest_ending = int(np.count_nonzero(endings, axis=1).max(initial=0))

    def corrections(self, words: np.ndarray) -> Corrections:
        """The `KEPT` likeliest for each row of letters, in the order of the words."""
        found = [self._respelled(words), self._inflected(words), self._two_sounds(words), self._spaced(words)]
        merged = Corrections(*map(np.concatenate, zip(*found, strict=True)))
        odds = plausibility(merged.kind, merged.cut, self._index.words.rows[merged.row])
        # A word that exists gives way only to one that is far commoner.
        own = self._index.words.lookup(letter_keys(words))
        exists = is_trusted(own) | (own[:, COUNT] > 0)
        least = np.where(exists, _FAR_COMMONER + np.log1p(count_of(own[:, COUNT])), -np.inf)
        order = np.lexsort((-odds, merged.word))
        merged = merged.take(order[odds[order] > least[merged.word[order]]])
        distinct = np.unique(merged.first_key + merged.word.astype(np.uint64), return_index=True)[1]
        merged = merged.take(np.sort(distinct))
        return merged.take(np.arange(len(merged.word)) - np.searchsorted(merged.word, merged.word) < KEPT)

    def is_compound(self, words: pa.Array) -> np.ndarray:
        """Whether each word has a ZWNJ, between parts that are all trusted words or endings."""
        parts = pc.split_pattern(words, ZWNJ)
        keys = self._index.alphabet.keys(parts.flatten())
        rows = self._index.words.lookup(keys)
        # Nearly any two letters are a word in some list.
        is_word = np.where(
            matches(parts.flatten(), "..."), is_trusted(rows), rows[:, COUNT] >= _COMMON_SHORT_WORD
        )
        is_bad = ~is_word & ~np.isin(keys, self._ending_keys)
        bad_parts = np.bincount(np.array(parts.value_parent_indices()), is_bad, len(words))
        # After a verb's prefix, not just any word will do.
        return (bad_parts == 0) & matches(words, ZWNJ) & ~matches(words, f"می{ZWNJ}")

    def stem_levels(self, words: np.ndarray) -> np.ndarray:
        """One more than the level of each word's commonest trusted stem, and 0 if it has none."""
        owners, cuts = self._stems(words)
        rows = self._index.words.lookup(letter_keys(_before(words[owners], cuts)))
        levels = np.zeros(len(words), np.uint8)
        np.maximum.at(levels, owners, (rows[:, COUNT] + 1) * is_trusted(rows))
        return levels

    def _respelled(self, words: np.ndarray, allowed: np.ndarray | None = None) -> Corrections:
        allowed = np.ones(self._index.alphabet.likeness.shape, bool) if allowed is None else allowed
        edits = known_edits(words, self._index.words.slots, allowed)
        letters = apply_edits(words, edits)
        keys, cuts = letter_keys(letters), np.zeros(len(letters), np.int64)
        kinds = self._kinds(words, edits)
        return Corrections(
            edits.word, kinds, letters, cuts, edits.position, self._index.words.find(keys), keys, keys
        )

    def _inflected(self, words: np.ndarray) -> Corrections:
        owners, cuts = self._stems(words)
        found = self._respelled(_before(words[owners], cuts))
        lengths = np.count_nonzero(found.letters, axis=1)
        kept = is_trusted(self._index.words.rows[found.row]) & (lengths >= _LEAST_CORRECTED_STEM)
        found, lengths = found.take(kept), lengths[kept]
        word = owners[found.word]
        ending = _after(words[word], cuts[found.word] - lengths)
        letters = np.where(lengths[:, None] > _COLUMNS, found.letters, ending)
        keys = letter_keys(letters)
        found = found._replace(word=word, letters=letters, cut=lengths, first_key=keys, last_key=keys)
        return found.take(self._index.words.find(keys) == 0)

    def _two_sounds(self, words: np.ndarray) -> Corrections:
        """A writer who spells by ear may get several letters wrong."""
        alike = self._index.alphabet.likeness == SOUND
        owners, positions = np.nonzero(alike.any(axis=1)[words])
        cases, letters = np.nonzero(alike[words[owners, positions]])
        first = Edits(owners[cases], np.full(len(cases), REPLACE), positions[cases], letters)
        found = self._respelled(apply_edits(words, first), alike)
        found = found.take(found.position > first.position[found.word])
        return found._replace(word=first.word[found.word], kind=np.full(len(found.word), TWO_SOUNDS))

    def _spaced(self, words: np.ndarray) -> Corrections:
        table = self._index.words
        owners, cuts = np.nonzero(words[:, 1:])
        first_keys = letter_keys(_before(words[owners], cuts + 1))
        kept = is_trusted(table.lookup(first_keys))
        owners, cuts, first_keys = owners[kept], cuts[kept] + 1, first_keys[kept]
        last_keys = letter_keys(_after(words[owners], cuts))
        firsts, lasts = table.find(first_keys), table.find(last_keys)
        rarer = np.where(table.rows[firsts, COUNT] < table.rows[lasts, COUNT], firsts, lasts)
        kinds = np.full(len(owners), LEFT_OUT_SPACE)
        found = Corrections(owners, kinds, words[owners], cuts, cuts, rarer, first_keys, last_keys)
        # Stray letters are common in any text, but only the commonest of them is a word: و, or a.
        is_stray = (cuts == 1) & (table.rows[firsts, COUNT] < self._letter_word)
        is_stray |= (words[owners, cuts + 1] == 0) & (table.rows[lasts, COUNT] < self._letter_word)
        return found.take(is_trusted(table.rows[lasts]) & (table.rows[rarer, COUNT] > 0) & ~is_stray)

    def _stems(self, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each word with each place at which one of the endings starts."""
        cuts = np.count_nonzero(words, axis=1)[:, None] - np.arange(1, self._longest_ending + 1)
        owners, cuts = np.nonzero(cuts >= _LEAST_STEM)[0], cuts[cuts >= _LEAST_STEM]
        kept = np.isin(letter_keys(_after(words[owners], cuts)), self._ending_keys)
        return owners[kept], cuts[kept]

    def _kinds(self, words: np.ndarray, edits: Edits) -> np.ndarray:
        likeness = self._index.alphabet.likeness
        before, at, after = (words[edits.word, edits.position + step] for step in (-1, 0, 1))
        is_neighbour = (likeness[at, before] == KEYBOARD) | (likeness[at, after] == KEYBOARD)
        kinds = {
            REPLACE: likeness[at, edits.letter],
            INSERT: np.where(edits.letter == before, UNDOUBLED, LEFT_OUT),
            DELETE: np.where(at == before, DOUBLED, np.where(is_neighbour, ADDED_NEIGHBOUR, ADDED)),
            SWAP: SWAPPED,
        }
        return np.select([edits.operation == operation for operation in kinds], list(kinds.values()))


def plausibility(kinds: np.ndarray, cuts: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The log-odds of corrections by rule of thumb, from their words' rows in the index."""
    inflected = (cuts > 0) & (kinds != LEFT_OUT_SPACE)
    return (
        KIND_ODDS[kinds]
        + np.log(count_of(rows[:, COUNT]) + 0.01 + 0.1 * rows[:, LISTED] ** 2.0)
        - 5 * inflected
    )


def _before(words: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    return words * (cuts[:, None] > _COLUMNS)


def _after(words: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    return np.take_along_axis(words, np.clip(_COLUMNS + cuts[:, None], 0, MAX_LETTERS), axis=1)
