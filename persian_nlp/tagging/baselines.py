"""Taggers that ignore context, to show how much of a score the lexicon alone earns."""

import numpy as np

from persian_nlp.records import Batch
from persian_nlp.tagging.chance import word_draws
from persian_nlp.tagging.count_tagger import CountTagger
from persian_nlp.tagging.lattice import Lattice


class FrequentTagger(CountTagger):
    """Each word's most frequent tag, and for an unknown word its ending's."""

    def choose(self, batch: Batch, lattice: Lattice) -> np.ndarray:
        return np.zeros(batch.word_count, np.int8)


class RandomTagger(CountTagger):
    """Any of a word's candidates, all equally likely."""

    def choose(self, batch: Batch, lattice: Lattice) -> np.ndarray:
        return (word_draws(batch, self.options.seed) * lattice.sizes).astype(np.int8)
