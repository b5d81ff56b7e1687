"""The sentences that the parser and the role labeller learn from, as they will meet them in use."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from persian_nlp.learning.data import Corpus
from persian_nlp.model.registry import LAYERS
from persian_nlp.records import Batch
from persian_nlp.syntax.forest import sound_trees

if TYPE_CHECKING:
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options

_log = logging.getLogger(__name__)
_EARLIER_LAYERS = ("pos", "ezafe", "lemma")
EARLIER_COLUMNS = ("upos", "xpos", "feats", "ezafe", "ezafe_prob", "lemma")


def tagged(batch: Batch, model: Model, options: Options, layers: Sequence[str] = _EARLIER_LAYERS) -> Batch:
    """A batch after those of the layers that the model has."""
    for layer in layers:
        if model.backends(layer):
            batch = model.component(layer, options).annotate(batch)
    return batch


def with_predicted_tags(corpus: Corpus, model: Model, options: Options) -> Batch:
    """A corpus with held-out tags where there are any, the model's lemmas, and no gold Ezafe."""
    held_out = corpus.predicted
    batch = corpus.batch.without(*LAYERS["ezafe"].columns)
    if held_out:
        batch = batch.with_words(**{n: c for n, c in held_out.words.items() if n in EARLIER_COLUMNS})
    lacking = [layer for layer in ("pos", "ezafe") if not batch.has(LAYERS[layer].columns[0])]
    return tagged(batch.without("lemma"), model, options, [*lacking, "lemma"])


def treebanks(corpora: Sequence[Corpus], model: Model, options: Options) -> list[Batch]:
    """Each corpus's well-formed trees, without the sentences that an earlier corpus has."""
    batches, seen = [], set[tuple[str, ...]]()
    for corpus in corpora:
        batch, forms = corpus.batch, corpus.batch.values("form")
        sentences = [
            tuple(forms[start:end]) for start, end in zip(batch.offsets, batch.offsets[1:], strict=False)
        ]
        sound = sound_trees(batch)
        labelled = np.bincount(batch.sentence_of_word, batch.numbers("head") >= 0, len(batch)) > 0
        if len(faulty := np.flatnonzero(labelled & ~sound)):
            _log.warning(
                "%s: %d sentences are left out because their heads do not form one tree; the first is: %s",
                *(corpus.name, len(faulty), " ".join(sentences[faulty[0]])[:80]),
            )
        kept = [row for row in np.flatnonzero(sound).tolist() if sentences[row] not in seen]
        seen.update(sentences[row] for row in kept)
        if kept:
            batches.append(with_predicted_tags(corpus, model, options).take(kept))
    return batches


def unseen_columns(batch: Batch) -> list[str]:
    """The columns that training lacked. Input that has them would give features that were never learned."""
    return [name for name in EARLIER_COLUMNS if not batch.has(name)]
