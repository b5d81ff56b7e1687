"""Our scores from raw text equal those of the official UD scorer."""

import io
import random
from itertools import pairwise
from types import SimpleNamespace

import pyarrow as pa
import pytest
from udtools import udeval

import persian_nlp
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.corpora.writing import open_writer
from persian_nlp.evaluation import evaluate
from persian_nlp.evaluation.protocol import paragraphs
from persian_nlp.options import Options
from persian_nlp.records import Batch

OFFICIAL_NAMES = {
    "sentences": "Sentences",
    "tokens": "Tokens",
    "words": "Words",
    "upos": "UPOS",
    "xpos": "XPOS",
    "feats": "UFeats",
    "all_tags": "AllTags",
    "lemma": "Lemmas",
    "uas": "UAS",
    "las": "LAS",
    "clas": "CLAS",
}
LABELS = {
    "upos": ["NOUN", "VERB"],
    "xpos": ["N", "V"],
    "feats": ["_", "Typo=Yes", "Number=Sing", "Number=Sing|Typo=Yes", "Number=Plur"],
    "lemma": ["الف", "ب"],
    "deprel": ["nmod", "nmod:poss", "case", "punct"],
}


def cut(items, chance, rng):
    places = [0, *(i for i in range(1, len(items)) if rng.random() < chance), len(items)]
    return [items[start:end] for start, end in pairwise(places)]


def random_annotation(chunks, rng):
    """Sentences, tokens, words and labels drawn at random over the same space-separated chunks."""
    rows = []
    for sentence in cut(chunks, 0.3, rng):
        row = {
            "doc_id": "0",
            "text": " ".join(sentence),
            "form": [],
            "joined": [],
            "char_start": [],
            "char_end": [],
        }
        position = 0
        for chunk in sentence:
            for token in cut(chunk, 0.15, rng):
                for i, word in enumerate(cut(token, 0.25, rng)):
                    row["form"].append(word)
                    row["joined"].append(i > 0)
                    row["char_start"].append(position)
                    position += len(word)
                    row["char_end"].append(position)
            position += 1
        row |= {name: rng.choices(labels, k=len(row["form"])) for name, labels in LABELS.items()}
        row["head"] = [rng.randint(max(1, i - 1), i) if i else 0 for i in range(len(row["form"]))]
        rows.append(row)
    return rows


def as_conllu(rows):
    lines = []
    for row in rows:
        for i, form in enumerate(row["form"]):
            size = [*row["joined"][i + 1 :], False].index(False) + 1
            if size > 1 and not row["joined"][i]:
                lines.append(f"{i + 1}-{i + size}\t{''.join(row['form'][i : i + size])}" + "\t_" * 8)
            labels = [row[name][i] for name in ("lemma", "upos", "xpos", "feats", "head", "deprel")]
            lines.append("\t".join("_" if x is None else str(x) for x in [i + 1, form, *labels, None, None]))
        lines.append("")
    return "\n".join(lines) + "\n"


def official_scores(gold, system):
    return udeval.evaluate(*(udeval.load_conllu(io.StringIO(text), "", {}) for text in (gold, system)))


def assert_equal_counts(ours, official, metrics=OFFICIAL_NAMES):
    for metric in metrics:
        mine, theirs = ours[metric], official[OFFICIAL_NAMES[metric]]
        expected = theirs.correct, theirs.gold_total, theirs.system_total
        assert (mine.correct, mine.gold, mine.system) == expected, metric


@pytest.mark.parametrize("seed", range(40))
def test_random_annotations_of_one_text(seed):
    rng = random.Random(seed)
    chunks = ["".join(rng.choices("ابAa", k=rng.randint(1, 5))) for _ in range(60)]
    gold, system = random_annotation(chunks, rng), random_annotation(chunks, rng)
    for row in gold:
        row["lemma"][1:2] = [None] * len(row["lemma"][1:2])
    annotator = SimpleNamespace(
        annotate_documents=lambda documents: Batch.from_rows(system),
        options=Options(),
        model=SimpleNamespace(lang="fa"),
    )

    ours = evaluate(Batch.from_rows(gold), annotator, from_text=True, paragraph_sentences=len(gold))

    assert_equal_counts(ours, official_scores(as_conllu(gold), as_conllu(system)))


@pytest.mark.parametrize("treebank", ["perdt", "seraji"])
def test_the_bundled_model_on_a_treebank(corpora, treebank):
    path = corpora / "fa" / treebank / "eval.conllu"
    gold, annotator, written = read_corpus(path), persian_nlp.load("fa", "pos,lemma,parse"), io.BytesIO()
    texts = paragraphs(gold)
    documents = pa.table({"doc_id": list(map(str, range(len(texts)))), "text": texts})
    with open_writer("conllu", written) as writer:
        writer.write(annotator.annotate_documents(documents))

    ours = evaluate(gold, annotator, from_text=True)

    assert_equal_counts(ours, official_scores(path.read_text("utf-8"), written.getvalue().decode()))
