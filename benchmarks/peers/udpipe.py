"""UDPipe 1: tokenizer, tagger, lemmatizer and parser."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from ufal import udpipe

from benchmarks.peers.harness import Annotate, main

# Its defaults, but for the tokenizer's 100 epochs, which are meant for treebanks many times this size.
_TOKENIZER, _TAGGER, _PARSER = "epochs=20", udpipe.Trainer.DEFAULT, udpipe.Trainer.DEFAULT


def train(treebank: Path, model: Path) -> None:
    reader, error = udpipe.InputFormat.newConlluInputFormat(), udpipe.ProcessingError()
    reader.setText(treebank.read_text(encoding="utf-8"))
    sentences = udpipe.Sentences()
    while reader.nextSentence(sentence := udpipe.Sentence(), error):
        sentences.push_back(sentence)
    trained = udpipe.Trainer.train(
        "morphodita_parsito", sentences, udpipe.Sentences(), _TOKENIZER, _TAGGER, _PARSER, error
    )
    if error.occurred():
        raise RuntimeError(error.message)
    (model / "fa.udpipe").write_bytes(trained)


def load(model: Path, mode: str) -> Annotate:
    loaded = udpipe.Model.load(str(model / "fa.udpipe"))
    parser = udpipe.Pipeline.DEFAULT if mode == "trees" else udpipe.Pipeline.NONE

    def annotate(paragraphs: Iterable[str]) -> Iterator[str]:
        pipeline = udpipe.Pipeline(loaded, "tokenize", udpipe.Pipeline.DEFAULT, parser, "conllu")
        yield from map(pipeline.process, paragraphs)

    return annotate


if __name__ == "__main__":
    main(train, load)
