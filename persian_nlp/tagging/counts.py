"""The lexicon and the contextual table that the count-based taggers are built from.

What is counted is the string in `xpos`, so a caller chooses its tag set by rewriting that column.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.counts import add_counts, sort_by_keys
from persian_nlp.learning.data import TrainingData
from persian_nlp.model.component import Part
from persian_nlp.records import Batch, coded
from persian_nlp.tagging.lattice import lexicon_arrays, spellings

GRAM = 4
# Stands for every position before and after a sentence. Its number is one past the last tag's.
_BOUNDARY = "\0"
_POSITIONS = [f"tag{position}" for position in range(GRAM)]


def count_lexicon(data: TrainingData, batches: Sequence[Batch]) -> Part:
    """Count words by tag. `config["tags"]` lists the tags in the order of their numbers."""
    lexicon = data.count(count_words, batches)
    tags = sorted(pc.unique(lexicon["tag"]).to_pylist())
    words, counts = lexicon["word"].combine_chunks(), lexicon["count"].to_numpy()
    return Part({"tags": tags}, lexicon_arrays(words, _numbers(lexicon["tag"], tags), counts))


def count_tags(data: TrainingData, batches: Sequence[Batch]) -> Part:
    """As `count_lexicon`, and count tag n-grams too."""
    part, grams = count_lexicon(data, batches), data.count(count_grams, batches)
    tags = [*part.config["tags"], _BOUNDARY]
    part.arrays["grams"] = np.stack([_numbers(grams[name], tags) for name in _POSITIONS])
    part.arrays["gram_counts"] = grams["count"].to_numpy().astype(np.int32)
    return part


def count_words(batch: Batch) -> pa.Table:
    words, tags = spellings(batch), batch.strings("xpos")
    table = pa.table(
        {"word": coded(*words), "tag": coded(*tags), "count": np.ones(batch.word_count, "int64")}
    )
    return table.drop_null()


def count_grams(batch: Batch) -> pa.Table:
    """Every run of `GRAM` tags that holds a word and no unlabelled one."""
    codes, tags = batch.strings("xpos")
    padded = np.full(batch.word_count + (GRAM - 1) * (len(batch) + 1) + 1, len(tags), np.int32)
    padded[np.arange(batch.word_count) + (GRAM - 1) * (batch.sentence_of_word + 1)] = codes
    runs = np.lib.stride_tricks.sliding_window_view(np.append(padded, [len(tags)] * GRAM), GRAM)
    runs = runs[(runs >= 0).all(axis=1) & (runs != len(tags)).any(axis=1)]
    names = pa.concat_arrays([tags, pa.array([_BOUNDARY])])
    columns = {name: coded(runs[:, position], names) for position, name in enumerate(_POSITIONS)}
    return pa.table({**columns, "count": np.ones(len(runs), np.int64)})


def window_counts(part: Part, before: int, after: int) -> tuple[np.ndarray, np.ndarray]:
    """The distinct windows of tags around a word, one to a row, and how often each was seen."""
    windows = part.arrays["grams"][: before + 1 + after]
    return _summed(part, windows, windows[before] != len(part.config["tags"]))


def trigram_counts(part: Part) -> tuple[np.ndarray, np.ndarray]:
    """As `window_counts` for two tags before, and with the step out of each sentence."""
    trigrams = part.arrays["grams"][1:]
    return _summed(part, trigrams, (trigrams[1:] != len(part.config["tags"])).any(axis=0))


def _summed(part: Part, windows: np.ndarray, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    names = _POSITIONS[: len(windows)]
    counts = part.arrays["gram_counts"][kept].astype(np.int64)
    table = sort_by_keys(add_counts([pa.table([*windows[:, kept], counts], [*names, "count"])]))
    rows = np.stack([table[name].to_numpy() for name in names], axis=1)
    return rows.astype(np.int64), table["count"].to_numpy().astype(np.float64)


def _numbers(column: pa.ChunkedArray, tags: list[str]) -> np.ndarray:
    return pc.index_in(column, pa.array(tags)).to_numpy().astype(np.int16)
