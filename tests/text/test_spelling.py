import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from persian_nlp.annotator import Annotator
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.errors import InputError
from persian_nlp.learning.index import build_index
from persian_nlp.options import Options
from persian_nlp.text.alphabet import Alphabet
from persian_nlp.text.edits import apply_edits, known_edits


@pytest.fixture(scope="module")
def changes(models):
    def run(text, **options):
        sentences = Annotator(models["fa"], "spelling", Options(**options))(text)
        pairs = [pair for row in sentences for pair in zip(row["form"], row["spelling"], strict=True)]
        return {form: suggestion for form, suggestion in pairs if suggestion is not None}

    return run


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("او به مدرصه رفت", {"مدرصه": "مدرسه"}),
        ("این موظوع مهم است", {"موظوع": "موضوع"}),
        ("وضع اغتساد خوب نیست", {"اغتساد": "اقتصاد"}),
        ("او در دانشکاه درس خواند", {"دانشکاه": "دانشگاه"}),
        ("به بیمارستلن رفت", {"بیمارستلن": "بیمارستان"}),
        ("از آن اسفتاده کرد", {"اسفتاده": "استفاده"}),
        ("او نامه می\u200cنویصد", {"می\u200cنویصد": "می\u200cنویسد"}),
        ("مدرصهٔ ما باز است", {"مدرصهٔ": "مدرسهٔ"}),
        ("این کار انجامشد", {"انجامشد": "انجام شد"}),
        ("از آن استفا ده کرد", {"استفا": "استفاده", "ده": ""}),
        ("سندلی\u200cهایتان را بردارید", {"سندلی\u200cهای": "صندلی\u200cهای"}),
    ],
)
def test_errors_get_a_suggestion(changes, text, expected):
    assert changes(text) == expected


def test_context_chooses_between_corrections(changes):
    assert changes("حقوق بشز را رعایت کرد") == {"بشز": "بشر"}
    assert changes("تعداد بسیاز زیادی آمدند") == {"بسیاز": "بسیار"}
    assert changes("چند سلل پیش آمد") == {"سلل": "سال"}
    assert changes("سازمان سلل متحد") == {"سلل": "ملل"}


@pytest.mark.parametrize(
    "text",
    [
        "دلش آش خواست",
        "دانشجویانمان گلدان\u200cهایشان را نمی\u200cشکستند",
        "پیامک\u200cها را خواندیم",
        "فایل report7.pdf در ۱۴۰۲ آمد 😀",
        "كتابِ علي را مي خوانم",
    ],
)
def test_right_words_are_left_alone(changes, text):
    assert changes(text) == {}
    assert changes(text, fold_hamza=True) == {}


def test_a_users_words_are_right_and_are_suggested(changes, tmp_path):
    (tmp_path / "words.txt").write_text("مدرصه\nزرپلوتک\n", encoding="utf-8")
    assert changes("مدرصه و زرپلوطک", user_words=(str(tmp_path / "words.txt"),)) == {"زرپلوطک": "زرپلوتک"}


def test_a_missing_word_list_is_named(changes, tmp_path):
    with pytest.raises(InputError, match=r"absent\.txt"):
        changes("باد", user_words=(str(tmp_path / "absent.txt"),))


@given(st.text("ابتدرسمنوهی \u200c\u0654.a", max_size=60))
def test_any_text_keeps_its_forms(models, tokenize, text):
    checked = Annotator(models["fa"], "spelling")(text)
    assert [row["form"] for row in checked] == [row["form"] for row in tokenize(text)]


@given(st.text("abc", min_size=1, max_size=5), st.sets(st.text("abc", min_size=1, max_size=6), max_size=60))
def test_edits_are_those_of_a_naive_search(word, known):
    cuts = [(word[:at], word[at:]) for at in range(len(word) + 1)]
    naive = {head + new + tail[skip:] for head, tail in cuts for new in ["", *"abc"] for skip in (0, 1)}
    naive |= {head + tail[1::-1] + tail[2:] for head, tail in cuts}
    alphabet = Alphabet("abc")
    letters, slots = (
        alphabet.encode(pa.array([word])),
        build_index(alphabet.keys(pa.array(known, pa.string()))),
    )
    found = apply_edits(letters, known_edits(letters, slots, np.ones((4, 4), bool)))
    assert sorted(map(alphabet.decode, found)) == sorted(naive & known - {word})


def test_few_words_of_perdt_are_changed(models, corpora):
    gold = read_corpus(corpora / "fa/perdt/eval.conllu")
    suggestions = Annotator(models["fa"], "spelling").annotate_batch(gold).words["spelling"]
    assert 1 - suggestions.null_count / len(suggestions) < 0.005
