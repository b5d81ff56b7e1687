import numpy as np
import pyarrow as pa
import pytest

from persian_nlp.records import SCHEMA, Batch, recoded

ROWS = [
    {"doc_id": "a", "sent_index": 0, "text": "گل سرخ", "form": ["گل", "سرخ"], "ezafe": [True, None]},
    {"doc_id": "a", "sent_index": 1, "text": "رفت", "form": ["رفت"], "upos": ["VERB"]},
]


def test_rows_survive_a_round_trip_and_unlabelled_sentences_stay_null():
    table = Batch.from_rows(ROWS).to_arrow()
    assert table.schema == SCHEMA
    assert [{k: v for k, v in row.items() if v is not None} for row in table.to_pylist()] == ROWS


def test_take_and_concat_keep_words_with_their_sentences():
    batch = Batch.from_rows(ROWS).with_sentences(year=pa.array([1, 2]))
    swapped = Batch.concat([batch.take([1]), batch.take([0])])
    assert swapped.values("form") == ["رفت", "گل", "سرخ"]
    assert swapped.numbers("ezafe").tolist() == [-1, 1, -1]
    assert swapped.sentences["year"].to_pylist() == [2, 1]


def test_a_column_of_the_wrong_length_is_named():
    with pytest.raises(ValueError, match="upos"):
        Batch.from_rows([{"form": ["a"], "upos": ["X", "X"]}])


def test_recoded_merges_repeats_and_keeps_nulls():
    column = recoded(np.array([0, 1, 2, -1]), ["a", None, "a"])
    assert column.to_pylist() == ["a", None, "a", None]
    assert column.dictionary.to_pylist() == ["a"]
