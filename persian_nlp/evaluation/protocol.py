"""Runs an annotator on gold sentences whose labels are hidden, from their words or from their text."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np
import pyarrow as pa

from persian_nlp.annotator import Annotator
from persian_nlp.arabic.tagset import cut_tags
from persian_nlp.errors import InputError
from persian_nlp.evaluation.alignment import Placed, Span, align
from persian_nlp.evaluation.options import GIVEN_COLUMNS, EvaluationOptions
from persian_nlp.evaluation.scores import Score, Scores
from persian_nlp.evaluation.scoring import compare, score_layers
from persian_nlp.model.registry import LAYERS
from persian_nlp.records import SCHEMA, Batch

_TOKENIZATION = ("doc_id", "sent_index", "text", "form", "norm", "char_start", "char_end", "joined")


def evaluate(gold: Batch, annotator: Annotator, **options: Any) -> Scores:
    """Score an annotator's layers. `options` are the fields of `EvaluationOptions`."""
    chosen = EvaluationOptions(**options)
    if not gold.word_count:
        return Scores()
    gold = cut_tags(gold, annotator.options.tag_depth)
    if chosen.from_text:
        return _from_text(gold, annotator, chosen.paragraph_sentences)
    return _from_words(gold, annotator, chosen.given_names)


def scorable_layers(gold: Batch, available: Sequence[str]) -> list[str]:
    """Those of the available layers that the gold data has labels for."""
    return [layer for layer in available if any(map(gold.has, LAYERS[layer].columns))]


def paragraphs(gold: Batch, size: int = EvaluationOptions.paragraph_sentences) -> list[str]:
    """The raw text that is annotated: every `size` sentences, joined by spaces."""
    texts = gold.sentences["text"].to_pylist()
    return [" ".join(texts[start : start + size]) for start in range(0, len(texts), size)]


def _from_words(gold: Batch, annotator: Annotator, given: list[str]) -> Scores:
    shown = [column for name in given for column in GIVEN_COLUMNS[name]]
    hidden = [name for name in SCHEMA.names if name not in (*_TOKENIZATION, *shown)]
    if given:
        # A layer that is only needed, not asked for, keeps the labels that the input has.
        layers = [layer for layer in annotator.layers if layer not in given]
        annotator = Annotator(annotator.model, layers, annotator.options)
    predicted = annotator.annotate_batch(gold.without(*hidden))
    return compare(gold, predicted.without(*(column for column in shown if column != "sense")))


def _from_text(gold: Batch, annotator: Annotator, size: int) -> Scores:
    for column in ("text", "char_start", "char_end"):
        if not gold.has(column):
            raise InputError(f"cannot evaluate from text: the gold sentences have no {column}")
    texts = paragraphs(gold, size)
    documents = pa.table({"doc_id": np.arange(len(texts)).astype(str), "text": texts})
    predicted = annotator.annotate_documents(documents)
    theirs = Placed(gold, _starts(gold.sentences["text"].to_pylist()))
    ours = Placed(predicted, _locate(predicted, texts))
    # Arabic treebanks restore the letters that clitics change, as `norm` does.
    aligned = align(theirs, ours, "norm" if annotator.model.lang == "ar" else "form")
    scores = score_layers(aligned)
    scores.metrics["sentences"] = _span_score(theirs.sentence_spans(), ours.sentence_spans())
    scores.metrics["tokens"] = _span_score(theirs.token_spans(), ours.token_spans())
    scores.metrics["words"] = Score(len(aligned.pairs[0]), gold.word_count, predicted.word_count)
    return scores


def _starts(texts: list[str]) -> list[int]:
    """Where each text starts when they are joined by one character."""
    return [0, *accumulate(len(text) + 1 for text in texts[:-1])]


def _locate(predicted: Batch, texts: list[str]) -> list[int]:
    paragraph_starts, cursors, starts = _starts(texts), [0] * len(texts), []
    for doc_id, sentence in zip(
        *(predicted.sentences[name].to_pylist() for name in ("doc_id", "text")), strict=True
    ):
        paragraph = int(doc_id)
        start = texts[paragraph].index(sentence, cursors[paragraph])
        cursors[paragraph] = start + len(sentence)
        starts.append(paragraph_starts[paragraph] + start)
    return starts


def _span_score(gold: set[Span], system: set[Span]) -> Score:
    return Score(len(gold & system), len(gold), len(system))
