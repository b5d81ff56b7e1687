"""The log-linear tagger of Toutanova et al. (2003), in the two forms that ParsiPardaz uses.

Each word's tag has a probability given the words and the other tags of its window. The tagging with the
highest product of these is found exactly, also where the window reaches to the right.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from persian_nlp.errors import ModelError
from persian_nlp.kernels import kernel
from persian_nlp.learning.data import TrainingData
from persian_nlp.learning.index import find
from persian_nlp.learning.linear import LinearModel, Schedule, train_classifier
from persian_nlp.learning.window import Templates, Window, WindowScorer, feature_at
from persian_nlp.learning.word_types import describe_spelling
from persian_nlp.model.component import Part
from persian_nlp.model.folder import Model
from persian_nlp.options import Options
from persian_nlp.records import Batch
from persian_nlp.tagging.counts import count_lexicon
from persian_nlp.tagging.exact import fittest_tagging
from persian_nlp.tagging.landscape import Landscape, LandscapeTagger, Line, read_cell
from persian_nlp.tagging.states import train_on_states

_SPELLING = (
    "exact",
    "lower",
    "shape",
    *(f"suffix{n}" for n in range(1, 5)),
    *(f"prefix{n}" for n in (1, 2, 3)),
)
_LEFT_WORDS = (*_SPELLING, "lower@-1", "lower@1", "lower@-1 lower", "shape@-1 shape")
_LEFT_TAGS = ("tag@-1", "tag@-2 tag@-1", "tag@-1 lower")
# Templates of words alone, templates with tags, and how many tags after the word those read.
_FORMS = {
    "left3words": (_LEFT_WORDS, _LEFT_TAGS, 0),
    "bidirectional": (
        (*_LEFT_WORDS, "lower lower@1"),
        (*_LEFT_TAGS, "tag@1", "tag@-1 tag@1", "lower tag@1"),
        1,
    ),
}


class MaxentTagger(LandscapeTagger):
    before = 2

    def __init__(self, part: Part, model: Model, options: Options) -> None:
        super().__init__(part, model, options)
        forms = part.config["forms"]
        form = options.maxent_form or forms[0]
        if form not in forms:
            raise ModelError(f"model {model.name} has no {form} maxent tagger: it has {', '.join(forms)}")
        of_words, with_tags, self.after = _FORMS[form]
        self._model = LinearModel.load(part, form)
        self._scorer = WindowScorer(self._model, of_words, ())
        self._with_tags = Templates(with_tags, ("tag", "lower"))

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part | None:
        return train_on_states(data, partial(_learn, options=options))

    def tabulate(self, batch: Batch, line: Line) -> np.ndarray:
        window = Window(batch, describe_spelling)
        lower = describe_spelling(batch.words["norm"].dictionary_decode())["lower"]
        lines = np.stack([window.spread(np.zeros(batch.word_count)), window.spread(lower)])
        model, templates = self._model, self._with_tags
        weights = (model.slots, model.weights, model.scale)
        return _log_chances(
            line, self._scorer.scores(window), lines, templates.seeds, templates.atoms, *weights
        )

    def search(self, land: Landscape) -> np.ndarray:
        return fittest_tagging(land)


def _learn(data: TrainingData, batches: Sequence[Batch], options: Options) -> Part:
    """The lexicon limits each word's tags, as a tag dictionary."""
    part, batch = count_lexicon(data, batches), Batch.concat(batches)
    codes, names = batch.strings("xpos")
    states = np.array([*map(int, names.to_pylist()), -1])[codes]
    window, labelled = Window(batch, describe_spelling), np.flatnonzero(states >= 0)
    window.set(tag=states)
    schedule = Schedule(epochs=5, rate=0.3, dropout=0.1, min_count=2, prune=0.1, seed=options.seed)
    part.config["forms"] = [options.maxent_form] if options.maxent_form else list(_FORMS)
    for form in part.config["forms"]:
        of_words, with_tags, _ = _FORMS[form]
        features = window.features([*of_words, *with_tags], labelled)
        part.arrays |= train_classifier(
            features, states[labelled], len(part.config["tags"]), schedule
        ).stored(form)
    return part


@kernel
def _log_chances(
    line: Line,
    word_scores: np.ndarray,
    lines: np.ndarray,
    seeds: np.ndarray,
    atoms: np.ndarray,
    slots: np.ndarray,
    weights: np.ndarray,
    scale: float,
) -> np.ndarray:
    window, terms = np.empty(line.before + 1 + line.after, np.int64), np.zeros(line.starts[-1], np.float32)
    rows, boundary = np.empty(len(seeds), np.int64), weights.shape[1]
    for word, place in enumerate(line.places):
        start, size, stride = (
            line.starts[place],
            line.sizes[place],
            line.sizes[place + 1] if line.after else 1,
        )
        for cell in range(line.starts[place + 1] - start if size > 1 else 0):
            # The cells that differ only in the word's own tag share their features, and one softmax.
            if read_cell(line, place, cell, window):
                continue
            for position in range(len(window)):
                if window[position] != boundary:
                    lines[0, place - line.before + position] = window[position]
            for template in range(len(seeds)):
                rows[template] = find(slots, feature_at(lines, place, seeds, atoms, template))
            total = 0.0
            for choice in range(size):
                tag = line.tags[place, choice]
                score = np.int64(word_scores[word, tag])
                for row in rows:
                    score += weights[row, tag]
                terms[start + cell + choice * stride] = score * scale
                total += np.exp(score * scale)
            for choice in range(size):
                terms[start + cell + choice * stride] -= np.log(total)
    return terms
