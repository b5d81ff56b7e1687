"""The tagger of El Hadj and others: a trigram HMM over segments, held to the sentence graphs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from persian_nlp.arabic.graphs import automaton
from persian_nlp.arabic.letters import describe_letters, letters_of
from persian_nlp.arabic.normalizer import strings_of
from persian_nlp.arabic.rules import TagRules
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.model.component import Part
from persian_nlp.model.folder import Model
from persian_nlp.options import Options
from persian_nlp.records import Batch, coded
from persian_nlp.tagging.hmm import HmmTagger
from persian_nlp.tagging.lattice import Lattice

# What tells most about an unknown stem, from the general to the particular.
_CLUES = ("article", "start1", "ending", "base_pattern", "base")
# A block of letters, in which one character stands for the value of a clue.
_FIRST_SYMBOL, _SYMBOL_COUNT = 0x4E00, 20_000


class ArabicHmmTagger(HmmTagger):
    def __init__(self, part: Part, model: Model, options: Options) -> None:
        super().__init__(part, model, options)
        tags = self.scheme.states.tags
        self._graphs = automaton(tags) if options.sentence_graphs else None
        self._rules = TagRules(tags, options)

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part | None:
        corpora = [Corpus(corpus.name, _observed(corpus.batch)) for corpus in data.corpora]
        return super().train(replace(data, corpora=corpora), model, options)

    def annotate(self, batch: Batch) -> Batch:
        return self._rules.annotate(batch, self._tag)

    def choose(self, batch: Batch, lattice: Lattice) -> np.ndarray:
        return self.trigrams.decode(lattice, self._graphs)

    def _tag(self, batch: Batch) -> Batch:
        return super().annotate(_observed(batch)).with_words(norm=batch.words["norm"])


def _observed(batch: Batch) -> Batch:
    """The batch with the HMM's observations in `norm`: each word, and then its clues.

    The shared model guesses an unknown word from its last characters, while an Arabic stem shows its class
    in its first letter and its pattern.
    """
    codes, types = batch.strings("norm")
    described = describe_letters(letters_of(types))
    symbols = np.stack([described[name] for name in reversed(_CLUES)], axis=1) % _SYMBOL_COUNT + _FIRST_SYMBOL
    clues = strings_of(symbols.ravel(), np.arange(len(types) + 1) * len(_CLUES))
    return batch.with_words(norm=coded(codes, pc.binary_join_element_wise(types, clues, "")))
