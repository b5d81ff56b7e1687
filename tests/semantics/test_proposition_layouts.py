import pytest

from persian_nlp.corpora.propositions import (
    add_propositions,
    parse_conll2009,
    proposition_cells,
    write_conll2009,
)
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.records import Batch

PROPOSITIONS = """\
1 Cats cat NOUN NNS Number=Plur 2 nsubj _ _ _ ARG0 ARG0
2 try try VERB VBP _ 0 root _ _ try.01 V _
3 hiding hide VERB VBG _ 2 xcomp _ _ hide.01 ARG1 V
""".replace(" ", "\t")
LABELS = ["form", "lemma", "upos", "xpos", "feats", "head", "deprel", "sense", "roles"]


@pytest.fixture
def batch(tmp_path):
    (tmp_path / "roles.conllu").write_text(PROPOSITIONS + "\n")
    return read_corpus(tmp_path / "roles.conllu")


def test_universal_propositions_are_read_and_written(batch):
    assert batch.values("sense") == [None, "try.01", "hide.01"]
    roles = [(role["predicate"], role["role"], role["head"]) for role in batch.sentences["roles"][0].as_py()]
    assert roles == [(2, "ARG0", 1), (2, "ARG1", 3), (3, "ARG0", 1)]
    assert proposition_cells(batch) == [line.split("\t", 10)[10] for line in PROPOSITIONS.splitlines()]


def test_conll2009_keeps_every_label(batch, tmp_path):
    (tmp_path / "roles.txt").write_text(write_conll2009(batch))
    assert read_corpus(tmp_path / "roles.txt").to_arrow().select(LABELS) == batch.to_arrow().select(LABELS)


def test_conll2009_falls_back_on_predicted_columns():
    row = parse_conll2009(
        [["1", "Run", "_", "run", "_", "VB", "_", "_", "_", "0", "_", "ROOT", "Y", "run.01", "_"]]
    )
    assert (row["lemma"], row["xpos"], row["head"], row["sense"]) == (["run"], ["VB"], [0], ["run.01"])


def test_unlabelled_words_are_written_with_blanks():
    assert write_conll2009(Batch.from_rows([{"form": ["a\tb"]}])) == "1\ta b" + "\t_" * 12 + "\n\n"


@pytest.mark.parametrize("cells", [[["go.01"]], [["_", "ARG0"]], [["go.01", "V", "ARG0"]]])
def test_argument_columns_must_match_the_predicates(cells):
    with pytest.raises(ValueError, match="argument columns"):
        add_propositions({}, cells)


@pytest.mark.parametrize(
    ("line", "reason"),
    [("1 a _", "3 columns"), ("2 a" + " _" * 12, "numbered 2"), ("1 a _ _ _ _ _ _ 5 _ _ _ _ _", "head 5")],
)
def test_malformed_conll2009_names_the_fault(line, reason):
    with pytest.raises(ValueError, match=reason):
        parse_conll2009([line.split()])
