"""What the tokenizer knows of words and of pairs of them, from running text and word lists."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.hashing import hash_strings, mix_arrays
from persian_nlp.learning.index import build_index, find_all
from persian_nlp.model.component import Part
from persian_nlp.tables import read_table
from persian_nlp.text.characters import ZWNJ
from persian_nlp.text.hashed_table import HashedTable, level
from persian_nlp.text.tokens import JOINED, SPACE
from persian_nlp.text.words import Words, bare, joined, word_keys

# Columns for a word: its level in all text, in any spelling; its level in house-style text, written solid;
# the odds of a ZWNJ after and before it; its classes in the word lists, and its level there.
COUNT, SOLID, OPENS, CLOSES, CLASSES, LISTED_COUNT = range(6)
# Columns for two words: levels with a ZWNJ and with a space in house-style text, and with a ZWNJ elsewhere.
WITH_ZWNJ, WITH_SPACE, ELSEWHERE = range(3)

_CLASS_ROWS = read_table(__file__, "word_classes.tsv")
CLASS_BITS = {row["class"]: 1 << bit for bit, row in enumerate(_CLASS_ROWS)}
VERB = CLASS_BITS["verb"]
NOMINAL = sum(CLASS_BITS[name] for name in ("noun", "adjective", "adverb", "function"))

_EVEN_ODDS = 16  # odds are stored as their binary logarithm above this
_UNSEEN_ODDS = _EVEN_ODDS - 3
LEAST_ODDS = 2 * _EVEN_ODDS - 8  # for two words together, below which a new pair is not looked at


@dataclass(frozen=True)
class Listing:
    """Word lists by key, and the pairs that they write with a ZWNJ."""

    keys: np.ndarray
    classes: np.ndarray
    counts: np.ndarray
    lefts: np.ndarray
    rights: np.ndarray

    @classmethod
    def of(cls, words: pa.Array, labels: pa.Array, counts: np.ndarray) -> Listing:
        labels = labels.fill_null("").dictionary_encode()
        bits = np.array([_class_bits(label) for label in labels.dictionary.to_pylist()], np.uint8)
        # Inflected verbs would fill the table with pairs that the affix rules know.
        classes = bits[np.array(labels.indices)]
        compounds = words.filter(pc.and_(pc.match_substring(words, ZWNJ), pa.array(classes != VERB)))
        places = np.arange(len(compounds), dtype=np.int32)
        parts, _ = Words(places, compounds, np.full(len(places), SPACE, np.uint8)).parts()
        keys, seconds, kept = (
            word_keys(parts.types)[parts.codes],
            np.flatnonzero(parts.gaps == JOINED),
            classes > 0,
        )
        return cls(word_keys(words)[kept], classes[kept], counts[kept], keys[seconds - 1], keys[seconds])


@dataclass(frozen=True)
class Vocabulary:
    words: HashedTable
    pairs: HashedTable

    @classmethod
    def load(cls, part: Part) -> Vocabulary:
        return cls(HashedTable.load(part, "words"), HashedTable.load(part, "pairs"))

    def stored(self) -> dict[str, np.ndarray]:
        return self.words.stored("words") | self.pairs.stored("pairs")

    @classmethod
    def count(cls, text: Words, house: np.ndarray, listing: Listing) -> Vocabulary:
        """`house` says of each word whether its sentence writes ZWNJ as the model should."""
        parts, owners = text.parts()
        words = _count_words(text, parts, house[owners], listing)
        return cls(words, _count_pairs(parts, house[owners], listing, words))

    def of(self, words: pa.Array) -> np.ndarray:
        """One row of word columns for each word."""
        return self.words.lookup(word_keys(words))

    def of_pairs(self, left_keys: np.ndarray, right_keys: np.ndarray) -> np.ndarray:
        return self.pairs.lookup(mix_arrays(left_keys, right_keys))


def odds(stored: np.ndarray) -> np.ndarray:
    return np.where(stored == 0, np.uint8(_UNSEEN_ODDS), stored)


def pair_keys(parts: Words) -> np.ndarray:
    """The key of each part together with the one before it."""
    keys = word_keys(parts.types)[parts.codes]
    return mix_arrays(np.roll(keys, 1), keys)


def _class_bits(label: str) -> int:
    names = set(label.split(";")[0].split(","))
    return sum(CLASS_BITS[row["class"]] for row in _CLASS_ROWS if names & set(row["labels"].split()))


def _count_words(text: Words, parts: Words, house: np.ndarray, listing: Listing) -> HashedTable:
    sources = [word_keys(text.types), word_keys(parts.types), listing.keys, listing.lefts, listing.rights]
    keys, rows = np.unique(np.concatenate(sources), return_inverse=True)
    whole, part, listed, *listed_sides = np.split(rows, np.cumsum([len(some) for some in sources[:-1]]))
    part = part[parts.codes]
    pairs = np.roll(part, 1) * len(keys) + part

    def partners(chosen: np.ndarray) -> list[np.ndarray]:
        """How many different words each word stands before, and after."""
        return [np.bincount(side, minlength=len(keys)) for side in np.divmod(_distinct(chosen), len(keys))]

    # Different partners say more of a new pair than tokens do, most of which are in a few common pairs.
    with_zwnj, with_space = (
        partners(pairs[house & (parts.gaps == JOINED)]),
        partners(pairs[house & (parts.gaps == SPACE)]),
    )
    elsewhere = partners(
        np.append(pairs[parts.gaps == JOINED], listed_sides[0] * len(keys) + listed_sides[1])
    )
    solid = np.bincount(part[house], minlength=len(keys))
    classes, listed_counts = np.zeros(len(keys), np.uint8), np.zeros(len(keys), np.int64)
    np.bitwise_or.at(classes, listed, listing.classes)
    np.maximum.at(listed_counts, listed, listing.counts)
    columns = {"count": level(np.bincount(whole[text.codes], minlength=len(keys))), "solid": level(solid)}
    for name, zwnj, space, other in zip(("opens", "closes"), with_zwnj, with_space, elsewhere, strict=True):
        logarithm = np.log2((0.75 * zwnj + 0.25 * other + 0.125) / (space + 1))
        columns[name] = np.clip(np.rint(logarithm) + _EVEN_ODDS, 1, 2 * _EVEN_ODDS) * (space + other > 0)
    return HashedTable.build(keys, columns | {"classes": classes, "listed_count": level(listed_counts) // 4})


def _count_pairs(parts: Words, house: np.ndarray, listing: Listing, words: HashedTable) -> HashedTable:
    pairs, listed = pair_keys(parts), mix_arrays(listing.lefts, listing.rights)
    with_zwnj, with_space = parts.gaps == JOINED, house & (parts.gaps == SPACE)
    # A pair with a space is worth keeping only if something else speaks for joining it.
    spaced = np.flatnonzero(with_space)
    left, right, types = parts.codes[spaced - 1], parts.codes[spaced], bare(parts.types)
    rows = words.lookup(hash_strings(types))
    doubtful = odds(rows[:, OPENS])[left] + odds(rows[:, CLOSES])[right] >= LEAST_ODDS
    doubtful |= words.find(hash_strings(joined(types.take(left), types.take(right)))) > 0
    keys = _distinct(np.concatenate([pairs[with_zwnj], pairs[spaced[doubtful]], listed]))
    slots = build_index(keys)

    def count(hashes: np.ndarray) -> np.ndarray:
        return level(np.bincount(find_all(slots, hashes), minlength=len(keys) + 1)[1:])

    columns = {
        "with_zwnj": count(pairs[with_zwnj & house]),
        "with_space": count(pairs[with_space]),
        "elsewhere": count(np.concatenate([pairs[with_zwnj & ~house], listed])),
    }
    return HashedTable.build(keys, columns)


def _distinct(values: np.ndarray) -> np.ndarray:
    return np.array(pc.unique(values))
