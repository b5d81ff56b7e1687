import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from persian_nlp.text.normalizer import Normalizer
from persian_nlp.text.options import TextOptions

OPTIONS = [
    TextOptions(),
    TextOptions(fold_hamza=True, digits="latin"),
    TextOptions(fold_tanwin=True, digits="persian"),
]
NORMALIZERS = [Normalizer(lang, options) for lang in ("fa", "ar", "en") for options in OPTIONS]
TRICKY = "اوهیىيةإأۀدبk 1۲.😀\u200c\u200c\u200d\u200f\u0640\u064b\u0650\u0653\u0654\u0655\ufefb\ufe8b"


@pytest.mark.parametrize(
    ("text", "norm"),
    [
        ("بازى", "بازی"),
        ("كتاب", "کتاب"),
        ("علي", "علی"),
        ("\ufeb3\ufbff\ufe90", "سیب"),
        ("\ufeb3\ufefc\ufee1", "سلام"),
        ("\ufdfc", "ریال"),
        ("إلى", "إلى"),
        ("آسمان", "آسمان"),
        ("مسئول", "مسئول"),
        ("ا\u0653سمان", "آسمان"),
        ("مسی\u0654ول", "مسئول"),
        ("دَرَخت", "درخت"),
        ("درخـــت", "درخت"),
        ("\u202bدرخت\u202c\u200f", "درخت"),
        ("\ufeffک\u200bتاب\u200c", "کتاب"),
        ("کتاب\u200c\u200cها", "کتاب\u200cها"),
        ("دفتر\u200cها", "دفترها"),
        ("درختِ", "درخت"),
        ("خانۀ", "خانهٔ"),
        ("خانه\u200cی", "خانهٔ"),
        ("خانه ی", "خانهٔ"),
        ("حتم\u064bا", "حتماً"),
        ("👩\u200d💻", "👩\u200d💻"),
        ("https://example.org/كتاب", "https://example.org/كتاب"),
        ("\u0670", "\u0670"),
    ],
)
def test_words(text, norm):
    assert Normalizer().words(pa.array([text])).to_pylist() == [norm]


@pytest.mark.parametrize(
    ("options", "text", "norm"),
    [
        ({}, "12 ۳۴ ٥٦", "12 ۳۴ ٥٦"),
        ({"digits": "persian"}, "12.5 ٥٦ report7.pdf", "۱۲.۵ ۵۶ report7.pdf"),
        ({"digits": "latin"}, "۱۴۰۲/۰۳/۱۵", "1402/03/15"),
        ({"fold_hamza": True}, "آسمان مسئول مؤمن خانهٔ", "اسمان مسیول مومن خانه"),
        ({"fold_tanwin": True}, "حتماً", "حتما"),
    ],
)
def test_options(options, text, norm):
    assert Normalizer("fa", TextOptions(**options))(text) == norm


def test_persian_folding_leaves_arabic_alone():
    assert Normalizer("ar")("في المكتبةِ على") == "في المكتبةِ على"


def test_offsets_lead_into_the_original():
    assert Normalizer().align("دَرـخت \ufefb") == ("درخت لا", [0, 2, 4, 5, 6, 7, 7])


@settings(max_examples=400)
@given(st.text(TRICKY, max_size=12) | st.text(max_size=12))
def test_normalizing_is_idempotent_and_aligned(text):
    for normalizer in NORMALIZERS:
        norm, offsets = normalizer.align(text)
        assert normalizer(text) == norm == normalizer(norm)
        assert len(offsets) == len(norm)
        assert offsets == sorted(offsets)


@settings(max_examples=300)
@given(st.text(TRICKY, min_size=1, max_size=8))
def test_the_shortcut_for_plain_words_changes_nothing(word):
    for normalizer in NORMALIZERS:
        assert normalizer.words(pa.array([word])).to_pylist() == [normalizer.word(word)]
