"""Scores the bundled tokenizers and the spell checker: `python -m benchmarks.text_layers`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import chain

import pyarrow as pa

import persian_nlp
from benchmarks.workspace import corpus
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.corpora.word_lists import read_word_lists
from persian_nlp.evaluation import evaluate
from persian_nlp.model.folder import open_model
from persian_nlp.records import Batch
from persian_nlp.text.characters import ZWNJ
from persian_nlp.text.normalizer import Normalizer
from persian_nlp.text.words import bare

TYPINGS = {"as it is": {}, "ZWNJ typed as spaces": {ZWNJ: " "}, "Arabic yeh and kaf": {"ی": "ي", "ک": "ك"}}


def retyped(gold: Batch, replacements: dict[str, str]) -> Batch:
    table = str.maketrans(replacements)
    texts = pa.array([text.translate(table) for text in gold.sentences["text"].to_pylist()])
    return gold.with_sentences(text=texts).with_words(
        form=[form.translate(table).strip() for form in gold.values("form")]
    )


def tokenizing() -> Iterator[str]:
    gold, annotator = read_corpus(corpus("fa/perdt/eval.conllu")), persian_nlp.load("fa", "pos")
    cases = [
        (f"PerDT, {name}", retyped(gold, replacements), annotator) for name, replacements in TYPINGS.items()
    ]
    cases.append(("EWT", read_corpus(corpus("en/ewt/eval.conllu.gz")), persian_nlp.load("en", "pos")))
    for name, batch, tagger in cases:
        scores = evaluate(batch, tagger, from_text=True)
        yield f"{name}: " + ", ".join(
            f"{metric} {scores.f1(metric):.2f}" for metric in ("sentences", "words", "upos")
        )


def spelling() -> Iterator[str]:
    """An error is a stretch of words in which a pair of sentences differs, ZWNJ apart."""
    checker = persian_nlp.load("fa", "spelling")
    lines = corpus("fa/spelling/eval.tsv").read_text(encoding="utf-8").splitlines()
    wrong, right = zip(*(line.split("\t") for line in lines), strict=True)
    written, suggested = [""] * len(lines), [""] * len(lines)
    for row in checker.annotate(wrong).to_pylist():
        for norm, suggestion, joined in zip(row["norm"], row["spelling"], row["joined"], strict=True):
            space = "" if joined else " "
            written[int(row["doc_id"])] += space + norm
            suggested[int(row["doc_id"])] += space + (norm if suggestion is None else suggestion)
    known, counts = _known_words(), Counter[tuple[str, bool]]()
    for before, after, wanted in zip(*map(_words, (written, suggested, right)), strict=True):
        blocks = SequenceMatcher(None, after, wanted, autojunk=False).get_matching_blocks()
        mended = {place for _, start, size in blocks for place in range(start, start + size)}
        for change, start, end, first, last in SequenceMatcher(
            None, before, wanted, autojunk=False
        ).get_opcodes():
            if change == "replace":
                kind = "real-word" if known.issuperset(before[start:end]) else "non-word"
                counts[kind, mended.issuperset(range(first, last))] += 1
    for kind in ("non-word", "real-word"):
        total = counts[kind, True] + counts[kind, False]
        yield f"PerSpellData, {kind} errors: {100 * counts[kind, True] / max(total, 1):.1f}% of {total} right"
    texts = read_corpus(corpus("fa/perdt/eval.conllu")).sentences["text"].to_pylist()
    suggestions = checker.annotate(texts)["spelling"].combine_chunks().flatten()
    yield f"PerDT: {100 * (1 - suggestions.null_count / len(suggestions)):.2f}% of the words changed"


def _words(texts: Sequence[str]) -> list[list[str]]:
    tokenizer = open_model("fa").component("tokens")
    tokens = tokenizer.written_words(pa.array(texts))
    words = bare(tokenizer.normalize(tokens.types)).take(tokens.codes)
    return pa.ListArray.from_arrays(tokens.first_of_texts(), words).to_pylist()


def _known_words() -> set[str]:
    """The words of the word lists, Hazm's 158,000 uncounted ones included."""
    words = read_word_lists([corpus("fa/lexicon")])["word"].combine_chunks()
    return set(bare(Normalizer("fa").words(words)).to_pylist())


if __name__ == "__main__":
    for line in chain(tokenizing(), spelling()):
        print(line)
