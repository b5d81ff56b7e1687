"""spaCy in its CPU configuration: tagger, morphologizer, trainable lemmatizer and parser."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import spacy

from benchmarks.peers.harness import Annotate, conllu_sentence, main

_COMPONENTS = "tagger,morphologizer,trainable_lemmatizer,parser"
_EPOCHS = 25


def train(treebank: Path, model: Path) -> None:
    def spacy_command(*args: object) -> None:
        subprocess.run([sys.executable, "-m", "spacy", *map(str, args)], check=True)

    config, corpus = model / "config.cfg", model / f"{treebank.stem}.spacy"
    spacy_command("convert", treebank, model, "--n-sents", 10, "--merge-subtokens")
    spacy_command("init", "config", config, "-l", "fa", "-p", _COMPONENTS, "-o", "efficiency", "--force")
    # The last model is used, so that no sentence has to be held out of training.
    paths = "--paths.train", corpus, "--paths.dev", corpus
    schedule = "--training.max_epochs", _EPOCHS, "--training.eval_frequency", 100_000
    spacy_command("train", config, "--output", model, *paths, *schedule)


def load(model: Path, mode: str) -> Annotate:
    nlp = spacy.load(model / "model-last", exclude=[] if mode == "trees" else ["parser"])
    if mode != "trees":
        nlp.add_pipe("sentencizer")

    def annotate(paragraphs: Iterable[str]) -> Iterator[str]:
        for document in nlp.pipe(paragraphs, batch_size=256):
            yield from (conllu_sentence(_words(sentence, mode == "trees")) for sentence in document.sents)

    return annotate


def _words(sentence: Any, trees: bool) -> Iterator[dict[str, object]]:
    tokens = [token for token in sentence if not token.is_space]
    numbers = {token.i: number for number, token in enumerate(tokens, 1)}
    root = numbers.get(sentence.root.i, 1) if trees else 0
    for number, token in enumerate(tokens, 1):
        word = {"form": token.text, "lemma": token.lemma_, "upos": token.pos_, "xpos": token.tag_}
        head = 0 if number == root else numbers.get(token.head.i, root)
        tree = {"head": head, "deprel": token.dep_.lower()} if trees else {}
        yield {**word, "feats": str(token.morph), **tree}


if __name__ == "__main__":
    main(train, load)
