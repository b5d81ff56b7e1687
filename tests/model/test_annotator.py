from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyarrow as pa
import pytest

import persian_nlp
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.errors import UsageError
from persian_nlp.evaluation import evaluate
from persian_nlp.records import SCHEMA

LINES = (Path(__file__).parents[2] / "examples" / "sample.txt").read_text(encoding="utf-8").splitlines()


@pytest.fixture(scope="module")
def fa():
    return persian_nlp.load("fa")


def test_layers_that_did_not_run_are_null(fa):
    table = fa.annotate("باران آمد. زمین خیس شد.")
    assert table.schema == SCHEMA
    assert table["sent_index"].to_pylist() == [0, 1]
    assert (table["lemma"].null_count, table["head"].null_count) == (0, 2)


@pytest.mark.parametrize("nothing", ["", " \n", [], [None]])
def test_no_text_gives_no_rows(fa, nothing):
    assert fa.annotate(nothing).num_rows == 0


def test_a_table_keeps_its_ids_and_columns(fa):
    table = pa.table({"id": [7, 8, 9], "body": ["باد وزید.", "", "برف بارید."], "lemma": ["a", "b", "c"]})
    rows = fa.annotate(table, text_field="body", id_field="id").to_pylist()
    assert [(row["doc_id"], row["input_lemma"]) for row in rows] == [("7", "a"), ("9", "c")]
    with pytest.raises(UsageError, match="no column 'text'"):
        fa.annotate(table)


def test_layers_are_added_to_earlier_output(fa):
    added = persian_nlp.load("fa", "parse").annotate(fa.annotate(LINES))
    assert added == persian_nlp.load("fa", "pos,ezafe,lemma,parse").annotate(LINES)


def test_results_do_not_depend_on_batches_or_threads():
    together = persian_nlp.load("fa", "all").annotate(LINES).drop_columns("doc_id")
    with ThreadPoolExecutor(4) as pool:
        apart = list(pool.map(persian_nlp.load("fa", "all").annotate, reversed(LINES)))
    assert pa.concat_tables(reversed(apart)).drop_columns("doc_id") == together


def test_unknown_layers_and_options_are_named():
    with pytest.raises(UsageError, match="unknown layer 'lema'"):
        persian_nlp.load("fa", "lema")
    with pytest.raises(UsageError, match="unknown tagger 'crf'"):
        persian_nlp.load("fa", tagger="crf")


@pytest.mark.parametrize(
    ("verb", "features"),
    [
        ("نخوردند", {"Polarity=Neg", "Person=3", "Number=Plur"}),
        ("نچیدیم", {"Polarity=Neg", "Person=1", "Number=Plur"}),
        ("می‌پزم", {"Person=1", "Number=Sing", "Tense=Pres"}),
        ("نمی‌دونم", {"Polarity=Neg", "Person=1", "Number=Sing"}),
    ],
)
def test_verbs_get_their_features(fa, verb, features):
    (sentence,) = fa(verb)
    assert sentence["upos"] == ["VERB"]
    assert features <= set(sentence["feats"][0].split("|"))


@pytest.mark.parametrize("text", ["این اتاق روشن است", "هوا امروز سرد بود"])
def test_a_last_word_without_a_stop_is_no_punctuation(fa, text):
    assert fa(text)[0]["upos"][-1] == "AUX"


def test_accuracy_on_perdt_from_raw_text(fa, corpora):
    scores = evaluate(read_corpus(corpora / "fa/perdt/eval.conllu"), fa, from_text=True)
    floors = {"sentences": 99.3, "words": 99.3, "upos": 94.3, "feats": 94, "lemma": 97.3}
    assert {name: scores.f1(name) for name, floor in floors.items() if scores.f1(name) < floor} == {}
