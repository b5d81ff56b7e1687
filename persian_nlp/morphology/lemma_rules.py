"""What a corpus teaches of lemmas in any language: affix rules, the lemmas of seen words, and counts."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import takewhile
from operator import eq
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import hash_bytes, hash_strings, mix, mix_arrays, utf8_buffers
from persian_nlp.learning.index import build_index, find, find_all, short_keys
from persian_nlp.morphology.edits import REST, UNCHANGED, ScriptTable, edit_script

_LONGEST_PREFIX, _LONGEST_SUFFIX = 4, 7
_SHORTEST_KEPT = 2
_MIN_RULE_WORDS = 2
_MAX_SCRIPTS = 6  # for one word, or one pair of affixes
_MAX_PROPOSALS = 24
_WHOLE_WORD, _PREFIX_ONLY = 1, 2
SEEN = 1  # the rule of a lemma that this very word had in training
# The counts that are kept. A lemma's is a plain count; the others also tell its share of the word's lemmas.
COUNTED = ("word", "word_tag", "word_detail", "foreign_word", "lemma", "lemma_tag")


class Example(NamedTuple):
    word: str
    tag: str
    detail: int  # see `TaggedWords`
    lemma: str
    foreign: bool  # from a corpus with other conventions


class LemmaRules:
    def __init__(self, arrays: Mapping[str, Any]) -> None:
        self.scripts = arrays["scripts"]["script"].combine_chunks()
        self._rules = (build_index(arrays["rule_keys"]), arrays["rule_groups"], arrays["rule_scripts"])
        self._count_slots, self._counts = build_index(arrays["count_keys"]), arrays["counts"]

    def propose(self, spellings: pa.Array, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Edits for `count` words, and a hash of each one's rule, which is 0 for no change.

        `spellings` holds the words, and may go on with the same words in lower case.
        """
        return _propose(*utf8_buffers(spellings), count, *self._rules)

    def counts(
        self, words: np.ndarray, tags: np.ndarray, details: np.ndarray, lemmas: np.ndarray
    ) -> dict[str, np.ndarray]:
        """Coarse training counts for these hashes, by the names in `COUNTED`."""
        keys = _count_keys(words, tags, details, lemmas)
        return {f"seen_{name}": self._counts[find_all(self._count_slots, keys[name])] for name in COUNTED}


def learn_rules(examples: Counter[Example], scripts: ScriptTable) -> dict[str, Any]:
    """The arrays of `LemmaRules`."""
    triggers: dict[tuple[str, str | int], Counter[str]] = defaultdict(Counter)
    for example, count in examples.items():
        if example.word != example.lemma:
            triggers[example.word, _WHOLE_WORD][_script(example.word, example.lemma)] += count
    pairs = dict.fromkeys((example.word, example.lemma) for example in examples if not example.foreign)
    for rule, count in Counter(_affix_rule(*pair) for pair in pairs).items():
        if rule and count >= _MIN_RULE_WORDS:
            prefix, suffix, script = rule
            triggers[prefix, suffix][script] = count
            triggers[prefix, _PREFIX_ONLY].clear()
    groups = [[script for script, _ in found.most_common(_MAX_SCRIPTS)] for found in triggers.values()]
    seconds = hash_strings([str(second) for _, second in triggers])
    for row, (_, second) in enumerate(triggers):
        seconds[row] = second if isinstance(second, int) else seconds[row]
    numbers = [scripts.number(script) for group in groups for script in group]
    return {
        "rule_keys": short_keys(mix_arrays(hash_strings([first for first, _ in triggers]), seconds)),
        "rule_groups": np.cumsum([0, *map(len, groups)], dtype=np.int32),
        "rule_scripts": np.array(numbers, np.int32),
        "scripts": scripts.to_arrow(),
        **_count_arrays(examples),
    }


_script = lru_cache(1 << 17)(edit_script)


@lru_cache(1 << 17)
def _affix_rule(word: str, lemma: str) -> tuple[str, str, str] | None:
    """The prefix and suffix that the word loses, and the script for what is left."""
    word = word.lower() if lemma.islower() else word
    if word == lemma:
        return None
    start, lemma_start, kept = 0, 0, sum(1 for _ in takewhile(bool, map(eq, word, lemma)))
    if kept < len(lemma) - 1:
        start, lemma_start, kept = SequenceMatcher(None, word, lemma).find_longest_match()
    if kept == len(word):
        kept -= 1  # a rule that only adds letters would fit every word
    prefix, suffix = word[:start], word[start + kept :]
    if kept < _SHORTEST_KEPT or len(prefix) > _LONGEST_PREFIX or len(suffix) > _LONGEST_SUFFIX:
        return None
    return prefix, suffix, lemma[:lemma_start] + REST + lemma[lemma_start + kept :]


