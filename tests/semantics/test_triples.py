import pytest

import persian_nlp
from persian_nlp.evaluation import compare
from persian_nlp.semantics.triples import with_triples
from tests.trees import parsed

SUBJECT = "رنگ/NOUN/3/nsubj ماشین/NOUN/1/nmod"
RED = ("رنگ", "ماشین", "قرمز")


def triples(row):
    return [(triple["property"], triple["object"], triple["value"]) for triple in row["triples"]]


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        (f"{SUBJECT} قرمز/ADJ/0/root است/AUX/3/cop", [RED]),
        ("رنگ/NOUN/0/root قرمز/ADJ/1/amod ماشین/NOUN/1/nmod", [RED]),
        ("قرمز/ADJ/2/nsubj رنگ/NOUN/0/root ماشین/NOUN/2/nmod است/AUX/2/cop", [RED]),
        ("رنگ/NOUN/4/nsubj ماشین/NOUN/1/nmod قرمز/ADJ/4/xcomp شد/VERB/0/root", [RED]),
        (f"{SUBJECT} قرمز/ADJ/0/root و/CCONJ/5/cc سفید/ADJ/3/conj است/AUX/3/cop", [RED, (*RED[:2], "سفید")]),
        (
            "نام/NOUN/5/nsubj قدیمی/ADJ/1/amod شهر/NOUN/1/nmod مان/PRON/3/nmod/+ "
            "ری/PROPN/0/root بود/AUX/5/cop",
            [("نام قدیمی", "شهرمان", "ری")],
        ),
        (f"{SUBJECT} قرمز/ADJ/0/root نبود/AUX/3/cop/Polarity=Neg", []),
        (f"{SUBJECT} قرمز/ADJ/0/root نیست/AUX/3/cop", []),
        ("اگر/SCONJ/4/mark رنگ/NOUN/4/nsubj ماشین/NOUN/2/nmod قرمز/ADJ/0/root باشد/AUX/4/cop", []),
        ("ماشین/NOUN/2/nsubj قرمز/ADJ/0/root است/AUX/2/cop", []),
        ("", []),
    ],
)
def test_patterns(sentence, expected):
    assert triples(with_triples(parsed("آری/INTJ/0/root", sentence)).to_arrow().to_pylist()[1]) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("رنگ ماشین قرمز است", RED),
        ("قیمت این کتاب گران است.", ("قیمت", "این کتاب", "گران")),
        ("تهران پایتخت ایران است.", ("پایتخت", "ایران", "تهران")),
        ("پاریس پایتخت فرانسه است.", ("پایتخت", "فرانسه", "پاریس")),
    ],
)
def test_from_raw_text(text, expected):
    assert triples(persian_nlp.load("fa", layers="triples")(text)[0]) == [expected]


def test_triples_are_scored_against_those_of_the_gold_tree():
    gold = parsed(f"{SUBJECT} قرمز/ADJ/0/root است/AUX/3/cop")
    missed = parsed("رنگ/NOUN/0/root ماشین/NOUN/1/nmod قرمز/ADJ/2/amod است/AUX/1/cop")
    assert [compare(gold, with_triples(system)).f1("triples") for system in (gold, missed)] == [100, 0]
