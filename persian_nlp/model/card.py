"""The part of a model's card that training can fill in."""

from typing import Any

from persian_nlp import __version__
from persian_nlp.learning.data import TrainingData

_LABELS = ("upos", "xpos", "feats", "ezafe", "lemma", "head", "roles")


def describe_training(data: TrainingData) -> dict[str, Any]:
    """Plain JSON. A model's author may add `description`, `licence`, `credits`, `scored_on` and `scores`."""
    lines = [
        f"{corpus.name}: {len(corpus.batch):,} sentences, {corpus.batch.word_count:,} words"
        + "".join(f", {label}" for label in _LABELS if corpus.batch.has(label))
        for corpus in data.corpora
    ]
    if data.documents is not None:
        lines.append(f"raw text: {len(data.documents):,} documents")
    if len(data.word_lists):
        lines.append(f"word lists: {len(data.word_lists):,} entries")
    return {"trained_with": f"persian-nlp {__version__}", "data": lines}
