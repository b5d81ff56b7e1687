import pytest

import persian_nlp
from persian_nlp.annotator import Annotator
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.evaluation import evaluate
from persian_nlp.ezafe.labels import from_spelling, from_trees
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.options import Options
from persian_nlp.records import Batch
from persian_nlp.training import train_model


@pytest.fixture(scope="module")
def fa():
    return persian_nlp.load("fa", "ezafe")


@pytest.mark.parametrize(
    "text",
    [
        "درختِ سیب",
        "درخت ِ سیب",
        "خانهٔ ما",
        "خانۀ ما",
        "خانه‌ی ما",
        "خانه ی ما",
        "نامه‌ي او",
        "گل‌های رفت",
        "رفتِ و",
    ],
)
def test_written_ezafe_is_honoured(fa, text):
    (sentence,) = fa(text)
    assert sentence["ezafe"] == [True, False]
    assert sentence["ezafe_prob"][0] == 1


@pytest.mark.parametrize(
    ("text", "expected"),
    [("کیف چرمی من گم شد", "11000"), ("او به خانه رفت", "0000"), ("برای برادر کوچکم کفش خریدم", "110000")],
)
def test_unwritten_ezafe(fa, text, expected):
    (sentence,) = fa(text)
    assert "".join(str(int(flag)) for flag in sentence["ezafe"]) == expected
    assert sentence["ezafe"] == [chance >= 0.5 for chance in sentence["ezafe_prob"]]


def tree(*words):
    form, lemma, upos, head, deprel = map(list, zip(*(word.split() for word in words), strict=True))
    row = {"form": form, "norm": form, "lemma": lemma, "upos": upos, "deprel": deprel}
    return Batch.from_rows([row | {"head": list(map(int, head))}])


def test_a_tree_puts_ezafe_on_the_word_before_each_bare_modifier():
    chain = tree(
        "در در ADP 2 case",
        "باغ باغ NOUN 0 root",
        "سبز سبز ADJ 2 amod",
        "آن آن DET 5 det",
        "مرد مرد NOUN 2 nmod",
    )
    assert from_trees(chain).tolist() == [0, 1, 1, 0, 0]
    assert from_trees(tree("باغی باغ NOUN 0 root", "سبز سبز ADJ 1 amod")).tolist() == [0, 0]
    assert (
        from_trees(tree("سفر سفر NOUN 0 root", "به به ADP 3 case", "یزد یزد PROPN 1 nmod")).tolist()
        == [0] * 3
    )


def test_a_missing_hamza_counts_only_where_the_writer_uses_it():
    sentences = [["خانهٔ", "تازه", "او"], ["خانه", "تازه"]]
    batch = Batch.from_rows({"form": words, "norm": words} for words in sentences)
    assert from_spelling(batch).tolist() == [-1, 0, -1, -1, -1]


def test_the_bundled_model_on_bijankhan(fa, corpora):
    assert evaluate(read_corpus(corpora / "fa/bijankhan/eval.txt"), fa).f1("ezafe") >= 89.5


def test_a_model_trained_on_bijankhan(corpora):
    data = TrainingData([Corpus("bijankhan", read_corpus(corpora / "fa/bijankhan/train.txt"))])
    model = train_model(data, "fa", "ezafe", Options(tagger="linear", ezafe="linear"))
    assert evaluate(read_corpus(corpora / "fa/bijankhan/eval.txt"), Annotator(model)).f1("ezafe") >= 93.8