def _count_keys(
    words: np.ndarray, tags: np.ndarray, details: np.ndarray, lemmas: np.ndarray
) -> dict[str, np.ndarray]:
    pairs = mix_arrays(words, lemmas)
    keys = (
        pairs,
        mix_arrays(pairs, tags),
        mix_arrays(details, pairs),
        mix_arrays(pairs, 0),
        lemmas,
        mix_arrays(tags, lemmas),
    )
    return dict(zip(COUNTED, keys, strict=True))


def _count_arrays(examples: Counter[Example]) -> dict[str, np.ndarray]:
    words, tags, lemmas = (hash_strings([example[field] for example in examples]) for field in (0, 1, 3))
    tags[[not example.tag for example in examples]] = 0  # as a null is hashed
    details = np.array([example.detail for example in examples], np.uint64)
    counts, foreign = np.array(list(examples.values()), int), np.array([e.foreign for e in examples], bool)
    keys = _count_keys(words, tags, details, lemmas)
    wholes = {"word": words, "word_tag": mix_arrays(words, tags), "foreign_word": words}
    wholes["word_detail"] = mix_arrays(words, details)
    stored_keys, values = [], [np.zeros(1)]
    for name in COUNTED:
        rows = foreign if name == "foreign_word" else ~foreign | (name not in wholes)
        total = _totals(keys[name][rows], counts[rows])
        value = 1 + np.minimum(np.log2(total), 3).astype(int)
        if name in wholes:
            value += 8 * (4 * total // _totals(wholes[name][rows], counts[rows])).astype(int)
        distinct, first = np.unique(short_keys(keys[name][rows]), return_index=True)
        stored_keys.append(distinct)
        values.append(value[first])
    return {"count_keys": np.concatenate(stored_keys), "counts": np.concatenate(values).astype(np.uint8)}


def _totals(keys: np.ndarray, counts: np.ndarray) -> np.ndarray:
    inverse = np.unique(keys, return_inverse=True)[1]
    return np.bincount(inverse, counts)[inverse]


@kernel
def _propose(
    data: np.ndarray,
    bounds: np.ndarray,
    count: int,
    slots: np.ndarray,
    groups: np.ndarray,
    scripts: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    edits = np.empty((count * _MAX_PROPOSALS, 4), np.int32)
    rules, used = np.empty(len(edits), np.uint64), 0
    for word in range(count):
        limit, written = used + _MAX_PROPOSALS, np.uint64(0)
        for spelling in range(word, len(bounds) - 1, count):
            first, last = bounds[spelling], bounds[spelling + 1]
            whole = hash_bytes(data, first, last)
            if whole == written or used == limit:
                break
            written = whole
            used = _add(edits, rules, used, spelling, 0, last - first, UNCHANGED, np.uint64(0))
            row = find(slots, mix(whole, _WHOLE_WORD))
            for index in range(groups[row - 1], groups[row] if row else 0):
                if used < limit:
                    used = _add(
                        edits, rules, used, spelling, 0, last - first, scripts[index], np.uint64(SEEN)
                    )
            start = first
            for _ in range(_LONGEST_PREFIX + 1):
                prefix, end = hash_bytes(data, first, start), last
                for _ in range(_LONGEST_SUFFIX + 1 if find(slots, mix(prefix, _PREFIX_ONLY)) else 0):
                    if end <= start + 1:
                        break
                    key = mix(prefix, hash_bytes(data, end, last))
                    row = find(slots, key)
                    for index in range(groups[row - 1], groups[row] if row else 0):
                        if used < limit:
                            script = scripts[index]
                            used = _add(
                                edits,
                                rules,
                                used,
                                spelling,
                                start - first,
                                end - first,
                                script,
                                mix(key, script),
                            )
                    end = _next_letter(data, end, -1, last)
                start = _next_letter(data, start, 1, last)
    return edits[:used], rules[:used]


@step
def _add(
    edits: np.ndarray,
    rules: np.ndarray,
    row: int,
    word: int,
    start: int,
    end: int,
    script: int,
    rule: np.uint64,
) -> int:
    edits[row, 0], edits[row, 1], edits[row, 2], edits[row, 3], rules[row] = word, start, end, script, rule
    return row + 1


@step
def _next_letter(data: np.ndarray, position: int, direction: int, last: int) -> int:
    position = min(position + direction, last)
    while position < last and data[position] & 0xC0 == 0x80:
        position += direction
    return position
