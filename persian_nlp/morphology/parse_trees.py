"""Grows the pruned parse trees of many words at once, as rows of one array."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from persian_nlp.kernels import kernel, step
from persian_nlp.morphology import grammar as g
from persian_nlp.morphology.letters import Letters, letters_of, span_key
from persian_nlp.morphology.patterns import letter_class

_MAX_NODES = 96
_SHORTEST_STEM = 2
_WORD, _PARENT, _RULE, _FIRST, _LAST, _DEPTH, _APART = range(7)


class Forest(NamedTuple):
    """A node is a rule, and the stem that it leaves of its parent's stem. A root has the rule -1."""

    word: np.ndarray
    parent: np.ndarray
    rule: np.ndarray
    first: np.ndarray  # the stem, as a span of `letters`
    last: np.ndarray
    depth: np.ndarray
    apart: np.ndarray  # whether a half space parts the affix from the stem
    keys: np.ndarray  # of the stem
    bounds: np.ndarray  # where each word's nodes start, with its root
    letters: Letters


def grow(words: pa.Array, grammar: g.Grammar) -> Forest:
    letters = letters_of(words, tanwin=True)
    nodes, keys, bounds = _grow(tuple(letters), grammar.table)
    word, parent, rule, first, last, depth, apart = np.ascontiguousarray(nodes.T)
    return Forest(word, parent, rule, first, last, depth, apart, keys, bounds, letters)


@kernel
def _grow(letters: tuple[np.ndarray, ...], rules: np.ndarray) -> tuple[np.ndarray, ...]:
    codes, _, _, offsets, word_keys = letters
    nodes = np.empty((len(word_keys) * _MAX_NODES, _APART + 1), np.int32)
    keys, bounds = np.empty(len(nodes), np.uint64), np.empty(len(offsets), np.int32)
    # Most rules fail on one letter: the last of the suffix, or else the first of the prefix, here negated.
    cues = np.empty(len(rules), np.int32)
    for rule in range(len(rules)):
        last_letter = g.LETTERS + rules[rule, g.PREFIX_LENGTH] + rules[rule, g.SUFFIX_LENGTH] - 1
        cues[rule] = rules[rule, last_letter] if rules[rule, g.SUFFIX_LENGTH] else -rules[rule, g.LETTERS]
    bounds[0] = count = 0
    for word in range(len(word_keys)):
        node = count
        _set(nodes[node], word, -1, -1, offsets[word], offsets[word + 1], 0, 0)
        count += 1
        while node < count:
            made_by = nodes[node, _RULE]
            restored = rules[made_by, g.RESTORES] if made_by >= 0 else 0
            keys[node] = span_key(codes, nodes[node, _FIRST], nodes[node, _LAST], restored)
            if not restored and nodes[node, _LAST] - nodes[node, _FIRST] > _SHORTEST_STEM:
                count = _add_children(nodes, node, count, bounds[word] + _MAX_NODES, letters, rules, cues)
            node += 1
        bounds[word + 1] = count
    return nodes[:count], keys[:count], bounds


@step
def _add_children(
    nodes: np.ndarray,
    node: int,
    count: int,
    limit: int,
    letters: tuple[np.ndarray, ...],
    rules: np.ndarray,
    cues: np.ndarray,
) -> int:
    codes, starts, ends, _, _ = letters
    first, last = nodes[node, _FIRST], nodes[node, _LAST]
    for rule in range(len(rules)):
        if cues[rule] != codes[last - 1] and cues[rule] != -codes[first]:
            continue
        start, end = first + rules[rule, g.PREFIX_LENGTH], last - rules[rule, g.SUFFIX_LENGTH]
        if count == limit or end - start < _SHORTEST_STEM:
            continue
        if _fits(rules[rule], codes, first, end) and not _pruned(nodes, node, rules, rule):
            cut = start if start > first else end
            _set(
                nodes[count],
                nodes[node, _WORD],
                node,
                rule,
                start,
                end,
                nodes[node, _DEPTH] + 1,
                ends[cut - 1] < starts[cut],
            )
            count += 1
    return count


@step
def _set(
    node: np.ndarray, word: int, parent: int, rule: int, first: int, last: int, depth: int, apart: int
) -> None:
    node[_WORD], node[_PARENT], node[_RULE], node[_DEPTH] = word, parent, rule, depth
    node[_FIRST], node[_LAST], node[_APART] = first, last, apart


@step
def _fits(rule: np.ndarray, codes: np.ndarray, first: int, stem_end: int) -> bool:
    before = rule[g.PREFIX_LENGTH]
    for index in range(before + rule[g.SUFFIX_LENGTH]):
        position = first + index if index < before else stem_end + index - before
        if codes[position] != rule[g.LETTERS + index]:
            return False
    return rule[g.TOUCHES] & letter_class(codes[stem_end - 1]) != 0


@step
def _pruned(nodes: np.ndarray, parent: int, rules: np.ndarray, rule: int) -> bool:
    """The paper's three prunings: a useless tag, a repeated affix, and affixes in a wrong order."""
    outer = nodes[parent, _RULE]
    if (
        outer >= 0
        and rules[outer, g.STEM] != rules[rule, g.TAG]
        and rules[outer, g.STEM] != rules[rule, g.CATEGORY]
    ):
        return True
    while outer >= 0:
        for side in range(g.PREFIX, g.SUFFIX + 1):
            if rules[rule, side] and rules[rule, side] == rules[outer, side]:
                return True
        if rules[rule, g.GROUPS] & rules[outer, g.FORBIDS]:
            return True
        parent = nodes[parent, _PARENT]
        outer = nodes[parent, _RULE]
    return False
