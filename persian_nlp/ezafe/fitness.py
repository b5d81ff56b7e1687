"""The four terms of the Ezafe fitness function, and the tuning of their weights.

Each term gives a word a chance p of Ezafe, and scores p for a gene that is true and 1 - p for one that is
false. F1 reads the word's tag with the next, F2 the word, F3 the word with the next, and F4 the next word.
"""

from __future__ import annotations

from itertools import product

import numpy as np
import pyarrow as pa

from persian_nlp.errors import UsageError
from persian_nlp.ezafe.rules import OPEN, RuleTree
from persian_nlp.ezafe.tallies import Tallies, key, neighbours, tag_hashes, tally
from persian_nlp.learning.hashing import hash_column
from persian_nlp.records import Batch

PAPER_WEIGHTS = (0.8, 0.5, 0.1, 0.1)
_TRIED_WEIGHTS = (0.0, 0.1, 0.3, 0.5, 0.8)
# How many observations the more general estimate is worth.
_TAG_SMOOTHING, _WORD_SMOOTHING = 2.0, 1.0


def count_contexts(batch: Batch) -> pa.Table:
    return tally(batch, _keys(batch))


def count_open_contexts(tree: RuleTree, verdicts: np.ndarray, batch: Batch) -> pa.Table:
    """As `count_contexts`, of only the words that the rules leave to the search."""
    return tally(batch, _keys(batch), verdicts[tree.match(batch)] == OPEN)


def term_chances(batch: Batch, contexts: Tallies) -> np.ndarray:
    """F1 to F4 in columns. A term that has not seen its word falls back on F1."""
    tag, coarse_pair, half_pair, tag_pair, *lexical = _keys(batch)
    by_tags: np.ndarray | float = 0.25
    for keys in (tag, coarse_pair, half_pair, tag_pair):
        by_tags = contexts.chance(keys, by_tags, _TAG_SMOOTHING)
    return np.stack([by_tags, *(contexts.chance(keys, by_tags, _WORD_SMOOTHING) for keys in lexical)], axis=1)


def weighted_mean(chances: np.ndarray, weights: tuple[float, ...]) -> np.ndarray:
    # Not a matrix product, whose rounding can vary with the size of the batch.
    return (chances * weights).sum(axis=1) / sum(weights)


def tune_weights(chances: np.ndarray, labels: np.ndarray) -> tuple[float, ...]:
    """The weights under which the fittest genes are most often right. The paper's win a tie."""
    tried = [PAPER_WEIGHTS, *filter(any, product(_TRIED_WEIGHTS, repeat=len(PAPER_WEIGHTS)))]
    margins = (chances - 0.5) * (2 * labels[:, None] - 1)
    return max(tried, key=lambda weights: np.count_nonzero(margins @ weights > 0))


def parse_weights(text: str) -> tuple[float, ...]:
    try:
        weights = tuple(map(float, text.split(",")))
    except ValueError:
        weights = ()
    if len(weights) != len(PAPER_WEIGHTS) or not (min(weights) >= 0 and 0 < sum(weights) < np.inf):
        raise UsageError(
            f"ezafe_weights must be `tuned` or four weights such as 0.8,0.5,0.1,0.1, not {text!r}"
        )
    return weights


def _keys(batch: Batch) -> list[np.ndarray]:
    (coarse, tags), words = tag_hashes(batch), hash_column(batch.strings("norm"))
    next_coarse, next_tags, next_words = (neighbours(batch, column, 1) for column in (coarse, tags, words))
    return [
        key("tag", tags),
        key("coarse pair", coarse, next_coarse),
        key("half pair", tags, next_coarse),
        key("F1", tags, next_tags),
        key("F2", words),
        key("F3", words, next_words),
        key("F4", next_words),
    ]
