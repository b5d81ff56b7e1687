"""Splits training sentences into folds, so that a layer can label each with a model that has not seen it."""

import numpy as np

from persian_nlp.learning.hashing import hash_column, mix_arrays
from persian_nlp.records import Batch

FOLDS = 4


def sentence_hashes(batch: Batch) -> np.ndarray:
    position = np.arange(batch.word_count) - batch.offsets[batch.sentence_of_word]
    hashes = np.zeros(len(batch), np.uint64)
    np.add.at(hashes, batch.sentence_of_word, mix_arrays(position, hash_column(batch.strings("norm"))))
    return hashes


def word_folds(batch: Batch) -> np.ndarray:
    """Each word's fold. Copies of a sentence share one, also when they come from different corpora."""
    return (sentence_hashes(batch) % np.uint64(FOLDS)).astype(np.int8)[batch.sentence_of_word]


def in_first_copy(batch: Batch) -> np.ndarray:
    """Whether each word is in the first copy of its sentence."""
    first = np.zeros(len(batch), bool)
    first[np.unique(sentence_hashes(batch), return_index=True)[1]] = True
    return first[batch.sentence_of_word]


def joined(batches: list[Batch], *columns: str) -> Batch:
    """The batches as one, with only these word columns."""
    return Batch.concat(
        [Batch(b.offsets, words={c: b.words[c] for c in ("form", *columns) if c in b.words}) for b in batches]
    )
