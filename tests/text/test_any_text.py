"""Whatever the input, every character is accounted for and the limits hold."""

import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from persian_nlp.text.profiles import MAX_WORD_LENGTH
from persian_nlp.text.spaces import MAX_PARTS
from persian_nlp.text.tokens import MAX_SENTENCE_WORDS

PIECES = [
    *[
        "می",
        "ها",
        "ی",
        "اش",
        "شان",
        "کتاب",
        "كتابم",
        "خانه",
        "رفته",
        "است",
        "خواهد",
        "مرا",
        "ه.ق.",
        "۱۲",
        "don't",
        "it's",
        "s'",
        "A.",
        "http://a.b/",
        "@",
        "#",
    ],
    *' \n\t.؟«»"(،😀\xa0\u2028\u200c\u200d\u200f\u0650\u0654\u0670\u0640\ufefb\ufdfc\x00İ',
    *[" "] * 12,
]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=25).map("".join) | st.text(max_size=40)


def visible(text):
    return "".join(text.split())


def check(texts, rows):
    for number, text in enumerate(texts):
        own = [row for row in rows if row["doc_id"] == str(number)]
        assert [row["sent_index"] for row in own] == list(range(len(own)))
        assert visible("".join(form for row in own for form in row["form"])) == visible(text)
        for row in own:
            spans = zip(row["char_start"], row["char_end"], strict=True)
            assert row["text"] in text
            assert [row["text"][start:end] for start, end in spans] == row["form"]
            assert all(form and form == form.strip() for form in row["form"] + row["norm"])
            assert not row["joined"][0]


@pytest.mark.parametrize(("model", "options"), [("fa", {}), ("fa", {"join_verbs": True}), ("en", {})])
@settings(max_examples=70)
@given(st.lists(TEXTS, min_size=1, max_size=6))
def test_every_character_is_in_one_word(tokenize, model, options, texts):
    check(texts, tokenize(*texts, model=model, **options))


@given(st.lists(TEXTS, min_size=2, max_size=3))
def test_a_text_does_not_depend_on_its_batch(tokenize, texts):
    together = [row["norm"] for row in tokenize(*texts)]
    assert together == [row["norm"] for text in texts for row in tokenize(text)]


def test_white_space_is_pythons(tokenize):
    spaces = [chr(code) for code in range(sys.maxunicode + 1) if chr(code).isspace()]
    rows = tokenize(*(f"باد{space}باران" for space in spaces))
    assert [form for row in rows for form in row["form"]] == ["باد", "باران"] * len(spaces)


def test_no_documents_give_no_sentences(tokenize):
    assert tokenize("", None, " \n") == []


@pytest.mark.parametrize("unit", ["ب", "a", "۱", "a.", "\u200c", "\u064e", "😀", "(", "ها ", "می ", "باد "])
def test_endless_input_is_cut_and_kept(tokenize, unit):
    rows = tokenize(text := unit * 6000)
    check([text], rows)
    assert max(len(row["form"]) for row in rows) <= MAX_SENTENCE_WORDS
    assert max(len(form) for row in rows for form in row["form"]) <= MAX_PARTS * (MAX_WORD_LENGTH + 1)


def test_a_long_sentence_is_cut_after_a_comma(tokenize):
    rows = tokenize(("باد " * 349 + "، ") * 3)
    assert [len(row["form"]) for row in rows] == [350, 350, 350]


def test_a_long_link_stays_whole(tokenize):
    link = "https://example.org/" + "a/" * 400
    assert tokenize(link)[0]["form"] == [link]
