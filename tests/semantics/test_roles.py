import pytest

import persian_nlp
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.evaluation import compare, evaluate
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.model.folder import Model, open_model, save_model
from persian_nlp.options import Options
from persian_nlp.records import Batch
from persian_nlp.semantics.persian_rules import with_persian_roles
from persian_nlp.semantics.roles import RoleLabeller
from tests.trees import parsed, stretch


def frames(row):
    found = {sense: {} for sense in row["sense"] if sense}
    for role in row["roles"]:
        found[row["sense"][role["predicate"] - 1]][role["role"]] = stretch(row, role)
    return found


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        (
            "پل/NOUN/5/nsubj:pass توسط/ADP/3/case مردم/NOUN/5/obl ساخته/VERB/5/xcomp/ساخت شد/VERB/0/root",
            {"ساخت": {"ARG1": "پل", "ARG0": "توسط مردم"}},
        ),
        (
            "ما/PRON/5/nsubj از/ADP/3/case برق/NOUN/5/obl:arg "
            "استفاده/NOUN/5/compound:lvc کردیم/VERB/0/root/کرد",
            {"استفاده_کرد": {"ARG0": "ما", "ARG1": "از برق"}},
        ),
        ("شهر/NOUN/3/nsubj رشد/NOUN/3/compound:lvc کرد/VERB/0/root", {"رشد_کرد": {"ARG1": "شهر"}}),
        (
            "هوا/NOUN/4/nsubj امروز/NOUN/4/obl خیلی/ADV/4/advmod سرد/ADJ/0/root "
            "است/AUX/4/cop ./PUNCT/4/punct",
            {"است": {"ARG1": "هوا", "ARGM-TMP": "امروز", "ARG2": "خیلی سرد"}},
        ),
        (
            "به/ADP/2/case دلیل/NOUN/6/obl برف/NOUN/2/nmod به/ADP/5/case خانه/NOUN/6/obl:arg رفت/VERB/0/root",
            {"رفت": {"ARGM-CAU": "به دلیل برف", "ARG2": "به خانه"}},
        ),
        (
            "سنگ/NOUN/2/nsubj افتاد/VERB/0/root و/CCONJ/6/cc در/NOUN/6/obj را/ADP/4/case شکست/VERB/2/conj",
            {"افتاد": {"ARG1": "سنگ"}, "شکست": {"ARG0": "سنگ", "ARG1": "در را"}},
        ),
        (
            "نانی/NOUN/4/nsubj که/SCONJ/3/mark پختم/VERB/1/acl/پخت/Person=1 سوخت/VERB/0/root",
            {"پخت": {"ARG1": "نانی"}, "سوخت": {"ARG1": "نانی که پختم"}},
        ),
        ("سلام/INTJ/0/root", {}),
    ],
)
def test_persian_rules(sentence, expected):
    batch = with_persian_roles(parsed("رفتم/VERB/0/root", "", sentence))
    assert frames(batch.to_arrow().to_pylist()[2]) == expected


@pytest.mark.parametrize(
    ("text", "agent", "patient"),
    [
        ("کودک توپ را انداخت", "کودک", "توپ را"),
        ("گربه موش را گرفت", "گربه", "موش را"),
        ("این نامه را پدر من نوشت.", "پدر من", "این نامه را"),
    ],
)
def test_persian_from_raw_text(text, agent, patient):
    (row,) = persian_nlp.load("fa", layers="roles")(text)
    assert list(frames(row).values()) == [{"ARG0": agent, "ARG1": patient}]


def test_english_from_raw_text():
    (row,) = persian_nlp.load("en", layers="roles")("The farmer sold his old horse yesterday.")
    assert frames(row) == {
        "sell.01": {"ARG0": "The farmer", "ARG1": "his old horse", "ARGM-TMP": "yesterday"}
    }


def proposition_bank(*nouns):
    """The verb has two senses, which give its subject different roles."""
    rows = []
    for noun in nouns:
        sentences = (
            f"{noun}/NOUN/3/nsubj در/NOUN/3/obj شکست/VERB/0/root",
            f"{noun}/NOUN/2/nsubj شکست/VERB/0/root",
        )
        causing, undergoing = parsed(*sentences).to_arrow().to_pylist()
        roles = [{"predicate": 3, "role": "A0", "head": 1}, {"predicate": 3, "role": "A1", "head": 2}]
        rows.append(causing | {"sense": [None, None, "شکست.01"], "roles": roles})
        rows.append(
            undergoing | {"sense": [None, "شکست.02"], "roles": [{"predicate": 2, "role": "A1", "head": 1}]}
        )
    return Batch.from_rows(rows)


@pytest.fixture(scope="module")
def learned(tmp_path_factory):
    model, folder = Model("fa"), str(tmp_path_factory.mktemp("roles"))
    data = TrainingData([Corpus("bank", proposition_bank("باد", "مرد", "سنگ", "توپ", "یخ"))])
    model.add("roles", RoleLabeller.train(data, model, Options()))
    save_model(model, folder)
    return open_model(folder).component("roles")


def test_a_proposition_bank_replaces_the_rules(learned):
    gold = proposition_bank("چوب")
    scores = compare(gold, learned.annotate(gold.without("sense", "roles")))
    assert [scores.f1(name) for name in ("predicates", "senses", "roles")] == [100, 100, 100]


def test_given_predicates_are_kept_and_a_new_lemma_gets_the_first_sense(learned):
    batch = parsed("باد/NOUN/2/nsubj شکست/VERB/0/root").with_words(sense=["?", None])
    assert learned.annotate(batch).values("sense") == ["باد.01", None]


def test_a_numbered_role_is_given_once(learned):
    batch = learned.annotate(parsed("باد/NOUN/4/nsubj در/NOUN/4/obj در/NOUN/4/obj شکست/VERB/0/root", ""))
    roles = [role["role"] for role in batch.sentences["roles"][0].as_py()]
    assert sorted(roles) == ["A0", "A1"]


def test_sentences_without_predicates_get_no_roles(learned):
    assert learned.annotate(parsed("در/NOUN/0/root")).sentences["roles"].to_pylist() == [[]]


def test_english_accuracy_with_gold_trees_and_predicates(corpora):
    gold = read_corpus(corpora / "en" / "ewt" / "srl-eval.conllu.gz")
    scores = evaluate(gold, persian_nlp.load("en", layers="roles"), given="pos,parse,predicates")
    assert scores.f1("roles") >= 80
