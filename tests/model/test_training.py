import json

import pytest

import persian_nlp
from persian_nlp.corpora.word_lists import read_word_lists
from persian_nlp.errors import InputError
from persian_nlp.model.folder import open_model
from pipelines import cli

QUICK = ["--layers", "pos,ezafe", "--tagger", "linear", "--ezafe", "linear", "--quiet"]


def train(output, *arguments):
    return cli.run(["train", *map(str, arguments), "--output", str(output)])


def test_train_learns_every_layer_that_has_labels(treebank, tmp_path):
    assert train(tmp_path, treebank) == 0
    assert {"pos", "ezafe", "lemma", "parse"} <= set(open_model(str(tmp_path)).layers)
    (sentence,) = persian_nlp.load(tmp_path, "all")("قفس کوچک را فروختی.")
    assert sentence["xpos"] == ["N", "AJ", "POSTP", "V", "PUNC"]
    assert sentence["feats"][3] == "Number=Sing|Person=2"
    assert sentence["unknown"] == [True, False, False, False, False]
    assert sentence["ezafe"] == [True, False, False, False, False]
    assert sentence["lemma"][3] == "فروخت"
    assert sentence["head"] == [4, 1, 1, 0, 4]


def test_a_corpus_in_another_scheme_teaches_words_but_not_its_tags(treebank, tmp_path):
    other = tmp_path / "other.conllu"
    row = "{}\t{}\t_\t{}\t{}\t_\t_\t_\t_\t_\n".format
    other.write_text(
        "".join(row(1, "گرم", "ADJ", "SEFAT") + row(2, f"خانه{n}", "NOUN", "ESM") + "\n" for n in range(150)),
        encoding="utf-8",
    )
    assert train(tmp_path / "model", treebank, other, *QUICK) == 0
    (sentence,) = persian_nlp.load(tmp_path / "model")("گرم خانه")
    assert sentence["xpos"] == ["AJ", "N"]


def test_training_is_reproducible_whatever_the_workers(treebank, tmp_path):
    for workers in (1, 2):
        assert train(tmp_path / str(workers), treebank, *QUICK, "--workers", workers) == 0
    assert open_model(str(tmp_path / "1")).fingerprint == open_model(str(tmp_path / "2")).fingerprint


def test_overwrite_replaces_the_model_and_keeps_other_files(treebank, tmp_path, capsys):
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "parse.old.arrow").write_text("")
    assert train(tmp_path, treebank, *QUICK) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert train(tmp_path, treebank, *QUICK, "--overwrite") == 0
    assert {path.name for path in tmp_path.iterdir()} == {"notes.txt", *open_model(str(tmp_path)).files()}


def test_a_layer_without_labels_is_refused(tmp_path, capsys):
    (tmp_path / "raw.txt").write_text("باران آمد.\n", encoding="utf-8")
    assert train(tmp_path / "model", tmp_path / "raw.txt", "--layers", "pos") == 1
    assert "cannot train pos" in capsys.readouterr().err


def test_a_bad_sentence_is_set_aside(treebank, tmp_path):
    broken = tmp_path / "broken.conllu"
    broken.write_bytes(treebank.read_bytes() + b"1\tword\n\n")
    assert train(tmp_path / "model", broken, *QUICK) == 3
    assert json.loads((tmp_path / "model/_rejected/records.jsonl").read_bytes())["file"] == "broken.conllu"
    assert train(tmp_path / "strict", broken, *QUICK, "--strict") == 1


def test_word_list_layouts(tmp_path):
    lines = [
        "## a comment",
        "گل\t12\tN,AJ",
        "سبز,adjective,,1",
        "کتب\tکتاب",
        "رفت#رو",
        "زدن\tزدم\tV;1;SG",
        "مه",
    ]
    (tmp_path / "words.tsv").write_text("\n".join(lines), encoding="utf-8")
    assert [tuple(row.values())[1:] for row in read_word_lists([tmp_path]).to_pylist()] == [
        ("گل", "N,AJ", None, 12),
        ("سبز", "adjective", None, 0),
        ("کتب", "lemma", "کتاب", 0),
        ("رو", "verb_stems", "رفت", 0),
        ("زدم", "V;1;SG", "زدن", 0),
        ("مه", None, None, 0),
    ]
    (tmp_path / "words.tsv").write_text("گل\nیک\tدو\tسه\tچهار", encoding="utf-8")
    with pytest.raises(InputError, match=r"words\.tsv:2"):
        read_word_lists([tmp_path])
