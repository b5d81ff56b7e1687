from itertools import product

import numpy as np
import pytest

from persian_nlp.annotator import Annotator
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.errors import InputError, UsageError
from persian_nlp.evaluation import evaluate
from persian_nlp.ezafe import fitness, markov
from persian_nlp.ezafe.genetic import evolve
from persian_nlp.ezafe.rules import RuleTree, read_rules
from persian_nlp.ezafe.tallies import Tallies
from persian_nlp.ezafe.word_classes import CLASSES, word_classes
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.model.folder import Model, open_model, save_model
from persian_nlp.options import Options
from persian_nlp.records import Batch
from persian_nlp.training import train_parts

BACKENDS = ("hybrid", "rules", "genetic", "viterbi")
# Model-labelled. A + marks Ezafe, and a ? that it is not known.
STORY = [
    "کیف/NOUN+ سبز/ADJ+ من/PRON گم/ADJ شد/VERB ./PUNCT",
    "او/PRON کتاب/NOUN+ تازه/ADJ را/ADP خواند/VERB ./PUNCT",
    "گربه/NOUN زیر/ADP+ میز/NOUN خوابید/VERB ./PUNCT",
    "ما/PRON نزد/ADP+ پزشک/NOUN+ خوب/ADJ رفتیم/VERB ./PUNCT",
    "از/ADP زیر/ADP شاید/ADV باد/NOUN آمد/VERB و/CCONJ رفت/VERB ./PUNCT",
]
NO_CLASSES = Tallies(np.zeros(0, np.uint64), np.zeros((2, 0), np.int32))


def labelled(lines, column="upos"):
    rows = []
    for line in lines:
        pairs = [word.split("/") for word in line.split()]
        words, tags = [word for word, _ in pairs], [tag for _, tag in pairs]
        ezafe = [None if tag[-1] == "?" else tag[-1] == "+" for tag in tags]
        rows.append({"form": words, "norm": words, column: [t.rstrip("+?") for t in tags], "ezafe": ezafe})
    return Batch.from_rows(rows)


def trained(batch):
    model = Model("fa")
    train_parts(TrainingData([Corpus("story", batch)]), model, ["ezafe_counts"])
    return model


def recognizer(model, name, **options):
    return model.component("ezafe", Options(ezafe=name, **options))


def rule(name, condition, ezafe="no", parent=""):
    return {"rule": name, "parent": parent, "kind": "lexical", "condition": condition, "ezafe": ezafe}


@pytest.fixture(scope="module")
def story():
    return trained(labelled(STORY * 10))


@pytest.mark.parametrize("name", ["hybrid", "genetic", "viterbi"])
@pytest.mark.parametrize("column", ["upos", "xpos"])
def test_new_words_get_ezafe_from_their_tags(name, column):
    model = trained(labelled(STORY * 10, column))
    gold = labelled(["لیوان/NOUN+ بزرگ/ADJ+ تو/PRON خرد/ADJ شد/VERB ./PUNCT"], column)
    batch = recognizer(model, name).annotate(gold.without("ezafe"))
    assert batch.values("ezafe") == gold.values("ezafe")
    assert [chance > 0.5 for chance in batch.values("ezafe_prob")] == gold.values("ezafe")


@pytest.mark.parametrize("name", BACKENDS)
@pytest.mark.parametrize("word", ["درختِ", "خانهٔ", "خانه\u200cی"])
def test_a_written_ezafe_is_honoured(story, name, word):
    batch = recognizer(story, name).annotate(labelled([f"{word}/VERB ./PUNCT"]))
    assert (batch.values("ezafe"), batch.values("ezafe_prob")[0]) == ([True, False], 1)


def test_word_classes_are_mined(story):
    batch = labelled(["از/ADP نزد/ADP زیر/ADP و/CCONJ شاید/ADV کنار/ADP زیر/NOUN"])
    classes = word_classes(batch, Tallies.load(story.part("ezafe_counts"), "classes"))
    assert [CLASSES[number] for number in classes] == ["P1", "P2", "P3", "C1", "A1", "", ""]


def test_the_first_rule_applies_and_its_exceptions_take_over():
    rules = [
        rule("noun", "upos=NOUN"),
        rule("modified", "upos@1=ADJ word!=b", "yes", parent="noun"),
        rule("opening", "word@-1=<edge>", "open", parent="modified"),
        rule("any-a", "word=a"),
    ]
    batch = labelled(["a/NOUN x/ADJ a/NOUN a/ADJ b/NOUN x/ADJ a/NOUN", "x/ADJ"])
    tree = RuleTree(rules, NO_CLASSES)
    assert tree.match(batch).tolist() == [2, -1, 1, 3, 0, -1, 0, -1]
    assert tree.path(2) == "noun > modified > opening"


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (rule("first", "upos=X"), "used twice"),
        (rule("second", "upos=X", parent="third"), "its parent third"),
        (rule("second", "upos=X", "maybe"), "yes, no or open"),
        (rule("second", "lemma=x"), "'lemma=x' is not a test"),
        (rule("second", "word@4=x"), "is not a test"),
        (rule("second", "word=(x"), "second: .*missing"),
    ],
)
def test_a_faulty_rule_is_named(faulty, message):
    with pytest.raises(InputError, match=message):
        RuleTree([rule("first", "upos=X"), faulty], NO_CLASSES)


