import zipfile

import pytest

from persian_nlp.corpora.reading import read_corpus
from persian_nlp.corpora.tagsets import TAGSETS, label, tag_table
from persian_nlp.errors import InputError


def test_each_format_is_detected(read, save, samples):
    found = [read(save(name)).plan.splits[0].parts[0][0].format for name in samples]
    expected = "text jsonl csv tsv conllu dadegan bijankhan bijankhan peykareh brown tagged hamshahri openiti"
    assert found == expected.split()


@pytest.mark.parametrize(
    "text",
    [
        "و/یا این/آن\n",
        "docs/readme src/main\n",
        "1\tیک\n2\tدو\n",
        "ویتامین A\nویتامین D\n",
        "<b>باران</b>\n",
        "{باران}\n",
    ],
)
def test_text_that_resembles_a_corpus_stays_text(read, save, text):
    assert read(save("a.txt", text)).column("text") == text.splitlines()


def test_fine_bijankhan_moves_ezafe_to_its_column_and_drops_headers(read, save):
    first, second = read(save("fine.txt")).rows
    assert first["form"] == ["گل", "سرخ", "شکفت", "."]
    assert first["xpos"] == ["N_SING_COM", "ADJ_SIM", "V_PA_SIM_POS_3", "DELM"]
    assert first["ezafe"] == [True, False, False, False]
    assert first["feats"][2] == "Number=Sing|Person=3|Tense=Past"
    assert second["upos"] == ["ADP", "PROPN", "VERB", "PUNCT"]
    assert second["ezafe"] == [False] * 4
    assert (second["doc_id"], second["sent_index"], second["topic"]) == ("fine.txt:1", 1, "هنری")


def test_forty_tag_bijankhan_has_words_with_spaces_and_unknown_ezafe(read, save):
    first, second = read(save("forty.txt")).rows
    assert first["form"] == ["گل", "می روید", "."]
    assert first["ezafe"] is None
    assert second["upos"] == ["SCONJ", "VERB"]


def test_lbl_files_have_the_word_first_and_the_tag_last(read, save):
    content = "گل N N_SING_COM_GEN\r\nسرخ ADJ ADJ_SIM\r\n. DELM DELM\r\nآمد V V_PA_SIM_POS_3\r\n"
    result = read(save("A.LBL", content.encode("cp1256")))
    assert result.column("form") == [["گل", "سرخ", "."], ["آمد"]]
    assert result.rows[0]["ezafe"] == [True, False, False]


def test_a_junk_tag_leaves_its_word_unlabelled(read, save, samples):
    rows = read(save("a.txt", samples["fine.txt"].replace("ADJ_SIM", "5498").replace("#\tDELM", "#\t0"))).rows
    assert rows[0]["upos"] == ["NOUN", None, "VERB", "PUNCT"]
    assert rows[0]["ezafe"] == [True, None, False, False]


def test_peykareh_joins_the_parts_of_a_word(read, save, samples):
    path = save("tree/a/1", samples["peykareh"].replace("ی", "ي").encode("cp1256"))
    first, second = read(path.parents[1]).rows
    assert first["form"] == ["گل‌هاي", "همسايه", "نمي‌رويد", "."]
    assert first["xpos"][0] == "N,COM,PL"
    assert first["ezafe"] == [True, False, False, False]
    assert first["feats"][2] == "Number=Sing|Person=3|Polarity=Neg|Tense=Pres"
    assert second["upos"] == ["PROPN", "VERB"]


def test_dadegan(read, save):
    first, second = read(save("dadegan.conll")).rows
    assert first["text"] == "باغش فروخته شد"
    assert first["joined"] == [False, True, False]
    assert first["xpos"] == ["N_IANM", "PR_JOPER", "V_PASS"]
    assert (first["head"], first["deprel"]) == ([3, 1, 0], ["SBJ", "MOZ", "root"])
    assert (second["lemma"][2], second["present_stem"][2]) == ("برگشت", "برگرد")
    assert (first["ezafe"], second["ezafe"]) == ([False] * 3, [True, False, False])


def test_dadegan_without_ezafe_marks_leaves_ezafe_unknown(read, save, samples):
    assert read(save("a.conll", samples["dadegan.conll"].replace("ezafe|", ""))).column("ezafe") == [
        None,
        None,
    ]


