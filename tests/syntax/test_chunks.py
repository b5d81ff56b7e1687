import pytest

import persian_nlp
from persian_nlp.evaluation import compare
from persian_nlp.syntax.chunks import with_chunks
from tests.trees import parsed, stretch


def bracketed(row):
    return " ".join(f"[{chunk['kind']} {stretch(row, chunk)}]" for chunk in row["chunks"])


def chunked(*sentences):
    return with_chunks(parsed(*sentences)).to_arrow().to_pylist()


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        (
            "کیف/NOUN/8/obj/ez چرمی/ADJ/1/amod/ez من/PRON/1/nmod را/ADP/1/case در/ADP/6/case راه/NOUN/8/obl "
            "پیدا/ADJ/8/compound:lvc کرده/VERB/0/root است/AUX/8/aux ./PUNCT/8/punct",
            "[NP کیف چرمی من را] [PP در راه] [VP پیدا کرده است]",
        ),
        (
            "باغ/NOUN/0/root/ez بزرگ/ADJ/1/amod و/CCONJ/4/cc سبز/ADJ/2/conj/ez ما/PRON/1/nmod",
            "[NP باغ بزرگ و سبز ما]",
        ),
        (
            "هوا/NOUN/3/nsubj خیلی/ADV/3/advmod سرد/ADJ/0/root خواهد/AUX/3/aux بود/AUX/3/cop",
            "[NP هوا] [ADJP خیلی سرد] [VP خواهد بود]",
        ),
        ("پاک/ADJ/3/compound:lvc ش/PRON/3/obj/+ کردم/VERB/0/root", "[VP پاک ش کردم]"),
        ("پل/NOUN/3/nsubj:pass ساخته/VERB/3/xcomp شد/VERB/0/root", "[NP پل] [VP ساخته شد]"),
        ("نامه/NOUN/0/root از/ADP/3/case دوست/NOUN/1/nmod", "[NP نامه] [PP از دوست]"),
        ("در/NOUN/3/obj/ez باغ/NOUN/3/obl شکست/VERB/0/root", "[NP در باغ] [VP شکست]"),
        (
            "The/DET/2/det dog/NOUN/5/nsubj did/AUX/5/aux not/PART/5/advmod "
            "bark/VERB/0/root today/ADV/5/advmod",
            "[NP The dog] [VP did not bark] [ADVP today]",
        ),
    ],
)
def test_groups_stay_whole(sentence, expected):
    assert bracketed(chunked(sentence)[0]) == expected


def test_clauses_share_a_subject_only_if_their_verbs_agree():
    sentence = (
        "علی/PROPN/2/nsubj آمد/VERB/0/root/Person=3 و/CCONJ/5/cc چای/NOUN/5/obj خورد/VERB/2/conj/Person={}"
    )
    same, other = chunked(sentence.format(3), sentence.format(1))
    assert same["clauses"] == [
        {"verb": 2, "subject": 1, "object": None},
        {"verb": 5, "subject": 1, "object": 4},
    ]
    assert other["clauses"][1]["subject"] is None


def test_no_chunk_crosses_a_sentence_and_broken_trees_do_no_harm():
    rows = chunked("باغ/NOUN/0/root/ez", "", "سیب/NOUN/2/nmod سرخ/ADJ/1/amod", "./PUNCT/9/punct")
    assert list(map(bracketed, rows)) == ["[NP باغ]", "", "[NP سیب سرخ]", ""]


def test_chunks_are_scored_against_those_of_the_gold_tree():
    gold = parsed("سیب/NOUN/3/nsubj سرخ/ADJ/1/amod افتاد/VERB/0/root")
    scores = compare(gold, with_chunks(parsed("سیب/NOUN/3/nsubj سرخ/ADJ/3/xcomp افتاد/VERB/0/root")))
    assert (scores["chunks"].correct, scores["chunks"].gold, scores["chunks"].system) == (1, 2, 3)
    assert scores.f1("clauses") == 100


def test_from_raw_text():
    (row,) = persian_nlp.load("fa", layers="chunks")("مدیر مدرسه با دانش‌آموزان صحبت کرد.")
    assert bracketed(row) == "[NP مدیر مدرسه] [PP با دانش‌آموزان] [VP صحبت کرد]"
    assert row["clauses"] == [{"verb": 6, "subject": 1, "object": None}]
