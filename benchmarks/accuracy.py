"""Accuracy on PerDT beside the peers, all by the official UD scorer."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from udtools import udeval

from benchmarks.measuring import PERSIAN_NLP, print_table, run, scratch
from benchmarks.peer_setup import HAZM, TRAINING_FILE, Peer
from benchmarks.peers.harness import conllu_sentence, conllu_words
from benchmarks.workspace import CACHE, corpus, note
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.evaluation.protocol import paragraphs

_EVALUATION_FILE = "fa/perdt/eval.conllu"
_LAYERS = "pos,lemma,parse"


def accuracy(peers: Sequence[Peer]) -> None:
    gold = corpus(_EVALUATION_FILE)
    with scratch() as name:
        folder = Path(name)
        note("training persian-nlp on the peers' file")
        train = [
            "train",
            corpus(TRAINING_FILE),
            "--layers",
            _LAYERS,
            "--tagger",
            "linear",
            "--ezafe",
            "linear",
        ]
        run([*PERSIAN_NLP, *train, "-o", folder / "model"], one_core=False)
        models = {"persian-nlp, bundled model": "fa", "persian-nlp, the peers' data": folder / "model"}
        _from_text(gold, models, [peer for peer in peers if peer.parses], folder)
        _from_words(gold, models, HAZM in peers, folder)


def _from_text(gold: Path, models: dict[str, object], peers: list[Peer], folder: Path) -> None:
    text = folder / "text.txt"
    text.write_text("\n".join(paragraphs(read_corpus(gold))) + "\n", encoding="utf-8")
    outputs = {title: _ours(model, text, folder) for title, model in models.items()}
    outputs |= {peer.title: _theirs(peer, "trees", text) for peer in peers}
    metrics = ("Sentences", "Words", "UPOS", "XPOS", "UFeats", "Lemmas", "UAS", "LAS")
    _print("Accuracy from raw text (F1)", gold, outputs, metrics)


def _from_words(gold: Path, models: dict[str, object], with_hazm: bool, folder: Path) -> None:
    """Hazm's normalizer rewrites the text, so the scorer can align its output only from gold words."""
    sentences = list(conllu_words(gold))
    plain, bare, lines = folder / "gold.conllu", folder / "words.conllu", folder / "words.txt"
    labelled = ([{"form": w[1], "lemma": w[2], "upos": w[3]} for w in words] for words in sentences)
    plain.write_text("".join(map(conllu_sentence, labelled)), encoding="utf-8")
    bare.write_text("".join(conllu_sentence({"form": w[1]} for w in words) for words in sentences), "utf-8")
    lines.write_text("".join("\t".join(w[1] for w in words) + "\n" for words in sentences), encoding="utf-8")
    outputs = {title: _ours(model, bare, folder) for title, model in models.items()}
    if with_hazm:
        outputs[HAZM.title] = _theirs(HAZM, "words", lines)
    _print("Accuracy from gold words", plain, outputs, ("UPOS", "Lemmas"))


def _ours(model: object, source: Path, folder: Path) -> Path:
    output = folder / f"{source.stem}-{Path(str(model)).name}"
    options = "--model", model, "--layers", _LAYERS, "--output-format", "conllu"
    run([*PERSIAN_NLP, "annotate", source, "-o", output, *options])
    (part,) = output.glob("part-*.conllu")
    return part


def _theirs(peer: Peer, mode: str, source: Path) -> Path:
    output = CACHE / f"{peer.module}-{mode}.conllu"
    run(peer.command("run", peer.model, mode, source, output))
    return output


def _print(title: str, gold: Path, outputs: dict[str, Path], metrics: Sequence[str]) -> None:
    rows = []
    for name, output in outputs.items():
        scores = udeval.evaluate(udeval.load_conllu_file(str(gold)), udeval.load_conllu_file(str(output)))
        rows.append([name, *(100 * scores[metric].f1 for metric in metrics)])
    print_table(title, ("", *metrics), rows)