def test_brown_from_a_zip_with_full_or_reduced_tags(read, samples, tmp_path):
    with zipfile.ZipFile(tmp_path / "brown.zip", "w") as archive:
        archive.writestr("brown/README", "About the corpus.")
        archive.writestr("brown/cats.txt", "ca01 news")
        archive.writestr("brown/ca01", samples["ca01"])
    full = read(tmp_path / "brown.zip")
    assert full.rows[0]["form"] == ["The", "Town", "didn't", "sell", "1/2", "."]
    assert full.column("xpos")[1] == ["pps+bez", "np$", "."]
    assert full.column("upos")[0] == ["DET", "NOUN", "AUX", "VERB", "NUM", "PUNCT"]
    assert full.plan.skipped == ["brown.zip/brown/README", "brown.zip/brown/cats.txt"]
    reduced = read(tmp_path / "brown.zip", tagset="reduced")
    assert reduced.column("xpos") == [["AT", "NN", "DO", "VB", "CD", "."], ["PP", "NP", "."]]


def test_word_and_tag_text(read, save):
    first = read(save("slashes.txt")).rows[0]
    assert (first["upos"], first["ezafe"]) == (["NOUN", "ADJ", "VERB"], [True, False, False])
    other = read(save("penn.txt", "Rain/NN fell/VBD today/XYZ too/ABC\n")).rows[0]
    assert (other["xpos"], other["upos"]) == (["NN", "VBD", "XYZ", "ABC"], None)


def test_corpora_meet_in_the_integrated_tag_set(read, save):
    def tags(name, tagset="parsipardaz"):
        return read(save(name), tagset=tagset).column("xpos")

    assert tags("fine.txt") == [
        ["N_SING", "ADJ_AJP", "V_G_3_SING", "PUNC"],
        ["PREP", "N_SING", "V_G_3_PLUR", "PUNC"],
    ]
    assert tags("dadegan.conll")[1] == ["N_PLUR", "PR_SEPER", "V_G_3_PLUR"]
    assert tags("peykareh")[0] == ["N_PLUR", "N_SING", "V_H_3_SING", "PUNC"]
    assert tags("trees.conllu")[0] == ["N_SING", "PR_JOPER", "POSTP", "V_G_2_SING", "PUNC"]
    assert tags("fine.txt", "parsipardaz-coarse")[0] == ["N", "ADJ", "V", "PUNC"]
    assert tags("fine.txt", "reduced")[0] == ["N_SING", "ADJ_SIM", "V_PA", "DELM"]
    with pytest.raises(InputError, match="no mapping"):
        tags("ca01")


@pytest.mark.parametrize(
    ("coarse", "dadegan", "peykareh"),
    [
        ("ADJ", "ADJ", "AJ"),
        ("N", "N IDEN", "N RES CL"),
        ("ADR", "ADR", "INT"),
        ("ADV", "ADV", "ADV"),
        ("CONJ", "CONJ PART PSUS SUBR", "CONJ"),
        ("NUM", "POSNUM PRENUM", "NUM"),
        ("POSTP", "POSTP", "POSTP"),
        ("PR", "PR", "PRO"),
        ("PREP", "PREP PREM", "DET P"),
        ("PUNC", "PUNC", "PUNC"),
        ("V", "V", "V"),
    ],
)
def test_the_coarse_set_is_the_published_one(coarse, dadegan, peykareh):
    tags = [("dadegan", tag) for tag in dadegan.split()] + [("peykareh", tag) for tag in peykareh.split()]
    assert {label(*tag, "", "parsipardaz-coarse").xpos for tag in tags} == {coarse}


def test_dadegan_infinitives_get_their_own_tag():
    tags = [
        label("dadegan", "N_IANM", word, "parsipardaz", ("SING",)).xpos for word in ("رفتن", "گردن", "بدن")
    ]
    assert tags == ["N_INFI", "N_SING", "N_SING"]


def test_tables_map_to_universal_tags():
    universal = {row["tag"] for row in tag_table("upos")}
    assert all(row["upos"] in universal and row["meaning"] for name in TAGSETS[1:] for row in tag_table(name))


def test_every_real_tag_is_mapped(corpora):
    bijankhan = read_corpus(corpora / "fa/bijankhan/train.txt")
    assert bijankhan.words["upos"].null_count == bijankhan.words["xpos"].null_count < 30
    assert not any(tag.endswith("_GEN") for tag in bijankhan.strings("xpos")[1].to_pylist())
    assert 0.19 < (bijankhan.numbers("ezafe") > 0).mean() < 0.23
