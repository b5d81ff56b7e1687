"""Prepositions, conjunctions and adverbs, classed by whether they take Ezafe: never, always or at times."""

import numpy as np
import pyarrow as pa

from persian_nlp.ezafe.tallies import Tallies, key, tally
from persian_nlp.learning.hashing import hash_column
from persian_nlp.records import Batch

CLASSES = ("", "P1", "P2", "P3", "C1", "C2", "", "A1", "A2", "A3")
# Where each part of speech's three classes start. The paper has no class of optional conjunctions.
_FAMILIES = {"ADP": 1, "CCONJ": 4, "SCONJ": 4, "ADV": 7}
_LEAST_COUNT = 3
# The share of exceptions that is put down to slips in the labels.
_NOISE = 0.02


def count_class_words(batch: Batch) -> pa.Table:
    families, keys = _families(batch)
    return tally(batch, [keys], families > 0)


def word_classes(batch: Batch, mined: Tallies) -> np.ndarray:
    """Each word's index into `CLASSES`."""
    families, keys = _families(batch)
    absent, present = mined.lookup(keys)
    total = absent + present
    kinds = np.select([present <= _NOISE * total, absent <= _NOISE * total], [0, 1], 2)
    return np.where(total >= _LEAST_COUNT, families + kinds, 0)


def _families(batch: Batch) -> tuple[np.ndarray, np.ndarray]:
    codes, tags = batch.strings("upos")
    families = np.array([*(_FAMILIES.get(tag, 0) for tag in tags.to_pylist()), 0])[codes]
    return families, key("class", families, hash_column(batch.strings("norm")))
