"""The `lemma` layer, for any language: ranks a word's candidate lemmas by its tag and its neighbours."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from persian_nlp.learning.linear import LinearModel
from persian_nlp.learning.type_cache import TypeCache
from persian_nlp.model.component import Component, Part
from persian_nlp.morphology.lemma_candidates import PRESENT, SPELLING, Proposer
from persian_nlp.morphology.lemma_features import CONTEXT_FEATURES, WORD_FEATURES, TaggedWords, change_of
from persian_nlp.morphology.lemma_rules import LemmaRules
from persian_nlp.morphology.ranking import best_of
from persian_nlp.records import Batch, recoded

if TYPE_CHECKING:
    from persian_nlp.learning.data import TrainingData
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options

# Context decides between a word's two best lemmas, unless the second is this many logits behind.
_MARGIN = 2.0
_FAVOUR = np.float32(0.3)  # lets the paper's rule decide where little was learned
# A word first met as a verb takes a verb's lemma, however often training had it as something else.
_VERB_FAVOUR = 8


class Lemmatizer(Component):
    """Writes `lemma`, `stem` and, for Persian verbs, `present_stem`.

    The stem is the stemmer's, which sees no context. In a language with no stemmer it is the lemma.
    """

    def __init__(self, part: Part, model: Model, options: Options) -> None:
        self._proposer = Proposer(LemmaRules(part.arrays), model, **part.config)
        self._ranker = LinearModel.load(part, "ranker")
        self._cache = TypeCache()

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part | None:
        from persian_nlp.morphology.lemma_training import train_lemmatizer

        corpora = data.labelled("lemma")
        return train_lemmatizer(corpora, model, options.seed) if corpora else None

    def annotate(self, batch: Batch) -> Batch:
        if not batch.word_count:
            return batch.with_words(lemma=[], stem=[])
        tagged, proposer = TaggedWords(batch), self._proposer
        rows, (finalists, leads, hashes, stems) = self._cache.lookup(tagged.keys, partial(self._rank, tagged))
        overturned = self._overturned(tagged, rows, leads, hashes)
        # The choices in use: every entry's first, then the second ones that context preferred.
        seconds, positions = np.unique(tagged.entry_of_word[overturned], return_inverse=True)
        choice_of_word = tagged.entry_of_word.copy()
        choice_of_word[overturned] = len(rows) + positions
        choices = np.concatenate([finalists[:, 0].take(rows, axis=0), finalists[rows[seconds], 1]])
        types = np.concatenate([tagged.type_of_entry, tagged.type_of_entry[seconds]])
        choices[:, SPELLING] = types + choices[:, SPELLING] * len(tagged.types)
        lemma = recoded(choice_of_word, proposer.lemmas(tagged.types, choices))
        if not proposer.has_stemmer:
            return batch.with_words(lemma=lemma, stem=lemma)
        stem_edits = stems.take(rows, axis=0)
        stem_edits[:, SPELLING] = tagged.type_of_entry
        verbs = choices[:, PRESENT] >= 0
        verb_of_word = np.where(verbs, np.cumsum(verbs, dtype=np.int32) - 1, -1)[choice_of_word]
        return batch.with_words(
            lemma=lemma,
            stem=recoded(tagged.entry_of_word, proposer.stems(tagged.types, stem_edits)),
            present_stem=recoded(verb_of_word, proposer.present_stems(tagged.types, choices[verbs])),
        )

    def _rank(self, tagged: TaggedWords, entries: np.ndarray) -> tuple[np.ndarray, ...]:
        """For each entry its two best choices, the lead of the first, their context hashes, and its stem."""
        choices, groups, facts, stems = self._proposer.candidates(*tagged.entries(entries))
        scores = WORD_FEATURES.scores(self._ranker, facts)[:, 0] + facts["favoured"] * _FAVOUR
        newly_tagged = ~np.logical_or.reduceat(facts["seen_word_tag"] > 0, groups[:-1])
        scores[np.repeat(newly_tagged, np.diff(groups)) & facts["verb_agrees"]] += _VERB_FAVOUR
        first = best_of(scores, groups)
        highest, scores[first] = scores[first], -np.inf
        second = best_of(scores, groups)
        pairs = np.column_stack([first, second])
        choices[:, SPELLING] = facts["lowered"]
        hashes = np.column_stack([change_of(facts), facts["lemma"]])
        return choices[pairs], highest - scores[second], hashes[pairs], stems

    def _overturned(
        self, tagged: TaggedWords, rows: np.ndarray, leads: np.ndarray, hashes: np.ndarray
    ) -> np.ndarray:
        """The words whose context prefers their second lemma."""
        words = np.flatnonzero((leads[rows] < _MARGIN)[tagged.entry_of_word])
        cached = rows[tagged.entry_of_word[words]]
        changes, lemmas = hashes.take(cached, axis=0).reshape(-1, 2).T
        scores = CONTEXT_FEATURES.scores(self._ranker, tagged.context(np.repeat(words, 2), changes, lemmas))[
            :, 0
        ]
        return words[scores[1::2] - scores[::2] > leads[cached]]
