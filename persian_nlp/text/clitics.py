"""Splits clitics from their hosts: candidates for each type, decided by the word and its neighbours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.facts import Facts, Features
from persian_nlp.learning.hashing import hash_strings
from persian_nlp.learning.linear import LinearModel
from persian_nlp.learning.type_cache import TypeCache
from persian_nlp.tables import read_table
from persian_nlp.text.characters import ZWNJ
from persian_nlp.text.decisions import Examples, learned_odds
from persian_nlp.text.vocabulary import CLASSES, COUNT, LISTED_COUNT, NOMINAL, VERB, Vocabulary
from persian_nlp.text.words import Words, bare, endings, joined, matches, word_keys

_OF_TYPE = [
    "rule",
    "clitic",
    "word",
    "host",
    "host clitic",
    "group host",
    "clitic zwnj",
    "clitic end1",
    "clitic end2",
    "clitic end3",
    "group end3",
    "group start2 host_classes",
    "group host_length",
    "word_classes",
    "clitic word_classes",
    "group host_classes",
    "clitic host_classes",
    "group word_listed host_classes",
    "word_classes word_listed_count",
    "group host_listed_count word_listed",
    "group host_count",
    "group word_count word_listed",
    "word_count host_count",
    "group ratio word_listed",
    "clitic ratio",
    "group host_family",
    "host_family word_listed",
    "group word_family",
    "host_family word_family",
    "group rival",
    "group verb_family",
]
_IN_CONTEXT = [
    "group after",
    "clitic after",
    "group before",
    "clitic before",
    "word after",
    "word before",
    "clitic after_classes",
    "group after_classes word_listed",
    "group before_classes",
    "clitic is_last host_classes",
    "clitic is_last word_classes",
    "group is_last",
]
# Treebanks split by different conventions, so these have a weight for each. The first one's is used.
_TYPE_FEATURES = Features(
    [*_OF_TYPE, "source clitic", "source host clitic", "source group host", "source clitic word_classes"]
)
_CONTEXT_FEATURES = Features(_IN_CONTEXT)

_LONE_LETTER = f"{ZWNJ}.$"  # no host ends so: کرده‌است is not کرده‌ا and ست
_AGAINST, _FOR, _SURE = range(3)
_RULE_ODDS = np.array([-2, 1, 5], np.float32)
_BEYOND_CONTEXT = -5.0  # log-odds from which no neighbour will bring a split back
# Endings whose presence in the vocabulary shows that a word is a noun, or a verb.
_NOMINAL_ENDINGS = ("ش", "م", "ت", "شان", "ها", "های", "ی")
_VERB_ENDINGS = ("ند", "یم", "ن", "د")


class Clitic(NamedTuple):
    pieces: tuple[str, ...]
    group: int
    host: str
    unless: str
    odds: str


class _Candidates(NamedTuple):
    types: np.ndarray
    clitics: np.ndarray
    facts: Facts


def clitics_of(lang: str) -> list[Clitic]:
    rows = [row for row in read_table(__file__, "clitics.tsv") if row["language"] == lang]
    return [
        Clitic(tuple(chain.split("+")), group, row["host"], row["unless"] or _LONE_LETTER, row["odds"])
        for group, row in enumerate(rows)
        for chain in row["clitics"].split()
    ]


class CliticSplitter:
    def __init__(self, lang: str, vocabulary: Vocabulary, model: LinearModel | None = None) -> None:
        self._clitics = clitics_of(lang)
        self._vocabulary, self._model = vocabulary, model
        self._endings = ["".join(clitic.pieces) for clitic in self._clitics]
        self._groups = np.array([clitic.group for clitic in self._clitics], np.int32)
        # For each chain of clitics, the number of letters from each of its cuts to the end.
        tails = [[len("".join(c.pieces[cut:])) for cut in range(len(c.pieces))] for c in self._clitics]
        self.tail_lengths = pa.array(tails, pa.list_(pa.int32()))
        self._ids = hash_strings(["+".join(clitic.pieces) for clitic in self._clitics])
        self._cache = TypeCache()

    def splits(self, text: Words) -> tuple[np.ndarray, np.ndarray]:
        """The indices of the words that end in a clitic, and each one's index in `tail_lengths`."""
        rows, (log_odds, clitics, *columns) = self._cache.lookup(
            hash_strings(text.types), lambda new: self._describe(text.types.take(new))
        )
        places = np.flatnonzero((log_odds[rows] > _BEYOND_CONTEXT).take(text.codes))
        own = rows[text.codes[places]]
        total = log_odds[own]
        if self._model is not None:
            keys, classes, host_classes = columns
            rows = np.append(rows, 0)
            facts = self._word_facts(keys[own], classes[own], clitics[own]) | {
                "host_classes": host_classes[own]
            }
            total += learned_odds(
                _CONTEXT_FEATURES, self._model, facts | _context(text, places, keys[rows], classes[rows])
            )
        return places[total > 0], clitics[own[total > 0]]

    def examples(self, text: Words, answers: Sequence[tuple[str, ...]], source: int) -> Examples:
        """`answers` has the words that each token was split into, but for the first."""
        words = pc.utf8_lower(text.types)
        types, clitics, facts = self._candidates(words)
        order = np.argsort(types, kind="stable")
        bounds = np.searchsorted(types[order], np.arange(len(words) + 1)).astype(np.int32)
        of_words = pa.ListArray.from_arrays(bounds, order).take(text.codes)
        chosen, places = np.array(of_words.flatten()), np.array(of_words.value_parent_indices())
        keys, classes = np.append(word_keys(words), np.uint64(0)), np.append(self._classes(words), 0)
        facts = {name: values[chosen] for name, values in facts.items()} | _context(
            text, places, keys, classes
        )
        facts["source"] = np.full(len(places), source)
        right = self._are_right(clitics[chosen], [answers[place] for place in places])
        features = np.hstack([_TYPE_FEATURES.of(facts), _CONTEXT_FEATURES.of(facts)])
        importance = np.full(len(places), 1.0 if source else 2.0)
        return Examples(features, _RULE_ODDS[facts["rule"]], right, importance)

    def _are_right(self, clitics: np.ndarray, answers: Sequence[tuple[str, ...]]) -> np.ndarray:
        """Other treebanks' further cuts are ignored, and so is the side on which they put a linking ی."""
        chains = [_without_glide(clitic.pieces) for clitic in self._clitics]
        right = np.zeros(len(clitics), bool)
        for case, answer in enumerate(answers):
            tails = (_without_glide(answer[cut:]) for cut in range(len(answer)))
            right[case] = chains[clitics[case]] == next((tail for tail in tails if tail in chains), None)
        return right

    def _classes(self, words: pa.Array) -> np.ndarray:
        return self._vocabulary.of(words)[:, CLASSES]

    def _describe(self, words: pa.Array) -> list[np.ndarray]:
        """The likeliest split of each type, and what its context features need."""
        words = pc.utf8_lower(words)
        types, clitics, facts = self._candidates(words)
        scores = _RULE_ODDS[facts["rule"]]
        if self._model is not None:
            scores += learned_odds(_TYPE_FEATURES, self._model, {**facts, "source": np.zeros(len(types))})
        order = np.argsort(-scores, kind="stable")
        split, best = np.unique(types[order], return_index=True)
        log_odds = np.full(len(words), -np.inf, np.float32)
        chosen, host_classes = np.zeros((2, len(words)), np.uint8)
        log_odds[split], chosen[split] = scores[order[best]], clitics[order[best]]
        host_classes[split] = facts["host_classes"][order[best]]
        return [log_odds, chosen, word_keys(words), self._classes(words), host_classes]

    def _candidates(self, words: pa.Array) -> _Candidates:
        types, clitics, hosts = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)], [words[:0]]
        last_letters = endings(words, 1)
        wanted_letters = hash_strings([ending[-1] for ending in self._endings])
        for number, (clitic, ending) in enumerate(zip(self._clitics, self._endings, strict=True)):
            found = np.flatnonzero(last_letters == wanted_letters[number])
            found = found[np.array(pc.ends_with(words.take(found), ending))]
            if not len(found):
                continue
            before = pc.utf8_slice_codeunits(words.take(found), 0, -len(ending))
            fitting = matches(before, clitic.host) & ~matches(before, clitic.unless)
            types.append(found[fitting])
            clitics.append(np.full(fitting.sum(), number))
            hosts.append(before.filter(fitting))
        found, numbers = np.concatenate(types), np.concatenate(clitics)
        return _Candidates(found, numbers, self._facts(words.take(found), pa.concat_arrays(hosts), numbers))

    def _word_facts(
        self, keys: np.ndarray, classes: np.ndarray, clitics: np.ndarray
    ) -> dict[str, np.ndarray]:
        return {
            "word": keys,
            "word_classes": classes,
            "word_listed": (classes & NOMINAL > 0) + 2 * (classes & VERB > 0),
            "clitic": self._ids[clitics],
            "group": self._groups[clitics],
        }

    def _facts(self, words: pa.Array, written_hosts: pa.Array, clitics: np.ndarray) -> Facts:
        hosts = pc.utf8_rtrim(written_hosts, ZWNJ)
        word, host = self._vocabulary.of(words), self._vocabulary.of(hosts)
        ratio = host[:, COUNT].astype(np.int16) - word[:, COUNT]
        odds = np.array([clitic.odds for clitic in self._clitics])[clitics]
        is_known = (host[:, CLASSES] & NOMINAL > 0) | (ratio > 2)
        lengths = np.array(pc.utf8_length(hosts))
        likely = (odds == "likely") & is_known & (word[:, CLASSES] == 0) & (lengths > 2)
        # خوشبختیم may be cut before the ی or after it.
        rivals = pc.if_else(
            pc.ends_with(hosts, "ی"), pc.utf8_slice_codeunits(hosts, 0, -1), joined(hosts, "ی")
        )
        rivalry = self._vocabulary.of(rivals)[:, COUNT].astype(np.int16) - host[:, COUNT]
        return self._word_facts(word_keys(words), word[:, CLASSES], clitics) | {
            "rule": np.where(odds == "sure", _SURE, np.where(likely, _FOR, _AGAINST)),
            "word_count": word[:, COUNT] // 2,
            "word_listed_count": word[:, LISTED_COUNT],
            "word_family": self._family(words, _NOMINAL_ENDINGS),
            "host": word_keys(hosts),
            "host_classes": host[:, CLASSES],
            "host_count": host[:, COUNT] // 2,
            "host_listed_count": host[:, LISTED_COUNT],
            "host_family": self._family(hosts, _NOMINAL_ENDINGS, but=words),
            "host_length": np.minimum(lengths, 7),
            "verb_family": self._family(hosts, _VERB_ENDINGS, but=words),
            "ratio": np.clip(ratio // 2, -4, 6),
            "rival": np.clip(rivalry // 3, -3, 3),
            "zwnj": np.array(pc.ends_with(written_hosts, ZWNJ)),
            "start2": hash_strings(pc.utf8_slice_codeunits(hosts, 0, 2)),
            **{f"end{letters}": endings(hosts, letters) for letters in (1, 2, 3)},
        }

    def _family(self, stems: pa.Array, suffixes: Sequence[str], but: pa.Array | None = None) -> np.ndarray:
        """With how many of the suffixes each stem was seen, the word in question apart."""
        stems, total = bare(stems), np.zeros(len(stems), np.uint8)
        excluded = np.uint64(0) if but is None else word_keys(but)
        for suffix in suffixes:
            keys = hash_strings(joined(stems, suffix))
            total += (self._vocabulary.words.lookup(keys)[:, COUNT] > 0) & (keys != excluded)
        return total


def _without_glide(pieces: tuple[str, ...]) -> tuple[str, ...]:
    return (pieces[0].removeprefix("ی") or "ی", *pieces[1:])


def _context(text: Words, places: np.ndarray, keys: np.ndarray, classes: np.ndarray) -> dict[str, np.ndarray]:
    """`keys` and `classes` are by type, with a last one for the edge of the sentence."""
    before, after = text.neighbours(places, -1), text.neighbours(places, 1)
    return {
        "before": keys[before],
        "after": keys[after],
        "before_classes": classes[before],
        "after_classes": classes[after],
        "is_last": (after < 0) | np.isin(keys[after], hash_strings(list(".!?؟؛»"))),
    }
