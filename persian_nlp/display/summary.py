"""What the corpus report shows, gathered batch by batch in bounded memory."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.records import Batch, offsets_from

_CONTENT_TAGS = ("NOUN", "PROPN", "VERB", "ADJ", "ADV")
_SAMPLE_LENGTHS = (6, 13)
_LONGEST_DRAWN = 200
_MOST_KEPT = 500_000


@dataclass
class CorpusSummary:
    """`counts` has the label columns, and `content_lemmas`, `ezafe_phrases` and `unknown_words`."""

    sample_count: int = 6
    documents: int = 0
    sentences: int = 0
    words: int = 0
    lengths: Counter[int] = field(default_factory=Counter)
    counts: dict[str, Counter[str]] = field(default_factory=dict)
    # For each yes-or-no column: how many words have a value, and how many of those are yes.
    judged: Counter[str] = field(default_factory=Counter)
    marked: Counter[str] = field(default_factory=Counter)
    approximate: set[str] = field(default_factory=set)
    _samples: list[tuple[int, int, dict[str, Any]]] = field(default_factory=list)
    _last_document: str | None = None

    @property
    def samples(self) -> list[dict[str, Any]]:
        return [row for _, _, row in self._samples]

    def rate(self, column: str) -> float | None:
        return self.marked[column] / self.judged[column] if self.judged[column] else None

    def commonest(self, name: str, count: int) -> list[tuple[str, int]]:
        return sorted(self.counts.get(name, {}).items(), key=lambda item: (-item[1], item[0]))[:count]

    def add(self, batch: Batch) -> None:
        """Batches must come in the corpus's order."""
        if not len(batch):
            return
        self._count_documents(batch)
        self._sample(batch)
        self.sentences += len(batch)
        self.words += batch.word_count
        self.lengths.update(np.diff(batch.offsets).tolist())
        for column in ("upos", "xpos", "deprel"):
            if batch.has(column):
                self._count(column, batch.words[column])
        for column in ("ezafe", "unknown"):
            self.judged[column] += int((batch.numbers(column) >= 0).sum())
            self.marked[column] += int((batch.numbers(column) == 1).sum())
        if batch.has("lemma"):
            self._count("content_lemmas", batch.words["lemma"].filter(_is_content_word(batch)))
        self._count("unknown_words", batch.words["form"].filter(batch.numbers("unknown") == 1))
        self._count("ezafe_phrases", _ezafe_phrases(batch))

    def _count(self, name: str, values: pa.Array) -> None:
        found = pc.value_counts(values.drop_null())
        counter = self.counts.setdefault(name, Counter())
        labels = found.field("values").cast(pa.string()).to_pylist()
        counter.update(dict(zip(labels, found.field("counts").to_pylist(), strict=True)))
        if len(counter) > _MOST_KEPT:
            self.counts[name] = Counter(dict(counter.most_common(_MOST_KEPT // 2)))
            self.approximate.add(name)

    def _count_documents(self, batch: Batch) -> None:
        if batch.has("doc_id"):
            ids = batch.sentences["doc_id"]
            changes = pc.sum(pc.not_equal(ids[1:], ids[:-1]), min_count=0).as_py()
            self.documents += changes + (ids[0].as_py() != self._last_document)
            self._last_document = ids[-1].as_py()

    def _sample(self, batch: Batch) -> None:
        """Sentences that fit the page and have an Ezafe come first. A scrambled position breaks ties."""
        lengths, positions = np.diff(batch.offsets), self.sentences + np.arange(len(batch))
        with_ezafe = (
            np.bincount(batch.sentence_of_word[batch.numbers("ezafe") == 1], minlength=len(batch)) > 0
        )
        misfit = 2 * np.abs(lengths - lengths.clip(*_SAMPLE_LENGTHS)).astype(np.int64) + ~with_ezafe
        ranks = (misfit << 24) + ((positions + 1) * 10_368_889) % (1 << 24)
        drawable = np.flatnonzero((lengths > 0) & (lengths <= _LONGEST_DRAWN))
        best = drawable[np.argsort(ranks[drawable], kind="stable")[: self.sample_count]]
        rows = batch.take(best).to_arrow().to_pylist()
        self._samples += zip(ranks[best].tolist(), positions[best].tolist(), rows, strict=True)
        self._samples = sorted(self._samples, key=lambda sample: sample[:2])[: self.sample_count]


def _is_content_word(batch: Batch) -> np.ndarray:
    codes, tags = batch.strings("upos")
    return np.array([*(tag in _CONTENT_TAGS for tag in tags.to_pylist()), True])[codes]


def _ezafe_phrases(batch: Batch) -> pa.Array:
    """Each run of words that carry an Ezafe, with the word that ends it."""
    links = batch.numbers("ezafe") == 1
    links[batch.offsets[1:][np.diff(batch.offsets) > 0] - 1] = False
    linked = np.roll(links, 1)
    lengths = np.flatnonzero(linked & ~links) - np.flatnonzero(links & ~linked) + 1
    words = batch.words["form"].filter(links | linked).cast(pa.string())
    return pc.binary_join(pa.ListArray.from_arrays(offsets_from(lengths), words), " ")
