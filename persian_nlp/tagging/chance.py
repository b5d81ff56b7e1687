"""Random numbers for the searches. A sentence's stream depends only on the seed and on its words."""

import numpy as np

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import hash_column, mix, mix_arrays
from persian_nlp.records import Batch
from persian_nlp.tagging.lattice import spellings

_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_SPARE_BITS = np.uint64(11)


def sentence_seeds(batch: Batch, seed: int) -> np.ndarray:
    return _chain(hash_column(spellings(batch)), batch.offsets.astype(np.int64), np.uint64(seed % (1 << 64)))


def word_draws(batch: Batch, seed: int) -> np.ndarray:
    """A number in [0, 1) for each word."""
    sentence = batch.sentence_of_word
    positions = np.arange(batch.word_count) - batch.offsets[sentence]
    return (mix_arrays(positions, sentence_seeds(batch, seed)[sentence]) >> _SPARE_BITS) * 2.0**-53


@step
def uniform(stream: np.ndarray) -> float:
    """The next number in [0, 1). A stream is an array of one uint64, which starts as a seed."""
    stream[0] += _INCREMENT
    return np.int64(mix(stream[0], 0) >> _SPARE_BITS) * 2.0**-53  # type: ignore[return-value]


@step
def below(stream: np.ndarray, limit: int) -> int:
    return int(uniform(stream) * limit)


@kernel
def _chain(hashes: np.ndarray, offsets: np.ndarray, seed: np.uint64) -> np.ndarray:
    seeds = np.full(len(offsets) - 1, seed, np.uint64)
    for sentence in range(len(seeds)):
        for word in range(offsets[sentence], offsets[sentence + 1]):
            seeds[sentence] = mix(seeds[sentence], hashes[word])
    return seeds
