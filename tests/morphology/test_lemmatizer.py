import pytest

from persian_nlp.annotator import Annotator
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.evaluation import evaluate
from persian_nlp.learning.type_cache import TypeCache
from persian_nlp.model.folder import open_model
from persian_nlp.morphology.lemmatizer import Lemmatizer
from persian_nlp.options import Options
from persian_nlp.records import Batch

COLUMNS = ("upos", "feats", "lemma", "stem", "present_stem")


def word_in(annotator, text, form):
    (sentence,) = annotator(text)
    position = sentence["form"].index(form)
    return {name: values[position] for name, values in sentence.items() if name in COLUMNS and values}


@pytest.fixture(scope="module")
def annotator(persian):
    return Annotator(persian, "pos,lemma")


@pytest.mark.parametrize(
    "word", ["باران", "استان", "رایگان", "آتش", "چشم", "خیابان", "زمستان", "دندان", "ارتش", "قلم"]
)
def test_false_plurals_and_clitics_are_their_own_lemmas(annotator, word):
    assert annotator(word)[0]["lemma"] == [word]


@pytest.mark.parametrize(
    ("word", "lemma"),
    [
        ("اسبان", "اسب"),
        ("نویسندگان", "نویسنده"),
        ("آثار", "اثر"),
        ("درختان", "درخت"),
        ("پرندگان", "پرنده"),
        ("مدارس", "مدرسه"),
        ("نخوردند", "خورد"),
        ("نمی‌دونم", "دانست"),
        ("نمی‌تونیم", "توانست"),
        ("می‌خوام", "خواست"),
    ],
)
def test_inflected_words_alone(annotator, word, lemma):
    assert annotator(word)[0]["lemma"] == [lemma]


@pytest.mark.parametrize(
    ("text", "form", "lemma"),
    [
        ("شادمانی در میان مردم موج می‌زد.", "مردم", "مردم"),
        ("دیروز خبری رسید", "خبری", "خبر"),
        ("امشب خبری آمد.", "خبری", "خبر"),
        ("امروز ابری بود.", "ابری", "ابری"),
        ("بخش خبری", "خبری", "خبری"),
        ("او کتابی خرید.", "کتابی", "کتاب"),
        ("وضع اقتصادی کشور خوب است.", "اقتصادی", "اقتصادی"),
        ("آنها کتاب را برداشتند.", "برداشتند", "داشت"),
    ],
)
def test_lemma_by_context(annotator, text, form, lemma):
    assert word_in(annotator, text, form)["lemma"] == lemma


def test_negated_and_colloquial_verbs(annotator):
    negated, colloquial = (word_in(annotator, word, word) for word in ("نخوردند", "نمی‌دونم"))
    assert {"Polarity=Neg", "Person=3", "Number=Plur"} <= set(negated["feats"].split("|"))
    assert (negated["stem"], negated["present_stem"]) == ("خورد", "خور")
    assert (colloquial["upos"], colloquial["present_stem"]) == ("VERB", "دان")


def test_the_tag_chooses_the_lemma_and_not_the_stem(persian, sentences):
    result = persian.component("lemma").annotate(sentences("مردم/NOUN آمدند/VERB", "من/PRON مردم/VERB"))
    assert result.values("lemma") == ["مردم", "آمد", "من", "مرد"]
    assert result.values("stem") == ["مردم", "آمد", "من", "مردم"]
    assert result.values("present_stem") == [None, "آ", None, "میر"]


@pytest.mark.parametrize(("word", "noun"), [("خبری", "خبر"), ("شهری", "شهر"), ("سنگی", "سنگ")])
def test_a_final_ye_is_an_ending_of_a_noun_and_part_of_an_adjective(persian, sentences, word, noun):
    batch = sentences(f"دیروز/ADV {word}/NOUN دیدم/VERB", f"بخش/NOUN {word}/ADJ").with_words(
        xpos=["ADV_SADV", "N_IANM", "V_ACT", "N_IANM", "ADJ_AJP"],
        feats=["_", "Number=Sing", "Number=Sing|Person=1|Tense=Past|Voice=Act", "Number=Sing", "_"],
    )
    assert persian.component("lemma").annotate(batch).values("lemma")[1::3] == [noun, word]


def test_a_verb_of_several_parts_has_the_lemma_of_its_main_verb(persian, sentences):
    result = persian.component("lemma").annotate(sentences("گفته‌شده‌است/VERB خواهم‌رفت/VERB دیده‌بودند/VERB"))
    assert result.values("lemma") == ["گفت", "رفت", "دید"]


def test_results_do_not_depend_on_batches_or_the_cache(persian, annotator):
    texts = ["مردی از شهری دور آمد.", "زندگی شهری سخت است.", "کتابم را دیدی؟", "x 😀 ۱۲", "او کشتی را می‌کشد."]
    batch = Batch.from_arrow(annotator.annotate(texts))
    forgetful = Lemmatizer(persian.part("lemma"), persian, Options())
    forgetful._cache = TypeCache(capacity=4)
    singly = Batch.concat([forgetful.annotate(batch.take([row])) for row in range(len(batch))])
    for column in ("lemma", "stem", "present_stem"):
        assert singly.values(column) == batch.values(column)


def test_rules_carry_over_to_unseen_words_in_any_language(trained, sentences):
    stems = ["haus", "baum", "tisch", "berg", "wald", "feld", "dorf", "turm", "fluss", "weg", "stein", "brot"]
    texts = [f"Ge{stem}t/VERB/{stem}en {stem}er/NOUN/{stem} {stem}er/ADJ/{stem}er" for stem in stems]
    lemmatizer = trained({"lemma"}, sentences(*texts), lang="en").component("lemma")
    result = lemmatizer.annotate(sentences("Gemalt/VERB kinder/NOUN lecker/ADJ"))
    assert result.values("lemma") == result.values("stem") == ["malen", "kind", "lecker"]
    assert not result.has("present_stem")


def test_one_sentence_without_tags_is_enough_to_train(trained, sentences):
    batch = sentences("mice//mouse ran//run").without("upos")
    result = trained({"lemma"}, batch, lang="en").component("lemma").annotate(sentences("mice slept"))
    assert result.values("lemma") == ["mouse", "slept"]


def test_the_first_corpus_decides_how_verbs_are_written(trained, sentences):
    both = sentences("می‌روم/VERB/رفت#رو", "گفتند/VERB/گفت#گو", "می‌زنم/VERB/زد#زن", "دیدم/VERB/دید#بین")
    past = sentences("می‌خورم/VERB/خورد", "بردند/VERB/برد", "می‌پزد/VERB/پخت")
    for corpora, lemmas in (((both, past), ["رفت#رو", "ساخت#ساز"]), ((past, both), ["رفت", "ساخت"])):
        lemmatizer = trained({"morphology", "lemma"}, *corpora).component("lemma")
        assert lemmatizer.annotate(sentences("می‌روم/VERB می‌سازند/VERB")).values("lemma") == lemmas


def test_english():
    (sentence,) = Annotator(open_model("en"))("The children were running to Paris.")
    assert sentence["lemma"] == ["the", "child", "be", "run", "to", "Paris", "."]


def test_accuracy_from_raw_text(annotator, corpora):
    assert (
        evaluate(read_corpus(corpora / "fa/perdt/eval.conllu"), annotator, from_text=True).f1("lemma") >= 97.3
    )
