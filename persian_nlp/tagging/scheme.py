"""Between a corpus's tag columns and the states that the papers' taggers choose among.

A state is a pair of UPOS and XPOS. Features would thin the counts out, so they are looked up afterwards.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from persian_nlp.learning.data import TrainingData
from persian_nlp.model.component import Part
from persian_nlp.records import Batch, coded
from persian_nlp.tagging.counts import count_lexicon
from persian_nlp.tagging.lattice import Lattice, TagLexicon
from persian_nlp.tagging.tagset import TAG_COLUMNS, TagSet, tagged_corpora

_STATE_COLUMNS = TAG_COLUMNS[:2]
# A later corpus follows the first one's scheme if this share of its tags are in it.
_SAME_SCHEME = 0.9
_FEATURES = "features_"

Learner = Callable[[TrainingData, Sequence[Batch]], Part]


def train_on_states(data: TrainingData, learn: Learner) -> Part | None:
    """The part that `learn` makes of batches with states in `xpos`, and what `Scheme` needs to read it."""
    batches = _in_first_scheme(data)
    if not batches:
        return None
    merged = Batch.concat(batches)
    states, full = TagSet.of(merged, _STATE_COLUMNS), TagSet.of(merged)
    part = learn(data, [_numbered(batch, states) for batch in batches])
    part.config["tagset"] = full.tags
    part.config["states"] = states.tags
    if len(full) > len(states):
        features = count_lexicon(data, [_numbered(batch, full) for batch in batches])
        part.arrays |= {_FEATURES + name: array for name, array in features.arrays.items()}
    return part


class Scheme:
    def __init__(self, part: Part) -> None:
        self.states = TagSet.load(part.config["states"], _STATE_COLUMNS)
        self._full = TagSet.load(part.config["tagset"])
        numbers = {state: number for number, state in enumerate(self.states.tags)}
        self._state_of = np.array([numbers[tag[:2]] for tag in self._full.tags])
        self._commonest = np.unique(self._state_of, return_index=True)[1]
        own = {n.removeprefix(_FEATURES): a for n, a in part.arrays.items() if n.startswith(_FEATURES)}
        self._features = TagLexicon(Part({}, own)) if own else None

    def write(self, batch: Batch, states: np.ndarray, lattice: Lattice) -> Batch:
        """The batch with these states, and the features that each word most often has in its state."""
        numbers = self._commonest[states]
        if self._features is not None:
            full = self._features.lattice(batch)
            agrees = (self._state_of[full.tags] == states[:, None]) & (full.chances > 0)
            numbers = np.where(agrees.any(axis=1), full.chosen(agrees.argmax(axis=1)), numbers)
        return batch.with_words(**self._full.decode(numbers), unknown=lattice.seen == 0)


def _in_first_scheme(data: TrainingData) -> list[Batch]:
    batches = [corpus.batch for corpus in tagged_corpora(data)]
    if not batches:
        return []
    absent = [name for name in TAG_COLUMNS if not batches[0].has(name)]
    kept = [name for name in ("form", "norm", *TAG_COLUMNS) if name not in absent]
    first, *others = (Batch(b.offsets, {}, {n: b.words[n] for n in kept if n in b.words}) for b in batches)
    states = TagSet.of(first, _STATE_COLUMNS)
    return [first, *(batch for batch in others if (states.encode(batch) >= 0).mean() >= _SAME_SCHEME)]


def _numbered(batch: Batch, tags: TagSet) -> Batch:
    # Padded, so that the counts' alphabetical numbering is the tag set's own.
    return batch.with_words(xpos=coded(tags.encode(batch), [f"{number:05}" for number in range(len(tags))]))
