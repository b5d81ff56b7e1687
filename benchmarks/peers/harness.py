"""The command line that every peer has: `train CONLLU MODEL` and `run MODEL MODE TEXT OUTPUT`."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from benchmarks.workspace import peak_megabytes

# From paragraphs to CoNLL-U text.
Annotate = Callable[[Iterable[str]], Iterator[str]]


def conllu_sentence(words: Iterable[dict[str, object]]) -> str:
    """A word without a head hangs from the first word, because the official scorer needs a tree."""
    lines = []
    for number, word in enumerate(words, 1):
        labels = [word.get(name) or "_" for name in ("form", "lemma", "upos", "xpos", "feats")]
        tree = word.get("head", int(number > 1)), word.get("deprel", "_")
        lines.append("\t".join(map(str, [number, *labels, *tree, "_", "_"])) + "\n")
    return "".join(lines) + "\n" if lines else ""


def conllu_words(path: Path) -> Iterator[list[list[str]]]:
    """The fields of each word of each sentence."""
    for block in path.read_text(encoding="utf-8").strip().split("\n\n"):
        rows = [line.split("\t") for line in block.split("\n")]
        yield [row for row in rows if row[0].isdigit()]


def main(train: Callable[[Path, Path], None], load: Callable[[Path, str], Annotate]) -> None:
    """`run` prints the seconds that it worked once the model was loaded and warm, and its peak memory."""
    if sys.argv[1] == "train":
        train(Path(sys.argv[2]), Path(sys.argv[3]))
        return
    model, mode, text, output = sys.argv[2:]
    annotate = load(Path(model), mode)
    list(annotate(["هوا امروز سرد است."]))
    started = time.perf_counter()
    with open(text, encoding="utf-8") as lines, open(output, "w", encoding="utf-8") as written:
        written.writelines(annotate(line.rstrip("\n") for line in lines))
    print(json.dumps({"seconds": time.perf_counter() - started, "megabytes": peak_megabytes()}))
