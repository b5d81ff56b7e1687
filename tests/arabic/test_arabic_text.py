"""Normalization, sentences and segments, with the bundled model."""

import unicodedata

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import persian_nlp
from persian_nlp.arabic.normalizer import ArabicNormalizer
from persian_nlp.options import Options

ARABIC_TEXT = st.text(
    "وفبلكسأاإهنتيمةىءئ قر.،7x\u064e\u0651\u0654\u0670\u0640\u200d\u200fﻷﻻﷲﷺ😀\n", max_size=30
)


@pytest.fixture(scope="module")
def arabic():
    return persian_nlp.load("ar", "pos")


def column(sentences, name):
    return [value for sentence in sentences for value in sentence[name]]


@pytest.mark.parametrize(
    ("form", "norm"),
    [
        ("كِتَابٌ", "كتاب"),
        ("كتـــاب", "كتاب"),
        ("هٰذَا", "هذا"),
        ("ٱلْحَمْدُ", "الحمد"),
        ("ﻛﺘﺎﺏ", "كتاب"),
        ("کریم", "كريم"),
        ("ا\u064e\u0654خذ", "أخذ"),
        ("\u200fباب", "باب"),
        ("\u0670", "\u0670"),
        ("👩\u200d💻", "👩\u200d💻"),
        *((word, word) for word in ("إلى", "مدرسة", "في", "مسؤول", "آخر", "١٢٣")),
    ],
)
def test_normal_forms(form, norm):
    assert ArabicNormalizer().word(form) == norm


def test_digits_follow_the_option():
    assert ArabicNormalizer(Options(digits="latin")).word("١٢٣") == "123"


@given(st.lists(ARABIC_TEXT.filter(str.strip), max_size=5))
def test_normalizing_is_idempotent_and_word_by_word(forms):
    normalizer = ArabicNormalizer()
    norms = normalizer.words(pa.array(forms, pa.string()))
    assert norms.to_pylist() == [normalizer.word(form) for form in forms]
    assert normalizer.words(norms) == norms


@pytest.mark.parametrize(
    ("text", "count"),
    [("وصل القطار. نزل الركاب. هل تأخر؟", 3), ("جاء الرجل!ذهب الولد؟ نعم", 3), ("بلغ 2.5 ذراع، ثم وقف.", 1)],
)
def test_sentences(arabic, text, count):
    assert len(arabic(text)) == count


def test_text_without_punctuation_is_cut_at_opening_words(arabic):
    report = "وقال الرجل لصاحبه في الطريق كلاما حسنا عن أهل المدينة"
    assert [sentence["text"] for sentence in arabic(" ".join([report] * 8))] == [report] * 8
    assert len(arabic(" ".join([report] * 2))) == 1


@pytest.mark.parametrize(
    ("token", "forms", "norms"),
    [
        ("وبقلمه", "و ب قلم ه", "و ب قلم ه"),
        ("فبكتابهم", "ف ب كتاب هم", "ف ب كتاب هم"),
        ("وبسيفها", "و ب سيف ها", "و ب سيف ها"),
        ("للرجل", "ل ل رجل", "ل ال رجل"),
        ("لله", "ل له", "ل الله"),
        ("مدينتهم", "مدينت هم", "مدينة هم"),
        ("ومدرستها", "و مدرست ها", "و مدرسة ها"),
        ("عليكم", "علي كم", "على كم"),
        ("كتبوه", "كتب و ه", "كتب وا ه"),
        ("سيقولون", "س يقول ون", "س يقول ون"),
        ("والمهندسون", "و ال مهندسون", "و ال مهندسون"),
        ("وَبِقَلَمِهِ", "وَ بِ قَلَمِ هِ", "و ب قلم ه"),
        ("ﺍﻷﺭﺽ", "ﺍﻷ ﺭﺽ", "ال أرض"),
        *((word, word, word) for word in ("بغداد", "وزير", "كتاب", "فقيه", "لسان", "بن")),
    ],
)
def test_segments(arabic, token, forms, norms):
    (sentence,) = arabic(token)
    assert (sentence["form"], sentence["norm"]) == (forms.split(), norms.split())
    assert sentence["joined"] == [index > 0 for index in range(len(forms.split()))]


def test_clitics_can_be_left_attached():
    assert persian_nlp.load("ar", "tokens", split_clitics=False)("وَبقلمه")[0]["norm"] == ["وبقلمه"]


def test_a_lone_mark_makes_no_empty_word(arabic):
    sentences = arabic("كتب \u0670 الدرس")
    assert column(sentences, "norm") == ["كتب", "\u0670", "ال", "درس"]


def test_vowel_marks_change_no_tag(arabic):
    vowelled = "وَذَهَبَ الرَّجُلُ إِلَى مَدِينَتِهِ، فَسَأَلُوهُ عَنْ هٰذَا الْكِتَابِ كَثِيرًا."
    plain = "".join(letter for letter in vowelled if not unicodedata.combining(letter))
    for name in ("norm", "upos", "xpos", "feats"):
        assert column(arabic(vowelled), name) == column(arabic(plain), name)


@given(st.lists(ARABIC_TEXT, max_size=4))
def test_words_cover_any_text_and_do_not_depend_on_the_batch(arabic, texts):
    sentences = arabic.annotate(texts).to_pylist()
    assert "".join("".join(column(sentences, "form")).split()) == "".join("".join(texts).split())
    for sentence in sentences:
        spans = zip(sentence["char_start"], sentence["char_end"], strict=True)
        assert [sentence["text"][start:end] for start, end in spans] == sentence["form"]
        assert all([*sentence["form"], *sentence["norm"], *sentence["xpos"]])
    alone = [sentence for text in texts for sentence in arabic(text)]
    for name in ("norm", "xpos"):
        assert column(alone, name) == column(sentences, name)
