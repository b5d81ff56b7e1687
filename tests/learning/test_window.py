import numpy as np
import pytest

from persian_nlp.learning.clusters import cluster, count_neighbours, word_vectors
from persian_nlp.learning.counts import sum_in_process
from persian_nlp.learning.index import short_keys
from persian_nlp.learning.linear import LinearModel
from persian_nlp.learning.window import Window, WindowScorer
from persian_nlp.learning.word_types import describe_spelling
from persian_nlp.records import Batch

TEMPLATES = ["word", "suffix1@-1", "prefix1@3 shape@3", "word word@1", "tag@-2 suffix2"]


def batch_of(*sentences):
    return Batch.from_rows({"form": words.split(), "norm": words.split()} for words in sentences)


@pytest.mark.parametrize("labels", [1, 16, 37])
def test_summed_type_rows_equal_the_plain_sum_of_features(labels):
    window = Window(batch_of("a bc d a bc", "گل", "گل‌ها a 12"), describe_spelling)
    window.set(tag=np.arange(9) % 2)
    features = window.features(TEMPLATES, np.arange(9))
    keys = np.unique(short_keys(features))[::2].copy()
    weights = np.random.default_rng(0).integers(-127, 128, (len(keys) + 1, labels), np.int8)
    weights[0] = 0
    rows = {key: row for row, key in enumerate(keys, 1)}
    expected = [
        weights[[rows.get(key, 0) for key in word]].sum(axis=0).tolist() for word in short_keys(features)
    ]
    scorer = WindowScorer(LinearModel(keys, weights, 1.0), TEMPLATES, ["tag"])
    assert scorer.scores(window).tolist() == expected
    assert scorer.scores(window, np.array([7, 2])).tolist() == [expected[7], expected[2]]


def test_words_with_the_same_neighbours_share_a_cluster():
    batch = batch_of(*(f"the {noun} can {verb}" for noun in ("cat", "dog") for verb in ("run", "sit")))
    types = batch.strings("norm")[1]
    neighbours = sum_in_process(lambda part: count_neighbours(types, part), [batch])
    classes = dict(zip(types.to_pylist(), cluster(word_vectors(types, neighbours, 4), 4), strict=True))
    assert classes["cat"] == classes["dog"] != classes["run"] == classes["sit"]
