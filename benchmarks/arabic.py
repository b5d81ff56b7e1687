"""The figures of docs/arabic.md: `python -m benchmarks.arabic [quran] [padt]`."""

from __future__ import annotations

import sys
from collections import defaultdict

import numpy as np
import pyarrow as pa

from benchmarks.workspace import corpus, note
from persian_nlp.annotator import Annotator
from persian_nlp.arabic.graphs import automaton
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.evaluation import evaluate
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.model.folder import Model, open_model
from persian_nlp.options import Options
from persian_nlp.records import Batch
from persian_nlp.tagging.tagset import distinct_tags
from persian_nlp.training import train_model
from pipelines.arabic_recipe import split_quran

_TAGGERS = (("linear", True), ("hmm", True), ("hmm", False))


def exactly_segmented(gold: Batch, model: Model) -> float:
    """The percentage of tokens whose every segment has the right span and restored spelling."""
    texts = gold.sentences["text"]
    tokenizer = model.component("tokens")
    found = tokenizer.tokenize(pa.table({"doc_id": np.arange(len(gold)).astype(str), "text": texts}))
    right, ours = _tokens(tokenizer.annotate(gold), list(range(len(gold)))), _tokens(found, _ids(found))
    return 100 * sum(ours.get(place) == segments for place, segments in right.items()) / len(right)


def _ids(batch: Batch) -> list[int]:
    return [int(doc_id) for doc_id in batch.sentences["doc_id"].to_pylist()]


def _tokens(batch: Batch, documents: list[int]) -> dict[tuple[int, int], list[tuple[str, str]]]:
    """Each token's segments, by its document and the number of characters before it."""
    tokens: dict[tuple[int, int], list[tuple[str, str]]] = {}
    read: dict[int, int] = defaultdict(int)
    segments: list[tuple[str, str]] = []
    columns = (batch.values(name) for name in ("form", "norm", "joined"))
    for sentence, form, norm, joined in zip(batch.sentence_of_word, *columns, strict=True):
        if not joined:
            segments = tokens[documents[sentence], read[documents[sentence]]] = []
        segments.append((form, norm))
        read[documents[sentence]] += len(form.replace(" ", ""))
    return tokens


def within_graphs(gold: Batch) -> float:
    """The percentage of sentences whose gold tags are a path through the sentence graphs."""
    numbers, tags = distinct_tags(gold)
    graphs, accepted = automaton(tags), 0
    for sentence in np.split(numbers, gold.offsets[1:-1]):
        state, cost = 0, 0.0
        for tag in (*sentence, -1):
            state, cost = graphs.next_state[state, tag], cost + graphs.cost[state, tag]
        accepted += not cost
    return 100 * accepted / len(gold)


def report(name: str, model: Model, train: Batch, gold: Batch, column: str, depth: int | None) -> None:
    print(f"{name}: {gold.word_count:,} segments")
    print(f"  training sentences within the graphs {within_graphs(train):.2f}")
    print(f"  tokens segmented exactly right {exactly_segmented(gold, model):.2f}")
    for tagger, graphs in _TAGGERS:
        annotator = Annotator(model, "pos", Options(tagger=tagger, sentence_graphs=graphs, tag_depth=depth))
        given, raw = evaluate(gold, annotator), evaluate(gold, annotator, from_text=True)
        label = tagger if graphs else f"{tagger}, no graphs"
        print(
            f"  {label:15} gold segments: {column} {given.f1(column):.2f}, "
            f"unknown {given.f1(f'{column}_unknown'):.2f}; raw text: words {raw.f1('words'):.2f}, "
            f"{column} {raw.f1(column):.2f}"
        )


def main(names: list[str]) -> None:
    if "quran" in names:
        train, gold = split_quran(corpus(""))
        report("Quran, 13 tags", open_model("ar"), train, gold, "xpos", 3)
        report("Quran, whole tags", open_model("ar"), train, gold, "xpos", None)
    if "padt" in names:
        train, gold = (read_corpus(corpus(f"ar/padt/{part}.conllu")) for part in ("train", "eval"))
        note("training on PADT")
        report(
            "PADT", train_model(TrainingData([Corpus("padt", train)]), "ar", "pos"), train, gold, "upos", None
        )


if __name__ == "__main__":
    main(sys.argv[1:] or ["quran", "padt"])
