"""Lets corpora with other conventions teach the house scheme, as sets of house labels that may be right."""

from __future__ import annotations

from collections import Counter, defaultdict

import numpy as np

from persian_nlp.learning.data import Corpus
from persian_nlp.records import Batch
from persian_nlp.tagging.tagset import Tag, distinct_tags

_SAME_SCHEME_SHARE = 0.95
_SETTLED_COUNT = 3
# Where a corpus never uses a tag, its words hide under these.
_MERGED_INTO = {"PROPN": ("NOUN", "ADJ"), "AUX": ("VERB",), "SCONJ": ("CCONJ",), "SYM": ("PUNCT", "X")}


def split_by_scheme(corpora: list[Corpus]) -> tuple[list[Corpus], list[Corpus]]:
    """The corpora whose tags are the first one's, and the others."""
    house: list[Corpus] = []
    others: list[Corpus] = []
    house_tags: set[Tag] = set()
    for corpus in corpora:
        numbers, tags = distinct_tags(corpus.batch, ("upos", "xpos"))
        if not house or np.array([tag in house_tags for tag in tags])[numbers].mean() >= _SAME_SCHEME_SHARE:
            house.append(corpus)
            house_tags.update(tags)
        else:
            others.append(corpus)
    return house, others


class HouseScheme:
    """Knows which UPOS each word has in the house corpus, and numbers the label sets that it hands out."""

    def __init__(self, house: Batch, label_upos: list[str | None]) -> None:
        self._label_upos = label_upos
        self._sets: dict[tuple[int, ...], int] = {(label,): label for label in range(len(label_upos))}
        self._seen: dict[str, Counter[str]] = defaultdict(Counter)
        for word, upos in zip(house.values("norm"), house.values("upos"), strict=True):
            self._seen[word][upos] += 1

    def label_sets(self) -> np.ndarray:
        sets = np.zeros((len(self._sets), len(self._label_upos)), bool)
        for labels, number in self._sets.items():
            sets[number, list(labels)] = True
        return sets

    def translate(self, foreign: Batch) -> np.ndarray:
        """The number of each word's label set, or -1 where its tag says nothing about the house's."""
        pairs = list(zip(foreign.values("norm"), foreign.values("upos"), strict=True))
        unused = set(self._label_upos) - {upos for _, upos in pairs}
        numbers = {pair: self._number(self._allowed(*pair, unused)) for pair in dict.fromkeys(pairs)}
        return np.array([numbers[pair] for pair in pairs], np.int32)

    def _allowed(self, word: str, upos: str | None, unused: set[str | None]) -> set[str | None]:
        if upos is None:
            return set()
        allowed: set[str | None] = {upos}
        allowed |= {tag for tag, hosts in _MERGED_INTO.items() if tag in unused and upos in hosts}
        seen = self._seen.get(word, Counter())
        if seen.total() >= _SETTLED_COUNT and not allowed & seen.keys():
            return set(seen)
        return allowed

    def _number(self, allowed: set[str | None]) -> int:
        labels = tuple(label for label, upos in enumerate(self._label_upos) if upos in allowed)
        return self._sets.setdefault(labels, len(self._sets)) if labels else -1
