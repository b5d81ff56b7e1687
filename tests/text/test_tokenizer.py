import pyarrow as pa
import pytest

import persian_nlp
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.evaluation import evaluate
from persian_nlp.records import Batch


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("میپزم", "می_پزم"),
        ("می پزم", "می_پزم"),
        ("می_پزم", "می_پزم"),
        ("می _پزم", "می_پزم"),
        ("نمیدونم", "نمی_دونم"),
        ("نمي خواستند", "نمی_خواستند"),
        ("بر می گردد", "برمی_گردد"),
        ("درخت ها", "درخت_ها"),
        ("دفتر ها", "دفترها"),
        ("کتابها", "کتاب_ها"),
        ("بزرگ ترین", "بزرگ_ترین"),
        ("زود تر", "زودتر"),
        ("رفته اند", "رفته_اند"),
        ("نا امید", "ناامید"),
        ("بی نهایت", "بی_نهایت"),
        ("خانه ی ما", "خانهٔ / ما"),
        ("شرکت کننده", "شرکت_کننده"),
        ("آهن ربا", "آهن_ربا"),
        ("دانش آموزان سرمایه گذاری می کنند", "دانش_آموزان / سرمایه_گذاری / می_کنند"),
    ],
)
def test_parts_of_a_word_are_joined(written, text, words):
    assert written(text) == words


@pytest.mark.parametrize(
    "text",
    [
        "میوه میدان تنها میز میان میهن میلیون رها بها",
        "باران استان رایگان آتش چشم مردم دانش دست گرم دوست",
        "کرده_است رفتم رفتیم می_روید رفته_اند",
        "بر اساس این خبر",
        "ای دوست",
        "جام می را آورد",
        "کیف چرمی من گم شد",
    ],
)
def test_plain_words_stay_as_they_are(written, text):
    assert written(text) == text.replace(" ", " / ")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("کتابم را دیدی؟", "کتاب / م / را / دیدی / ؟"),
        ("خوردمش", "خوردم / ش"),
        ("من خوبم.", "من / خوب / م / ."),
        ("دوچرخه_اش شکست", "دوچرخه_ / اش / شکست"),
        ("گلدان_هایمان خشک شد", "گلدان_های / مان / خشک / شد"),
        ("صدایش آمد", "صدا / یش / آمد"),
        ("مرا ببین", "م / را / ببین"),
        ("خانه اینجاست.", "خانه / اینجا / ست / ."),
        ("كِتابَش را برد", "كِتابَ / ش / را / برد"),
        ("دوچرخه اش شکست", "دوچرخه / اش / شکست"),
    ],
)
def test_clitics(written, text, words):
    assert written(text, "form") == words


def test_clitics_continue_their_token(tokenize):
    assert tokenize("کتابم را")[0]["joined"] == [False, True, False]
    assert tokenize("دوچرخه اش شکست")[0]["joined"] == [False, False, False]


@pytest.mark.parametrize(
    "token",
    [
        *["7.25", "۲٫۵", "۱۴۰۲/۰۳/۱۵", "۱۲:۳۰", "1,250,000", "2024-01-05", "۵۰٪"],
        *["report7.pdf", "COVID-19", "https://example.org/a?b=2", "www.example.org/x(1)", "info@example.org"],
        *["@sample_id", "#روز_خوب", "👩🏽\u200d💻", "🇮🇷", "❤\ufe0f", "naïve", "हिन्दी"],
    ],
)
def test_one_token_before_a_stop(tokenize, token):
    assert tokenize(f"ببین {token}.")[0]["norm"] == ["ببین", token, "."]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("عالی😀😀", "عالی / 😀 / 😀"),
        ("۲۰نفر با iPhoneآمدند", "۲۰ / نفر / با / iPhone / آمدند"),
        ("هوا سرد شد.دما ۲.۵ درجه بود.", "هوا / سرد / شد / . // دما / ۲.۵ / درجه / بود / ."),
        ("در سال ۵۰۰ ه.ق. ساخته شد.", "در / سال / ۵۰۰ / ه.ق. / ساخته / شد / ."),
        ("در ۱۹۲۰ م. آمد", "در / ۱۹۲۰ / م. / آمد"),
        ("دستگاه یو.اس.بی دارد", "دستگاه / یو.اس.بی / دارد"),
        ("باد\u2028باران", "باد / باران"),
        ("باد\r\nباران", "باد // باران"),
        ("گفت: «برو!» او رفت.", "گفت / : / « / برو / ! / » // او / رفت / ."),
        ("«چرا؟» را نوشت.", "« / چرا / ؟ / » / را / نوشت / ."),
        ('رفت. "باد" آمد.', 'رفت / . // " / باد / " / آمد / .'),
        ("چرا؟! نه", "چرا / ؟ / ! // نه"),
        ("سیب و... را برد", "سیب / و / ... / را / برد"),
        ("۱. سیب بخر", "۱ / . / سیب / بخر"),
        ("خوب بود! 😀 برو", "خوب / بود / ! / 😀 // برو"),
        ("سیب \u200f سرخ", "سیب / سرخ"),
    ],
)
def test_tokens_and_sentences(written, text, words):
    assert written(text) == words


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("گفته شده است", "گفته شده است"),
        ("گفته خواهد شد", "گفته خواهد شد"),
        ("او خواهد رفت", "او / خواهد رفت"),
        ("آنها رفته بودند", "آنها / رفته بودند"),
        ("کار ساده است", "کار / ساده / است"),
    ],
)
def test_verbs_of_several_parts_on_request(written, text, words):
    assert written(text, "form", join_verbs=True) == words
    assert written(text, "form") == text.replace(" ", " / ")


