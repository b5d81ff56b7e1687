"""Random numbers for the searches. A sentence's stream depends only on the seed and on its words."""

import numpy as np

from persian_nlp.kernels import step
from persian_nlp.learning.folds import sentence_hashes
from persian_nlp.learning.hashing import mix, mix_arrays
from persian_nlp.records import Batch

_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_SPARE_BITS = np.uint64(11)


def sentence_seeds(batch: Batch, seed: int) -> np.ndarray:
    return mix_arrays(sentence_hashes(batch), np.uint64(seed % (1 << 64)))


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
