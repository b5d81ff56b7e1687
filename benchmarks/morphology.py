"""Measures the stemmer and the unknown-word tagger: `python -m benchmarks.morphology`."""

from __future__ import annotations

import numpy as np
import pyarrow as pa

from benchmarks.workspace import corpus
from persian_nlp.annotator import Annotator
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.model.folder import Model, open_model
from persian_nlp.options import Options
from persian_nlp.records import Batch
from persian_nlp.training import train_parts


def stem_accuracy(model: Model, listing: str) -> tuple[float, float, int]:
    """On `word<TAB>stem,stem...` lines: percent right, percent right if left alone, and their number."""
    rows = [line.split("\t") for line in listing.splitlines() if line.strip()]
    words = _normalized(model, [row[0] for row in rows])
    stems = model.component("morphology").stems(words)
    accepted = [row[1].split(",") for row in rows]
    spellings = iter(_normalized(model, [stem.strip() for row in accepted for stem in row]).to_pylist())
    answers = [{next(spellings) for _ in row} for row in accepted]
    right, unchanged = (
        100 * float(np.mean([guess in answer for guess, answer in zip(g.to_pylist(), answers, strict=True)]))
        for g in (stems, words)
    )
    return right, unchanged, len(rows)


def unknown_word_accuracy(train: Batch, gold: Batch) -> tuple[dict[str, float], int]:
    """Percentages for the first part of the XPOS, on the words whose letters `train` does not hold."""
    model = Model("fa")
    train_parts(TrainingData([Corpus("train", train)]), model, {"tokens", "morphology", "morph"})
    wanted, hidden, scores = _main_categories(gold), gold.without("upos", "xpos", "feats"), {}
    for lexicon in ("empty", "model"):
        tagged = Annotator(model, "pos", Options(tagger="morph", morph_lexicon=lexicon)).annotate_batch(
            hidden
        )
        scored = (tagged.numbers("unknown") == 1) & (wanted != "")
        scores[f"--morph-lexicon {lexicon}"] = 100 * float(
            np.mean((_main_categories(tagged) == wanted)[scored])
        )
    return {"always noun": 100 * float(np.mean(wanted[scored] == "N")), **scores}, int(scored.sum())


def _normalized(model: Model, words: list[str]) -> pa.Array:
    batch = Batch(np.arange(len(words) + 1, dtype=np.int32)).with_words(form=words)
    return model.component("tokens").annotate(batch).words["norm"].cast(pa.string())


def _main_categories(batch: Batch) -> np.ndarray:
    return np.array([(tag or "").split("_")[0] for tag in batch.values("xpos")])


def main() -> None:
    listing = corpus("fa/stemming/eval.tsv").read_text(encoding="utf-8-sig")
    right, unchanged, count = stem_accuracy(open_model("fa"), listing)
    print(f"Stems of {count:,} words\n  {unchanged:5.1f}  words left alone\n  {right:5.1f}  stemmer")
    train, gold = (read_corpus(corpus(f"fa/bijankhan/{name}.txt")) for name in ("train", "eval"))
    scores, count = unknown_word_accuracy(train, gold)
    print(f"Main categories of {count:,} unknown words in Bijankhan")
    for name, score in scores.items():
        print(f"  {score:5.1f}  {name}")


if __name__ == "__main__":
    main()