def test_the_table_has_rules_of_every_kind():
    assert {row["kind"] for row in read_rules()} == {"syntactic", "morphological", "lexical", "probabilistic"}


def test_a_rule_that_the_corpus_contradicts_leaves_its_words_open():
    gold = labelled(["او/PRON+ خوب/ADJ است/AUX"])
    batch = recognizer(trained(Batch.concat([gold] * 20)), "hybrid").annotate(gold.without("ezafe"))
    assert batch.values("ezafe") == [True, False, False]


def test_a_probabilistic_rule_fires_as_often_as_it_is_right():
    model = trained(labelled(["هوا/NOUN سرد/ADJ"] * 960 + ["منشا/NOUN+ خوب/ADJ"] * 40))
    batch = labelled([f"دریا/NOUN w{number}/ADJ" for number in range(2000)])
    assert (recognizer(model, "rules").decide(batch).rules[::2] >= 0).mean() == pytest.approx(0.96, abs=0.015)


def test_a_few_true_labels_among_unknown_ones_teach_nothing():
    lines = ["به/ADP? باغ/NOUN+ سبز/ADJ رفت/VERB"] * 100 + ["به/ADP+ خاطر/NOUN+ او/PRON رفت/VERB"] * 10
    for name in BACKENDS:
        assert not recognizer(trained(labelled(lines)), name).annotate(labelled(lines[:1])).values("ezafe")[0]


def test_the_genetic_algorithm_needs_its_generations():
    chances, offsets = np.random.default_rng(0).random(400), np.arange(0, 401, 40)

    def shortfall(**options):
        genes = evolve(chances, offsets, np.arange(10, dtype=np.uint64), Options(**options))
        return np.abs(2 * chances - 1)[genes != (chances > 0.5)].sum()

    assert shortfall() < 0.1 * shortfall(iterations=1)
    assert shortfall(mutation=0.0, crossover=0.0) > shortfall(mutation=0.0) > 0


def test_viterbi_equals_brute_force():
    scores = np.random.default_rng(1).normal(size=(7, 2, 2))
    best = max(product((0, 1), repeat=7), key=lambda path: scores[range(7), (0, *path[:-1]), path].sum())
    assert tuple(markov._viterbi(scores, np.array([0, 7])) > 0) == best


def test_tuning_finds_the_term_that_knows():
    random = np.random.default_rng(2)
    labels, chances = random.integers(2, size=500), random.random((500, 4))
    chances[:, 2] = 0.4 + 0.2 * labels
    assert ((fitness.weighted_mean(chances, fitness.tune_weights(chances, labels)) > 0.5) == labels).all()


def test_weights_choose_the_terms():
    model = trained(labelled(["الف/X+ ب/X", "پ/X ت/X", "ث/X ج/X"] * 10))
    by_tags, by_word = (recognizer(model, "hybrid", ezafe_weights=w) for w in ("1,0,0,0", "0,1,0,0"))
    batch = labelled(["الف/X ب/X"])
    assert [component.annotate(batch).values("ezafe")[0] for component in (by_tags, by_word)] == [False, True]


@pytest.mark.parametrize("weights", ["", "1,2", "a,b,c,d", "0,0,0,0", "1,-1,1,1", "nan,1,1,1"])
def test_wrong_weights_are_refused(story, weights):
    with pytest.raises(UsageError, match="four weights"):
        recognizer(story, "hybrid", ezafe_weights=weights)


def test_explain_names_the_rule_or_the_search(story):
    batch = labelled(["درختِ/NOUN باغ/NOUN سبز/ADJ است/AUX"])
    lines = recognizer(story, "hybrid").explain(batch)
    assert "as written" in lines[0] and "genetic search" in lines[1] and "rule before-verb" in lines[2]
    assert "Viterbi" in recognizer(story, "viterbi").explain(batch)[1]


@pytest.mark.parametrize("name", BACKENDS)
def test_ezafe_depends_on_neither_the_batch_nor_saving(story, name, tmp_path):
    save_model(story, str(tmp_path))
    batch, options = labelled([*STORY, "", "باغ/NOUN " * 70]), {"iterations": 1, "population": 3}
    whole = recognizer(story, name, **options).annotate(batch)
    reopened = recognizer(open_model(str(tmp_path)), name, **options)
    for row in range(len(batch)):
        assert reopened.annotate(batch.take([row])).to_arrow() == whole.take([row]).to_arrow()


def test_a_corpus_without_ezafe_trains_nothing():
    assert trained(labelled(STORY).without("ezafe")).part_names == []


def test_accuracy_on_bijankhan_with_gold_tags(corpora):
    train, gold = (read_corpus(corpora / "fa" / "bijankhan" / name) for name in ("train.txt", "eval.txt"))
    model = Model("fa")
    train_parts(TrainingData([Corpus("bijankhan", train)]), model, ["tokens", "ezafe_counts"])
    scores = evaluate(gold, Annotator(model, "ezafe", Options(ezafe="hybrid")), given="pos")
    assert scores.f1("ezafe") >= 90
    assert scores.accuracy("ezafe") >= 95.8
