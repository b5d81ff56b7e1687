"""The features that rank a word's candidate lemmas: those of the tagged word, and those of its context."""

from __future__ import annotations

import numpy as np
import pyarrow as pa

from persian_nlp.kernels import kernel
from persian_nlp.learning.facts import Features
from persian_nlp.learning.hashing import hash_strings, mix, mix_arrays
from persian_nlp.records import Batch

# The pronoun clitic that follows a word counts as part of its tag.
_TAGS = ("upos", "xpos", "feats", "clitic")
WORD_FEATURES = Features(
    [
        "favoured same",
        "rule xpos feats",
        "rule upos lowered",
        "rule lemma_end2 upos",
        "same word_end3 upos",
        "word lemma",
        "same clitic word_end2",
        "same feats upos",
        "features feats known",
        "features upos agrees",
        "same word_kinds upos",
        "same word_frequency upos",
        "word lemma xpos",
        "seen_word same",
        "seen_word_tag same",
        "seen_word_detail",
        "seen_foreign_word seen_word same",
        "seen_lemma same upos",
        "seen_lemma_tag rule upos",
        "agrees favoured upos",
        "seen_word seen_word_tag upos",
        "pattern xpos known",
        "rule stem_kinds upos",
        "rule word_kinds upos",
        "rule ratio upos",
        "rule shape known",
        "rule gain",
        "same lemma_frequency lowered",
        "rule lemma_listed upos",
        "rule word_inflects upos",
    ]
)
CONTEXT_FEATURES = Features(
    [
        "change before_word",
        "change after_word",
        "change before_tag",
        "change after_tag",
        "change before_tag after_tag",
        "lemma before_word",
        "lemma before_tag",
        "lemma after_tag",
    ]
)


class TaggedWords:
    """A batch's words, grouped by spelling and tag. A group is called an entry.

    An entry's `detail` is a hash of its XPOS and its clitic.
    """

    def __init__(self, batch: Batch) -> None:
        self._offsets = batch.offsets
        self._columns = {name: batch.strings(name) for name in ("norm", "upos", "xpos", "feats")}
        codes, self.types = self._columns["norm"]
        tags, tag_names = self._columns["upos"]
        is_clitic = (batch.numbers("joined", 0) > 0) & (tags == tag_names.index("PRON").as_py())
        clitics = np.append(np.where(is_clitic[1:], codes[1:], -1), np.int32(-1))
        self._hashes = {
            name: np.append(hash_strings(values), np.uint64(0)) for name, (_, values) in self._columns.items()
        }
        self._columns["clitic"], self._hashes["clitic"] = (clitics, self.types), self._hashes["norm"]
        self.entry_of_word, self._firsts = _group(*(codes for codes, _ in self._columns.values()))
        self.type_of_entry = codes[self._firsts]
        self._tags = {name: self._hash_at(name, self._firsts) for name in _TAGS}
        self.keys = self._hashes["norm"][self.type_of_entry]
        for hashes in self._tags.values():
            self.keys = mix_arrays(self.keys, hashes)
        self.details = self._tags["detail"] = mix_arrays(self._tags["xpos"], self._tags["clitic"])

    def entries(self, chosen: np.ndarray) -> tuple[pa.Array, dict[str, np.ndarray]]:
        """The spellings of some entries, and the hashes of their tags."""
        tags = {name: hashes[chosen] for name, hashes in self._tags.items()}
        return self.types.take(self.type_of_entry[chosen]), tags

    def context(self, words: np.ndarray, changes: np.ndarray, lemmas: np.ndarray) -> dict[str, np.ndarray]:
        """Facts for each candidate of one of these words, given its `change_of` and its lemma's hash."""
        edges = np.zeros(len(self.entry_of_word) + 1, bool)
        edges[self._offsets] = True
        facts = {"change": changes, "lemma": lemmas}
        for side, shift, inside in (("before", -1, ~edges[words]), ("after", 1, ~edges[words + 1])):
            neighbours = words + shift * inside
            facts[f"{side}_word"] = self._hash_at("norm", neighbours) * inside
            tags = self._hash_at("upos", neighbours) + self._hash_at("xpos", neighbours)
            facts[f"{side}_tag"] = tags * inside
        return facts

    def _hash_at(self, column: str, words: np.ndarray) -> np.ndarray:
        return self._hashes[column][self._columns[column][0][words]]


def change_of(facts: dict[str, np.ndarray]) -> np.ndarray:
    """A hash of what a candidate does to a word of its class. For no change, of how the word ends."""
    rule = np.where(facts["same"], facts["lemma_end1"], facts["rule"] + facts["lowered"])
    return mix_arrays(rule, facts["upos"])


@kernel
def _group(
    norm: np.ndarray, upos: np.ndarray, xpos: np.ndarray, feats: np.ndarray, clitic: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Each word's entry, and each entry's first word. The entries of one type form a linked list."""
    types = 0
    for code in norm:
        types = max(types, code + 1)
    entry_of_word, heads = np.empty(len(norm), np.int32), np.empty(types + 1, np.int32)
    firsts, following = np.empty(len(norm), np.int32), np.empty(len(norm), np.int32)
    tags, count = np.empty(len(norm), np.uint64), 0
    for code in range(len(heads)):
        heads[code] = -1
    for word in range(len(norm)):
        tag, entry = mix(mix(upos[word], xpos[word]), mix(feats[word], clitic[word])), heads[norm[word]]
        while entry >= 0 and tags[entry] != tag:
            entry = following[entry]
        if entry < 0:
            entry, count = count, count + 1
            firsts[entry], tags[entry], following[entry] = word, tag, heads[norm[word]]
            heads[norm[word]] = entry
        entry_of_word[word] = entry
    return entry_of_word, firsts[:count]
