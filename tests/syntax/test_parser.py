import logging

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import persian_nlp
from persian_nlp.annotator import Annotator
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.evaluation import evaluate
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.model.folder import Model, open_model, save_model
from persian_nlp.options import Options
from persian_nlp.records import Batch
from persian_nlp.syntax.forest import sound_trees
from persian_nlp.syntax.parser import Parser
from persian_nlp.training import train_model
from tests.trees import parsed

NOUNS = ["مرد", "زن", "کودک", "باغبان", "راننده", "دوست"]
PLAIN = [f"{noun}/NOUN/4/nsubj نان/NOUN/4/obj را/ADP/2/case خورد/VERB/0/root" for noun in NOUNS]
# The relative clause is cut off from its noun by the verb, so its arc crosses the root's.
CROSSING = [f"{noun}/NOUN/2/nsubj آمد/VERB/0/root که/SCONJ/4/mark خندید/VERB/1/acl" for noun in NOUNS]


def trained(*batches, raw=None, **options):
    model, options = Model("fa"), Options(**options)
    data = TrainingData([Corpus(f"corpus {n}", batch) for n, batch in enumerate(batches)], raw=raw)
    model.add("parse", Parser.train(data, model, options))
    return model


def reparsed(model, batch):
    result = model.component("parse").annotate(batch.without("head", "deprel"))
    return result.values("head"), result.values("deprel")


def labels(batch):
    return batch.values("head"), batch.values("deprel")


@pytest.fixture(scope="module")
def persian():
    return persian_nlp.load("fa", layers="pos,parse")


def test_crossing_arcs_are_learned_and_survive_saving(tmp_path):
    save_model(trained(parsed(*PLAIN[1:], *CROSSING[1:])), str(tmp_path))
    unseen = parsed(PLAIN[0], CROSSING[0])
    assert reparsed(open_model(str(tmp_path)), unseen) == labels(unseen)


def test_a_second_treebank_does_not_leak_its_conventions():
    other = [f"{noun}ی/NOUN/4/nsubj:x آب/NOUN/3/pobj را/ADP/4/dobj خورد/VERB/0/top" for noun in NOUNS]
    house = parsed(*PLAIN)
    assert reparsed(trained(house, parsed(*other * 2)), house) == labels(house)


def test_raw_text_is_learned_from():
    gold = parsed(*PLAIN, *CROSSING)
    raw = parsed(*(PLAIN + CROSSING) * 3).without("head", "deprel")
    taught, untaught = trained(gold, raw=raw), trained(gold, raw=raw, self_training_words=0)
    assert reparsed(taught, gold) == labels(gold)
    assert not np.array_equal(*(model.part("parse").arrays["transitions"] for model in (taught, untaught)))


def test_training_is_repeatable():
    first, second = (trained(parsed(*PLAIN, *CROSSING)).part("parse") for _ in range(2))
    assert all(np.array_equal(array, second.arrays[name]) for name, array in first.arrays.items())


def test_malformed_trees_are_left_out_with_a_warning(caplog):
    with caplog.at_level(logging.WARNING):
        model = trained(parsed(*PLAIN, "الف/X/2/loop ب/X/1/loop"))
    assert "1 sentences are left out" in caplog.text
    assert "loop" not in model.part("parse").config["labels"]


def test_there_is_nothing_to_learn_without_heads():
    data = TrainingData([Corpus("tags", parsed(*PLAIN).without("head", "deprel"))])
    assert Parser.train(data, Model("fa"), Options()) is None


@pytest.mark.parametrize("batch", [parsed("آری/INTJ/0/root"), parsed(*PLAIN).without("deprel", "upos")])
def test_the_poorest_treebanks_still_train(batch):
    assert sound_trees(trained(batch).component("parse").annotate(parsed(*CROSSING))).all()


def test_dadegan_trains_in_its_own_scheme(tmp_path):
    rows = [("{}", "N", "ANM", 4, "SBJ"), ("به", "PREP", "PREP", 4, "VPP"), ("باغ", "N", "IANM", 2, "POSDEP")]
    rows.append(("رفته است", "V", "ACT", 0, "ROOT"))
    line = "{0}\t{1}\t{1}\t{2}\t{3}\tattachment=ISO|senID=1\t{4}\t{5}\t_\t_\n"
    sentence = "".join(line.format(number, *row) for number, row in enumerate(rows, 1))
    (tmp_path / "train.conll").write_text(
        "\n".join(sentence.replace("{}", n) for n in NOUNS), encoding="utf-8"
    )
    gold = read_corpus(tmp_path / "train.conll")
    model = train_model(TrainingData([Corpus("dadegan", gold)]), "fa", "chunks", Options(tagger="linear"))
    result = Annotator(model, "parse,chunks").annotate_batch(gold.without("head", "deprel"))
    assert labels(result) == labels(gold)
    assert [chunk["kind"] for chunk in result.sentences["chunks"][0].as_py()] == ["NP", "PP", "VP"]


@given(
    st.lists(
        st.lists(st.sampled_from([*NOUNS, "را", "که", "رفت", "و", "،", "x", "۱۲"]), max_size=30), min_size=1
    )
)
def test_every_sentence_gets_one_tree_whatever_its_neighbours(persian, sentences):
    batch = Batch.from_rows({"form": forms} for forms in sentences)
    together = persian.annotate_batch(batch)
    assert sound_trees(together).tolist() == [bool(forms) for forms in sentences]
    assert [relation == "root" for relation in together.values("deprel")] == [
        h == 0 for h in together.values("head")
    ]
    last = [len(batch) - 1]
    assert labels(persian.annotate_batch(batch.take(last))) == labels(together.take(last))


@pytest.mark.parametrize("width", [1, 32])
def test_a_very_long_sentence_gets_one_tree(width):
    batch = Batch.from_rows([{"form": ["کتاب", "را", "که", "خواند", "و"] * 1000}])
    assert sound_trees(persian_nlp.load("fa", layers="parse", parse_beam=width).annotate_batch(batch)).all()


@pytest.mark.parametrize("text", ["او تصمیم گرفت", "ما صحبت کردیم", "بچه‌ها فریاد زدند.", "دوستم کمک کرد."])
def test_light_verbs(persian, text):
    (row,) = persian(text)
    verb = row["upos"].index("VERB")
    assert (row["deprel"][verb - 1], row["head"][verb - 1]) == ("compound:lvc", verb + 1)


@pytest.mark.parametrize("text", ["این اتاق روشن است", "هوا سرد بود", "برادرم معلم است"])
def test_a_copula_with_no_final_stop(persian, text):
    (row,) = persian(text)
    assert (row["deprel"][-1], row["head"][-1]) == ("cop", len(row["form"]) - 1)


def test_persian_accuracy_from_raw_text(corpora, persian):
    scores = evaluate(read_corpus(corpora / "fa" / "perdt" / "eval.conllu"), persian, from_text=True)
    assert scores.f1("uas") >= 82
    assert scores.f1("las") >= 77


def test_english_accuracy_from_gold_words(corpora):
    gold = read_corpus(corpora / "en" / "ewt" / "eval.conllu.gz")
    assert evaluate(gold, persian_nlp.load("en", layers="parse")).f1("las") >= 82
