"""The `learn-words` job: counts a corpus's words as `count` does, then tags the new ones by their affixes."""

from __future__ import annotations

from persian_nlp.beam.frequencies import Counting
from persian_nlp.beam.splits import SplitWork
from persian_nlp.beam.word_learning import WORD_COUNTS, WordLearning
from pipelines.count import CountJob


class WordLearningJob(CountJob):
    def _counting(self, work: SplitWork) -> Counting:
        assert work.analysis.annotator is not None
        return WordLearning(work, (WORD_COUNTS,), 1, work.analysis.annotator)
