import json

import pytest

import persian_nlp
from persian_nlp.beam import scoring
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.evaluation import evaluate


def scores_of(run, *args):
    result = run("evaluate", *args, "--json")
    assert result.status == 0, result.err
    return json.loads(result.out)


@pytest.fixture
def all_nouns(treebank, tmp_path):
    """The treebank with every adjective called a noun."""
    path = tmp_path / "nouns.conllu"
    path.write_text(treebank.read_text("utf-8").replace("\tADJ\t", "\tNOUN\t"), "utf-8")
    return path


def test_every_layer_of_the_gold_data_is_scored(run, treebank, all_nouns):
    scores = scores_of(run, all_nouns)
    adjectives = treebank.read_text("utf-8").count("\tADJ\t")
    assert scores["upos"]["correct"] == scores["word_count"] - adjectives < scores["word_count"]
    assert scores["ezafe"]["kappa"] == 1
    assert scores["lemma"]["f1"] == scores["las"]["f1"] == 100
    assert scores["sentences"] is None


def test_scores_from_text_do_not_depend_on_splits_or_groups(run, treebank, tmp_path, monkeypatch):
    # Without their stops, sentences are found only where a paragraph ends.
    gold = tmp_path / "gold.conllu"
    gold.write_text(
        treebank.read_text("utf-8").replace("\t.\t.\t", "\t،\t،\t").replace(".\n", "،\n"), "utf-8"
    )
    annotator = persian_nlp.load("fa", "pos")
    expected = evaluate(read_corpus(gold), annotator, from_text=True, paragraph_sentences=3).to_dict()
    assert expected["sentences"]["recall"] < 50
    monkeypatch.setattr(scoring, "_GROUP_SENTENCES", 10)
    for split_bytes in (3000, 1_000_000):
        options = "--from-text", "--paragraph-sentences", 3, "--layers", "pos", "--split-bytes", split_bytes
        assert scores_of(run, gold, *options) == expected


def test_given_tags_reach_the_next_layer_and_are_not_scored(run, all_nouns):
    scores = scores_of(run, all_nouns, "--given", "pos")
    assert scores["upos"] is None
    assert scores["las"]["f1"] < 100


def test_folds_score_each_sentence_once_with_a_model_that_has_not_seen_it(run, treebank):
    scores = scores_of(run, treebank, "--folds", 3, "--layers", "pos", "--tagger", "hmm")
    assert [fold["sentence_count"] > 0 for fold in scores["folds"]] == [True] * 3
    assert sum(fold["upos"]["correct"] for fold in scores["folds"]) == scores["upos"]["correct"]
    assert scores["word_count"] == read_corpus(treebank).word_count
    assert scores["upos_unknown"]["gold"] > scores["word_count"] / 3


def test_the_page_has_the_confusions_and_errors(run, all_nouns, tmp_path):
    result = run("evaluate", all_nouns, "--html", tmp_path / "new" / "scores.html")
    assert result.status == 0, result.err
    page = (tmp_path / "new" / "scores.html").read_text("utf-8")
    assert "upos_unknown" in result.out
    assert "NOUN taken for ADJ" in page
    assert "بزرگ" in page


def test_a_bad_record_is_left_out_and_reported(run, treebank, tmp_path):
    gold = tmp_path / "gold.conllu"
    gold.write_bytes(treebank.read_bytes() + b"1\tbroken\n\n")
    result, strict = run("evaluate", gold, "--layers", "pos"), run("evaluate", gold, "--strict")
    assert (result.status, strict.status) == (3, 1)
    assert "gold.conllu:" in result.err
    assert "100.00" in result.out


def test_raw_text_is_not_gold(run, sample):
    result = run("evaluate", sample)
    assert result.status == 1
    assert "raw text" in result.err
