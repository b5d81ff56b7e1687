"""Training from a segmented treebank or the Quranic table, and the accuracy on the real ones."""

import pytest

from benchmarks.arabic import exactly_segmented
from persian_nlp.annotator import Annotator
from persian_nlp.corpora.quran import read_quran
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.errors import InputError
from persian_nlp.evaluation import evaluate
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.model.folder import open_model, save_model
from persian_nlp.options import Options
from persian_nlp.training import train_model
from pipelines.arabic_recipe import split_quran

# A token is `written=word/UPOS+word/UPOS`, or just `word/UPOS`.
TREEBANK = [
    "وصل/VERB الوزير/NOUN للاجتماع=ل/ADP+الاجتماع/NOUN ./PUNCT",
    "ولكن=و/CCONJ+لٰكن/CCONJ سيارته=سيارة/NOUN+ه/PRON تعطلت/VERB ./PUNCT",
    "واعلن=و/CCONJ+أعلن/VERB الوزير/NOUN خطته=خطة/NOUN+ه/PRON ./PUNCT",
]
HEADER = "location\tuthmani_unicode\tphonetic\tpos\tsegment\tlemma\tverb_aspect\tfeatures\n"
# A made-up verse: يا قوم كتبوه للصلاة
TABLE = HEADER + "".join(
    "\t".join(row.split()) + "\n"
    for row in (
        "_ (*) _ V STEM _ _ _",
        "(7:2:1:1) ya` _ VOC PREFIX _ _ PREFIX|ya+",
        "(7:2:1:2) qawomi yāqawmi N STEM qawom _ STEM|POS:N|M|ACC",
        "(7:2:1:3) _ _ PRON SUFFIX _ _ SUFFIX|PRON:1S",
        "(7:2:2:1) katabu katabūhu V STEM kataba PERF STEM|POS:V|PERF|3MP",
        "(7:2:2:2) w _ PRON SUFFIX _ _ SUFFIX|PRON:3MP",
        "(7:2:2:3) hu _ PRON SUFFIX _ _ SUFFIX|PRON:3MS",
        "(7:2:3:1) li _ P PREFIX _ _ PREFIX|l:P+",
        "(7:2:3:2) l _ DET PREFIX _ _ PREFIX|Al+",
        "(7:2:3:3) S~alaw`pi lilṣalati N STEM Salaw`p _ STEM|POS:N|F|GEN",
    )
)
STANDARD = '<quran><sura index="7"><aya index="2" text="يا قَومِ كَتَبوهُ لِلصَّلواةِ"/></sura></quran>'


def conllu(sentences):
    lines = []
    for sentence in sentences:
        tokens = [token.rpartition("=") for token in sentence.split()]
        lines.append("# text = " + " ".join(written or words.split("/")[0] for written, _, words in tokens))
        number = 1
        for written, _, words in tokens:
            if written:
                lines.append(f"{number}-{number + words.count('+')}\t{written}" + "\t_" * 8)
            for word in words.split("+"):
                lines.append("{}\t{}\t_\t{}".format(number, *word.split("/")) + "\t_" * 6)
                number += 1
        lines.append("")
    return "\n".join(lines) + "\n"


def trained(tmp_path, sentences):
    (tmp_path / "train.conllu").write_text(conllu(sentences), encoding="utf-8")
    data = TrainingData([Corpus("train", read_corpus(tmp_path / "train.conllu"))])
    save_model(train_model(data, "ar", "pos"), str(tmp_path / "model"))
    return open_model(str(tmp_path / "model"))


@pytest.mark.parametrize("tagger", ["linear", "hmm"])
def test_three_sentences_teach_their_conventions(tmp_path, tagger):
    annotator = Annotator(trained(tmp_path, TREEBANK), options=Options(tagger=tagger))
    first, second = annotator("ولكن سيارته تعطلت . واعلن الوزير 3 للاجتماع")
    assert first["norm"] == ["و", "لٰكن", "سيارة", "ه", "تعطلت", "."]
    assert first["upos"] == ["CCONJ", "CCONJ", "NOUN", "PRON", "VERB", "PUNCT"]
    assert second["form"] == ["و", "اعلن", "الوزير", "3", "ل", "لاجتماع"]
    assert second["norm"] == ["و", "أعلن", "الوزير", "3", "ل", "الاجتماع"]
    assert (second["upos"][3], second["xpos"], second["sentence_type"]) == ("NUM", None, "verbal")


def test_a_corpus_without_segments_leaves_tokens_whole(tmp_path):
    model = trained(tmp_path, ["وصل/VERB الوزير/NOUN", "وبقلمه/NOUN كتب/VERB", "نام/VERB"])
    assert Annotator(model)("وبقلمه كتب")[0]["form"] == ["وبقلمه", "كتب"]


def test_the_quranic_table(caplog):
    (verse,) = read_quran(TABLE).to_arrow().to_pylist()
    assert (verse["doc_id"], verse["sent_index"], verse["text"]) == ("7", 1, "يا قوم كتبوه للصلاة")
    assert verse["form"] == ["يا", "قوم", "كتب", "و", "ه", "ل", "ل", "صلاة"]
    assert verse["norm"] == ["يا", "قوم", "كتب", "وا", "ه", "ل", "ال", "صلاة"]
    assert " ".join(verse["xpos"]) == "PaOt NoIfMS VePeMP3 PaPlM NoPnAtMS3 PaOt PaDe NoIfFS"
    assert verse["joined"] == [False, False, False, True, True, False, True, True]
    assert "re-spelled by rule" in caplog.text


def test_the_standard_text_sets_the_spelling(caplog):
    assert read_quran(TABLE, STANDARD).values("form")[-3:] == ["ل", "ل", "صلواة"]
    assert not caplog.text


@pytest.mark.parametrize(
    ("table", "standard", "message"),
    [
        ("location\tpos\n", None, "no column uthmani_unicode"),
        (TABLE.replace("DET", "ART"), None, "line 10: unknown part of speech 'ART'"),
        (TABLE.replace("(7:2:1:1)", "7.2"), None, "line 3: '7.2' is not a location"),
        (HEADER + "(1:1:1:1)\tbi\n", None, "line 2: 2 fields"),
        (TABLE, "<quran>", "not Tanzil's XML"),
    ],
)
def test_a_damaged_table_is_named(table, standard, message):
    with pytest.raises(InputError, match=message):
        read_quran(table, standard)


def test_accuracy_on_the_held_out_suras(corpora):
    model, gold = open_model("ar"), split_quran(corpora)[1]
    hmm = Annotator(model, "pos", Options(tagger="hmm", tag_depth=3))
    assert evaluate(gold, hmm).f1("xpos") >= 96.5
    assert evaluate(gold, hmm, from_text=True).f1("xpos") >= 95
    assert exactly_segmented(gold, model) >= 96.5


def test_segmentation_of_modern_text(corpora):
    train, gold = (read_corpus(corpora / "ar" / "padt" / f"{part}.conllu") for part in ("train", "eval"))
    model = train_model(TrainingData([Corpus("padt", train)]), "ar", "pos", Options(tagger="hmm"))
    assert evaluate(gold, Annotator(model), from_text=True).f1("words") >= 98
