"""What a component learns from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from persian_nlp.learning.counts import CountFunction, Summation, sort_by_keys, sum_in_process
from persian_nlp.records import Batch

WORD_LIST_SCHEMA = pa.schema(
    {"source": pa.string(), "word": pa.string(), "label": pa.string(), "lemma": pa.string(), "count": "int64"}
)
_COUNTING_SENTENCES = 20_000


@dataclass
class Corpus:
    """Labelled sentences that follow one set of conventions."""

    name: str
    batch: Batch
    # The same sentences with the tags, and later the Ezafe, that the model gives when it has not been
    # trained on them. Later layers learn from these, so that they meet the errors that they will see.
    predicted: Batch | None = None


@dataclass
class TrainingData:
    """The first corpus with labels for a layer sets the scheme that the model emits for it."""

    corpora: list[Corpus]
    documents: pa.Table | None = None  # raw text: doc_id and text
    raw: Batch | None = None  # the same, once there is a tokenizer
    word_lists: pa.Table = field(default_factory=WORD_LIST_SCHEMA.empty_table)
    summation: Summation = sum_in_process

    def labelled(self, column: str) -> list[Corpus]:
        return [corpus for corpus in self.corpora if corpus.batch.has(column)]

    def count(self, function: CountFunction, batches: Sequence[Batch]) -> pa.Table:
        """Sum a count function over batches, in key order. The `train` job does so with Beam combiners."""
        pieces = [
            batch.take(np.arange(start, min(start + _COUNTING_SENTENCES, len(batch))))
            for batch in batches
            for start in range(0, max(len(batch), 1), _COUNTING_SENTENCES)
        ]
        return sort_by_keys(self.summation(function, pieces))
