import json
from types import SimpleNamespace

import pytest

from persian_nlp.errors import UsageError
from persian_nlp.evaluation import Score, Scores, compare, evaluate
from persian_nlp.evaluation.options import EvaluationOptions
from persian_nlp.options import Options
from persian_nlp.records import Batch

GOLD = Batch.from_rows(
    [
        {
            "form": ["کیف", "چرمی", "من", "گم", "شد"],
            "upos": ["NOUN", "ADJ", "PRON", "ADJ", "VERB"],
            "ezafe": [True, True, False, False, False],
            "head": [5, 1, 1, 5, 0],
            "deprel": ["nsubj", "amod", "nmod:poss", "compound:lvc", "root"],
        },
        {"form": ["در", "باغ", "سیب"], "upos": ["ADP", "NOUN", "NOUN"], "ezafe": [None, True, False]},
    ]
)
PREDICTED = GOLD.with_words(
    upos=["NOUN", "NOUN", "PRON", "ADJ", "VERB", "ADP", "NOUN", "NOUN"],
    unknown=[False, True, False, False, False, False, False, True],
    ezafe=[True, False, False, True, False, True, True, False],
    lemma=GOLD.values("form"),
    head=[5, 1, 2, 5, 0, 2, 0, 2],
    deprel=["obj", "amod", "nmod", "compound", "root", "case", "root", "nmod"],
)


def test_known_and_unknown_words_are_scored_apart():
    scores = compare(GOLD, PREDICTED)
    assert scores["upos"] == Score(7, 8, 8)
    assert (scores.f1("upos_known"), scores.f1("upos_unknown")) == (100, 50)


def test_ezafe_is_scored_on_its_own_class_and_only_where_it_is_labelled():
    scores = compare(GOLD, PREDICTED)
    assert scores["ezafe"] == Score(correct=2, gold=3, system=3)
    assert scores.accuracy("ezafe") == pytest.approx(100 * 5 / 7)
    by_chance = (3 * 3 + 4 * 4) / 49
    assert scores.kappa("ezafe") == pytest.approx((5 / 7 - by_chance) / (1 - by_chance))


def test_trees_are_scored_without_subtypes_on_the_sentences_that_have_them():
    scores = compare(GOLD, PREDICTED)
    assert (scores["uas"], scores["las"]) == (Score(4, 5, 5), Score(3, 5, 5))


def test_a_layer_that_either_side_lacks_scores_none():
    scores = compare(GOLD, PREDICTED.without("ezafe"))
    report = json.loads(json.dumps(scores.to_dict()))
    assert scores["lemma"] is scores.f1("ezafe") is scores.kappa("ezafe") is None
    assert report["lemma"] is report["ezafe"] is report["sentences"] is None
    assert report["upos"]["f1"] == 87.5


def test_scores_of_parts_add_up_to_the_scores_of_the_whole():
    parts = [compare(GOLD.take([i]), PREDICTED.take([i])) for i in range(len(GOLD))]
    total, whole = sum(parts, Scores()), compare(GOLD, PREDICTED)
    assert (total.to_dict(), total.errors, total.confusions) == (
        whole.to_dict(),
        whole.errors,
        whole.confusions,
    )
    assert parts[0].word_count == 5


def test_errors_and_confusions_name_both_labels():
    scores = compare(GOLD, PREDICTED)
    assert scores.commonest_errors("upos") == [("چرمی", "ADJ", "NOUN", 1)]
    assert scores.confusion("upos")["NOUN", "NOUN"] == 3


def test_the_annotator_never_sees_a_gold_label():
    echo = SimpleNamespace(annotate_batch=lambda batch: batch, options=Options())
    scores = evaluate(GOLD, echo)
    assert scores.word_count == 8
    assert [metric for metric in scores.metrics if scores[metric]] == []


def test_different_words_cannot_be_compared():
    with pytest.raises(ValueError, match="same words"):
        compare(GOLD, PREDICTED.take([1, 0]))


@pytest.mark.parametrize("options", [{"given": "tags"}, {"given": "pos", "from_text": True}])
def test_impossible_protocols_are_refused(options):
    with pytest.raises(UsageError, match="gold"):
        EvaluationOptions(**options)
