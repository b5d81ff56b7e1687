"""Running text as the tokenizer's models see it: normalized words and the gaps between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.hashing import hash_strings
from persian_nlp.records import Batch, codes_of, offsets_from
from persian_nlp.text.characters import HAMZA_ABOVE, ZWNJ
from persian_nlp.text.normalizer import Normalizer
from persian_nlp.text.tokens import JOINED, SENTENCE, SPACE


@dataclass(frozen=True)
class Words:
    """Word `i` is `types[codes[i]]`. Types may repeat."""

    codes: np.ndarray
    types: pa.Array
    gaps: np.ndarray

    def __len__(self) -> int:
        return len(self.codes)

    @classmethod
    def concat(cls, texts: Sequence[Words]) -> Words:
        types = pa.concat_arrays([text.types for text in texts]).dictionary_encode()
        firsts = offsets_from([len(text.types) for text in texts])
        codes = np.concatenate([text.codes + first for text, first in zip(texts, firsts, strict=False)])
        return cls(codes_of(types)[codes], types.dictionary, np.concatenate([text.gaps for text in texts]))

    def select(self, chosen: np.ndarray) -> Words:
        """The words where a mask is true, which it is for whole sentences."""
        used, codes = np.unique(self.codes[chosen], return_inverse=True)
        return Words(codes.astype(np.int32), self.types.take(used), self.gaps[chosen])

    def normalized(self, normalizer: Normalizer) -> Words:
        return Words(self.codes, normalizer.words(self.types), self.gaps)

    def blocks(self, size: int) -> np.ndarray:
        """Numbers runs of whole sentences of about this many words, which share their rare words."""
        openings = np.maximum.accumulate(np.where(self.gaps == SENTENCE, np.arange(len(self)), 0))
        return openings // max(size, 1)

    def parts(self) -> tuple[Words, np.ndarray]:
        """The text cut at each ZWNJ, which leaves the gap `JOINED`, and the word of each part."""
        lists = pc.split_pattern(self.types, ZWNJ)
        parts = lists.flatten().dictionary_encode()
        codes = pa.ListArray.from_arrays(lists.offsets, parts.indices).take(self.codes)
        gaps = np.full(len(codes.values), JOINED, np.uint8)
        gaps[np.array(codes.offsets)[:-1]] = self.gaps
        return Words(np.array(codes.values), parts.dictionary, gaps), np.array(codes.value_parent_indices())

    def neighbours(self, places: np.ndarray, step: int) -> np.ndarray:
        """The codes of the words one step before or after these, and -1 past the end of the sentence."""
        others = np.clip(places + step, 0, len(self) - 1)
        inside = (others != places) & (self.gaps[np.maximum(places, others)] != SENTENCE)
        return np.where(inside, self.codes[others], -1)


def token_bounds(batch: Batch) -> np.ndarray:
    """The first word of each written token, and the number of words."""
    opens = batch.numbers("joined") <= 0
    opens[batch.offsets[:-1][np.diff(batch.offsets) > 0]] = True
    return np.append(np.flatnonzero(opens), batch.word_count).astype(np.int32)


def written_tokens(batch: Batch) -> Words:
    """Tokenized text as it was written, with its clitics back on their hosts. Not normalized."""
    (codes, forms), bounds = batch.strings("form"), token_bounds(batch)
    sizes = np.diff(bounds)
    pieces = forms.take(codes[np.repeat(sizes > 1, sizes)])
    wholes = pc.binary_join(
        pa.ListArray.from_arrays(offsets_from(sizes[sizes > 1]), pieces), ""
    ).dictionary_encode()
    codes = codes[bounds[:-1]]
    codes[sizes > 1] = codes_of(wholes) + len(forms)
    gaps = np.full(len(bounds), SPACE, np.uint8)
    gaps[np.searchsorted(bounds, batch.offsets)] = SENTENCE
    return Words(codes, pa.concat_arrays([forms, wholes.dictionary]), gaps[:-1])


def bare(words: pa.Array) -> pa.Array:
    """Words without what writers vary freely: ZWNJ and the hamza of Ezafe."""
    return pc.replace_substring(pc.replace_substring(words, ZWNJ, ""), HAMZA_ABOVE, "")


def word_keys(words: pa.Array) -> np.ndarray:
    return hash_strings(bare(words))


def joined(*pieces: pa.Array | str) -> pa.Array:
    return pc.binary_join_element_wise(*pieces, "")


def endings(words: pa.Array, letters: int) -> np.ndarray:
    """The hash of each word's last letters."""
    return hash_strings(pc.utf8_slice_codeunits(words, -letters))


def matches(words: pa.Array, pattern: str) -> np.ndarray:
    """Whether an RE2 pattern occurs in each word."""
    return np.array(pc.match_substring_regex(words, pattern))