def test_repair_and_clitics_can_be_switched_off(written):
    assert written("کتابم را می برم", repair_spaces=False, split_clitics=False) == "کتابم / را / می / برم"


def test_folding_changes_norms_and_not_words(written):
    assert written("آسمانش 12", fold_hamza=True, digits="persian") == "اسمان / ش / ۱۲"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("I can't, and he won’t.", "I / ca / n't / , / and / he / wo / n't / ."),
        ("Ann's well-known e-mail", "Ann / 's / well / - / known / e-mail"),
        ("the boys' dog cannot", "the / boys / ' / dog / can / not"),
        (
            "Dr. Lee left the U.S. today. We stay!!!",
            "Dr. / Lee / left / the / U.S. / today / . // We / stay / !!!",
        ),
        ("It costs $5.50, or 3%", "It / costs / $ / 5.50 / , / or / 3 / %"),
        ("Call Acme Inc. They know", "Call / Acme / Inc. // They / know"),
    ],
)
def test_english(written, text, words):
    assert written(text, model="en") == words


def test_documents_keep_their_ids_and_columns(models):
    documents = pa.table(
        {
            "doc_id": ["a", "b", "c"],
            "text": ["رفت. آمد.", " ", "ماند."],
            "sent_index": [0, 0, 7],
            "year": [1, 2, 3],
        }
    )
    table = models["fa"].component("tokens").tokenize(documents).to_arrow()
    assert table.select(["doc_id", "sent_index", "year"]).to_pydict() == {
        "doc_id": ["a", "a", "c"],
        "sent_index": [0, 1, 7],
        "year": [1, 1, 3],
    }


def test_tokenized_input_keeps_its_words_and_restored_forms(models):
    batch = Batch.from_rows([{"form": ["مي روم", "هم", "شون"], "norm": [None, "همه", None]}])
    assert models["fa"].component("tokens").annotate(batch).values("norm") == ["می\u200cروم", "همه", "شون"]


def test_perdt_from_raw_text(corpora):
    gold = read_corpus(corpora / "fa/perdt/eval.conllu")
    scores = evaluate(gold, persian_nlp.load("fa", "tokens"), from_text=True)
    assert scores.f1("sentences") >= 99.3
    assert scores.f1("words") >= 99.3


@pytest.mark.parametrize("word", ["12.txt", "2024-01-05.csv", "01-intro.md", "a.org?x=1", "15-03-1402"])
def test_names_and_dates_that_start_like_something_else(written, word):
    assert written(f"او {word}.") == f"او / {word} / ."


def test_a_handle_may_touch_a_persian_word(written):
    assert written("به@ali بگو") == "به / @ali / بگو"


@pytest.mark.parametrize(
    "sentence",
    ["در ۷۰۰ ه . ق . ساخته شد.", "جی. کی. رولینگ نوشت.", "جان اف. کندی آمد.", "در Fig. 3 آمده است."],
)
def test_initials_and_latin_abbreviations_end_no_sentence(tokenize, sentence):
    assert [row["text"] for row in tokenize(f"{sentence} او رفت.")] == [sentence, "او رفت."]
