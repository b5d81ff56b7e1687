"""The texts that are timed. Every tool's rate is in the words that our tokenizer finds in them."""

from __future__ import annotations

import functools
import random
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import persian_nlp
from benchmarks.workspace import CACHE, corpus
from persian_nlp.corpora.reading import read_corpus, read_documents
from persian_nlp.evaluation.protocol import paragraphs


@dataclass(frozen=True)
class Text:
    path: Path
    lang: str
    words: int


@functools.cache
def text_of(words: int, lang: str = "fa", *, distinct: int | None = None) -> Text:
    """About this many words. The lines start again after `distinct` words, or when there are no more."""
    lines, counts = _lines(lang)
    usable = min(len(lines), int(np.searchsorted(np.cumsum(counts), distinct or words)) + 1)
    rounds, rest = divmod(words, int(counts[:usable].sum()))
    tail = int(np.searchsorted(np.cumsum(counts), rest)) + 1 if rest else 0
    path = CACHE / "texts" / f"{lang}-{words}-{distinct or 'all'}.txt"
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8") as file:
        for count in [usable] * rounds + [tail]:
            file.writelines(f"{line}\n" for line in lines[:count])
    return Text(path, lang, int(counts[:usable].sum() * rounds + counts[:tail].sum()))


def distinct_words(lang: str = "fa") -> int:
    """The length of the longest text in which no line repeats."""
    return int(_lines(lang)[1].sum())


@functools.cache
def _lines(lang: str) -> tuple[list[str], np.ndarray]:
    """Distinct lines with their word counts, shuffled so that every prefix has the same mix of sources."""
    if lang == "fa":
        found = read_documents(corpus("fa/raw"))["text"].to_pylist()
    else:
        found = read_documents(corpus("ar/jahiz/bayan.txt.gz"))["text"].to_pylist()
        found += paragraphs(read_corpus(corpus("ar/padt/train.conllu")), 1)
    lines = [line for line in dict.fromkeys(" ".join(text.split()) for text in found) if line]
    random.Random(0).shuffle(lines)
    table = persian_nlp.load(lang, "tokens").annotate(lines)
    lengths = np.diff(table["form"].combine_chunks().offsets)
    return lines, np.bincount(table["doc_id"].cast("int64"), lengths, len(lines)).astype(np.int64)
