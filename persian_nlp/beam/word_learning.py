"""The last step of the `learn-words` job: from a corpus's word counts to its new words with their tags."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pyarrow.parquet as pq

from persian_nlp.beam import activity
from persian_nlp.beam.frequencies import Counting, FrequencyTable
from persian_nlp.beam.models import SharedAnnotator
from persian_nlp.beam.output import numbered
from persian_nlp.morphology.word_learning import learn_words

WORD_COUNTS = FrequencyTable("words", (("word", "norm", 0),))


@dataclass(frozen=True)
class WordLearning(Counting):
    """Counts into one shard, since a word's tag depends on which of its stems the whole corpus holds."""

    annotator: SharedAnnotator

    @property
    def names(self) -> list[str]:
        return [numbered("part", 0, 1, "parquet")]

    def write_shard(self, key: int, sums: Any) -> None:
        with activity.working(), self.work.folder.publishing(self.names[0]) as file:
            annotator = self.annotator.get()
            tagger = annotator.model.component("pos", annotator.options, backend="morph")
            pq.write_table(learn_words(tagger, sums), file, compression="zstd")
