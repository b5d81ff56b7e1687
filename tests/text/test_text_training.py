import itertools

import pyarrow as pa

from persian_nlp.annotator import Annotator
from persian_nlp.learning.data import WORD_LIST_SCHEMA, Corpus, TrainingData
from persian_nlp.model.folder import Model, open_model, save_model
from persian_nlp.records import Batch
from persian_nlp.training import train_parts

NOUNS = ["کتاب", "دفتر", "قلم", "کیف", "شهر", "باغ", "اسب", "چتر"]


def corpus(*sentences):
    """A + marks a clitic."""
    rows = [
        {
            "form": sentence.replace("+", " ").split(),
            "joined": [at > 0 for token in sentence.split() for at in range(token.count("+") + 1)],
        }
        for sentence in sentences
    ]
    return Corpus("made up", Batch.from_rows(rows))


def trained(*sentences, listed=(), parts=("tokens",)):
    rows = [{"source": "list", "word": word, "label": "N", "count": 0} for word in listed]
    model = Model("fa")
    train_parts(
        TrainingData([corpus(*sentences)], word_lists=pa.Table.from_pylist(rows, WORD_LIST_SCHEMA)),
        model,
        parts,
    )
    return model


def test_rules_work_with_no_word_lists_and_no_multiword_tokens(written):
    model = trained("کتاب خوب است .", "کتاب را خواند .", "کتاب کجا بود ؟")
    assert written("درخت ها را می بینم", model=model) == "درخت_ها / را / می_بینم"
    assert written("کتابم و آتش", model=model) == "کتاب / م / و / آتش"


def test_a_word_list_guards_the_rules(written):
    model = trained("باد آمد .", listed=["دفتر", "گردش", "گرد", "آهن\u200cربا"])
    assert written("دفترش گردش آهن ربا", model=model) == "دفتر / ش / گردش / آهن_ربا"


def test_a_clitic_is_learned_with_its_context(written):
    copulas = [f"تو {noun}+ی ." for noun in NOUNS[1:]] * 8
    indefinites = [f"یک {noun}ی دید ." for noun in NOUNS[1:]] * 8
    model = trained(*itertools.chain(*zip(copulas, indefinites, strict=True)))
    assert written("تو کتابی.", model=model) == "تو / کتاب / ی / ."
    assert written("یک کتابی دید.", model=model) == "یک / کتابی / دید / ."


def test_a_corpus_that_splits_no_clitics_sets_the_scheme(written):
    model = trained(*[f"{noun} و {noun}ش را برد ." for noun in NOUNS] * 120)
    assert written("کتابم را برد", model=model) == "کتابم / را / برد"


def test_a_spell_checker_from_three_sentences_survives_saving(tmp_path):
    model = trained("صابون را خرید .", "صابون خوب است .", "مدرسه باز است .", parts=("tokens", "spelling"))
    save_model(model, str(tmp_path))
    (sentence,) = Annotator(open_model(str(tmp_path)), "spelling")("سابون مدرسه ژرفنا")
    assert sentence["spelling"] == ["صابون", None, None]


def test_a_ranker_is_learned_from_enough_text():
    sentences = [f"{first} و {second} را دید ." for first, second in itertools.permutations(NOUNS, 2)]
    model = trained(*sentences * 500, parts=("tokens", "spelling"))
    assert "ranker_keys" in model.part("spelling").arrays
    assert Annotator(model, "spelling")("کطاب و غلم")[0]["spelling"] == ["کتاب", None, "قلم"]
