import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.morphology import stem_accuracy
from persian_nlp.errors import InputError
from persian_nlp.learning.data import WORD_LIST_SCHEMA
from persian_nlp.morphology import patterns
from persian_nlp.morphology.edits import ScriptTable, edit_script, respell
from persian_nlp.morphology.stemmer import SIGNATURES

LETTERS = "ابتدرسشکگمنوهیآ\u200c\u0654\u064b aé😀"


@pytest.fixture(scope="module")
def stemmer(persian):
    return persian.component("morphology")


@pytest.mark.parametrize(
    ("word", "stem"),
    [
        ("اسبان", "اسب"),
        ("دانشجویان", "دانشجو"),
        ("نویسندگان", "نویسنده"),
        ("آثار", "اثر"),
        ("شواهد", "شاهد"),
        ("کتاب‌هایم", "کتاب"),
        ("کتابهایشان", "کتاب"),
        ("کتاب ها", "کتاب"),
        ("كتابها", "كتاب"),
        ("خانهٔ", "خانه"),
        ("پدیده‌ای", "پدیده"),
        ("زیباترین", "زیبا"),
        ("فلرتیشیاها", "فلرتیشیا"),
        ("خوردمش", "خورد"),
        ("بیفتد", "افتاد"),
        ("نیاوردند", "آورد"),
        ("برنمی‌دارند", "داشت"),
        ("میخوام", "خواست"),
        ("خواهی رفت", "رفت"),
        ("گفته‌شده‌است", "گفت"),
    ],
)
def test_inflected_words_lose_their_affixes(stemmer, word, stem):
    assert stemmer.stem(word) == stem


@pytest.mark.parametrize(
    "word",
    ["باران", "استان", "رایگان", "آتش", "چشم", "تنها", "میوه", "میدان", "زمین", "دختر", "ادبیات", "تهران"],
)
def test_letters_that_only_look_like_affixes_stay(stemmer, word):
    assert stemmer.stem(word) == word


@pytest.mark.parametrize(
    ("word", "past", "present", "features"),
    [
        ("نخوردند", "خورد", "خور", "Number=Plur Person=3 Polarity=Neg Tense=Past"),
        ("نمی‌دونم", "دانست", "دان", "Number=Sing Person=1 Polarity=Neg Style=Coll Tense=Pres"),
        ("بگویید", "گفت", "گو", "Mood=Sub Number=Plur Person=2"),
        ("رفته‌ایم", "رفت", "رو", "Aspect=Perf Number=Plur Person=1"),
    ],
)
def test_verbs_have_both_stems_and_their_features(stemmer, word, past, present, features):
    best = stemmer.analyses(word)[0]
    assert (best.category, best.stem, best.present_stem) == ("verb", past, present)
    assert set(features.split()) <= set(best.features.split("|"))


def test_every_analysis_comes_with_its_pattern_and_frequency(stemmer):
    found = {(analysis.stem, analysis.pattern): analysis for analysis in stemmer.analyses("مردم")}
    assert found["مرد", "simple past"].suffixes == found["مرد", "noun"].suffixes == ("م",)
    assert found["مردم", "noun"].frequency > found["مرد", "simple past"].frequency > 0


def test_each_category_has_patterns(stemmer):
    words = ["کتاب\u200cها", "می\u200cروم", "بهترین", "زودتر", "خودمان", "دومین", "برایش", "نخوردن", "اگر"]
    for word, category in zip(words, patterns.CATEGORIES, strict=True):
        assert category in {analysis.category for analysis in stemmer.analyses(word)}, word


def test_inflected_forms_are_recognized_and_misspellings_are_not(stemmer):
    words = pa.array(["درخت‌هایمان", "نمی‌خریدند", "نمیگم", "درخط‌ها", "می‌خورتر", ""])
    assert stemmer.recognizes(words).tolist() == [True, True, True, False, False, False]
    assert not stemmer.recognizes(words, spoken=False)[2]


def test_verbs_in_the_same_form_share_a_signature(stemmer):
    words = pa.array(["نمی‌خریدند", "نمی‌پرسیدند", "نمی‌پرسیدیم", "دیوارها"])
    first, second, third, noun = stemmer.signatures(words)[:, SIGNATURES.index("verb")]
    assert first == second != third
    assert noun == 0


@given(st.lists(st.text(LETTERS, max_size=12), max_size=6))
def test_any_word_has_a_stem_that_does_not_depend_on_the_others(stemmer, words):
    stems = stemmer.stems(words)
    stems.validate(full=True)
    assert stems.to_pylist() == [stemmer.analyses(word)[0].stem for word in words]
    assert all(stem or not word for word, stem in zip(words, stems.to_pylist(), strict=True))
    assert stemmer.signatures(pa.array(words, pa.string())).shape == (len(words), len(SIGNATURES))


@given(st.text(LETTERS, max_size=8), st.text(LETTERS, max_size=8))
def test_a_script_turns_its_source_into_its_target(source, target):
    edit = np.array([[0, 0, len(source.encode()), 0]])
    assert respell(pa.array([source]), pa.array([edit_script(source, target)]), edit)[0].as_py() == target


def test_word_lists_teach_it_and_are_not_stored(trained, sentences):
    rows = [("زرافه", "N", None), ("قناطیر", "lemma", "قنطار"), ("گداز", "verb_stems", "گداخت")]
    lists = [dict(zip(("word", "label", "lemma"), row, strict=True), count=0) for row in rows]
    model = trained(
        {"morphology"}, sentences("او آمد"), word_lists=pa.Table.from_pylist(lists, WORD_LIST_SCHEMA)
    )
    stems = model.component("morphology").stems(["زرافه‌ها", "قناطیر", "می‌گدازند", "می‌رویم"])
    assert stems.to_pylist() == ["زرافه", "قنطار", "گداخت", "رفت"]
    stored = "".join(model.part("morphology").arrays["scripts"]["script"].to_pylist())
    assert not any(word in stored for word in ("زراف", "قنط", "گدا"))


def test_a_pattern_with_an_unknown_slot_is_named(monkeypatch):
    read_table = patterns.read_table
    wrong = [{"category": "noun", "name": "dual", "pattern": "NOUN two", "features": "", "guess": ""}]
    monkeypatch.setattr(
        patterns, "read_table", lambda file, name: wrong if name == "patterns.tsv" else read_table(file, name)
    )
    with pytest.raises(InputError, match="dual uses 'two'"):
        patterns.compile_patterns(ScriptTable())


def test_accuracy_on_the_stemming_list(persian, corpora):
    assert stem_accuracy(persian, (corpora / "fa/stemming/eval.tsv").read_text("utf-8-sig"))[0] >= 90
