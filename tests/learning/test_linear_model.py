import numpy as np

from persian_nlp.learning.hashing import hash_strings, mix_arrays
from persian_nlp.learning.index import build_index, find_all
from persian_nlp.learning.linear import train_classifier, train_ranker
from persian_nlp.learning.type_cache import TypeCache


def test_index_finds_its_keys_and_no_others():
    hashes = hash_strings([str(number) for number in range(2000)])
    assert find_all(build_index(hashes[:1000]), hashes).tolist() == [*range(1, 1001), *[0] * 1000]


def test_classifier_learns_from_sets_of_labels():
    features = mix_arrays(1, np.zeros(200, int)).reshape(-1, 1)
    sets = np.array([[True, True, False], [False, True, True]])
    model = train_classifier(features, np.arange(200) % 2, 3, label_sets=sets)
    assert model.scores(features[:1]).argmax() == 1


def test_ranker_puts_the_right_candidate_first():
    values = np.tile([5, 6, 7], 50)
    features = mix_arrays(1, values).reshape(-1, 1)
    model = train_ranker(features, np.arange(0, 151, 3), values == 7)
    assert model.scores(features[:3])[:, 0].argmax() == 2


def test_type_cache_computes_each_type_once_and_survives_overflow():
    cache, computed = TypeCache(capacity=4), []

    def lengths(words):
        def compute(missing):
            computed.extend(words[index] for index in missing)
            return [np.array([len(words[index]) for index in missing])]

        rows, (table,) = cache.lookup(hash_strings(words), compute)
        return table[rows].tolist()

    assert lengths(["a", "bb"]) == [1, 2]
    assert lengths(["bb", "ccc"]) == [2, 3]
    assert computed == ["a", "bb", "ccc"]
    assert lengths(["a", "dddd", "e", "f", "g", "hh"]) == [1, 4, 1, 1, 1, 2]
