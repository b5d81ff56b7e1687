"""Word classes from raw text: words that keep the same neighbours get near vectors and the same cluster."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.records import Batch, coded

_CONTEXTS = 700
_SMOOTHING = 0.75
_ITERATIONS = 12


def count_words(batch: Batch) -> pa.Table:
    codes, words = batch.strings("norm")
    return pa.table({"word": words, "count": np.bincount(codes, minlength=len(words))})


def count_neighbours(frequent: pa.Array, batch: Batch) -> pa.Table:
    """Each word with its left and right neighbour: one of the `frequent` words, else its last letter."""
    codes, words = batch.strings("norm")
    endings = pc.binary_join_element_wise("", pc.utf8_slice_codeunits(words, -1), "~")
    contexts = pa.concat_arrays([pc.if_else(pc.is_in(words, frequent), words, endings), pa.array([""])])
    contexts = contexts.dictionary_encode()
    before, after = np.roll(codes, 1), np.roll(codes, -1)
    filled = np.diff(batch.offsets) > 0
    before[batch.offsets[:-1][filled]] = after[batch.offsets[1:][filled] - 1] = len(words)
    neighbours = contexts.indices.to_numpy()[np.concatenate([before, after])]
    return pa.table(
        {
            "word": coded(np.tile(codes, 2), words),
            "right": np.repeat([False, True], len(codes)),
            "neighbour": coded(neighbours, contexts.dictionary),
            "count": np.ones(2 * len(codes), np.int64),
        }
    )


def frequent_words(counts: pa.Table) -> pa.Array:
    return counts.sort_by([("count", "descending")])["word"][:_CONTEXTS].combine_chunks()


def word_vectors(words: pa.Array, neighbours: pa.Table, dimensions: int) -> np.ndarray:
    """Unit vectors: the principal components of each word's positive mutual information with neighbours."""
    neighbours = neighbours.filter(pc.is_in(neighbours["word"], words))
    rows = pc.index_in(neighbours["word"], words).to_numpy()
    columns = neighbours["neighbour"].combine_chunks().dictionary_encode().indices.to_numpy() * 2
    columns = columns + neighbours["right"].to_numpy()
    counts = neighbours["count"].to_numpy().astype(np.float64)
    background = np.bincount(columns, counts) ** _SMOOTHING
    expected = np.bincount(rows, counts)[rows] * background[columns] / background.sum()
    matrix = np.zeros((len(words), max(len(background), dimensions)), np.float32)
    matrix[rows, columns] = np.log1p(counts / expected) * np.sqrt(np.log1p(counts))
    matrix = _unit(matrix)
    matrix -= matrix.mean(axis=0)
    _, axes = np.linalg.eigh(matrix.T @ matrix)
    return _unit(matrix @ axes[:, : -dimensions - 1 : -1])


def cluster(vectors: np.ndarray, count: int) -> np.ndarray:
    """Spherical k-means, started from words spread evenly over the frequency ranks."""
    centres = vectors[np.linspace(0, len(vectors) // 2, min(count, len(vectors))).astype(int)]
    for _ in range(_ITERATIONS):
        members = (vectors @ centres.T).argmax(axis=1)
        centres = _unit(np.stack([np.bincount(members, axis, len(centres)) for axis in vectors.T], axis=1))
        centres = centres.astype(np.float32)
    return members


def _unit(vectors: np.ndarray) -> np.ndarray:
    vectors /= np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-9)
    return vectors
