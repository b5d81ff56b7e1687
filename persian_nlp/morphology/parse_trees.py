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
    codes, starts, ends, offsets, word_keys = letters
    nodes = np.empty((len(word_keys) * _MAX_NODES, _APART + 1), np.int32)
    keys, bounds = np.empty(len(nodes), np.uint64), np.empty(len(offsets), np.int32)
    # Most rules fail on a word's last letter, which is quicker to test in an array of its own.
    endings = np.empty(len(rules), np.int32)
    for rule in range(len(rules)):
        length = rules[rule, g.PREFIX_LENGTH] + rules[rule, g.SUFFIX_LENGTH]
        endings[rule] = (
            rules[rule, g.LETTERS + length - 1] if rules[rule, g.SUFFIX_LENGTH] else -rules[rule, g.LETTERS]
        )
    bounds[0] = count = 0
    for word in range(len(word_keys)):
        node, limit = count, count + _MAX_NODES
        _set(nodes[count], word, -1, -1, offsets[word], offsets[word + 1], 0, 0)
        keys[count] = word_keys[word]
        count += 1
        while node < count:
            first, last, made_by = nodes[node, _FIRST], nodes[node, _LAST], nodes[node, _RULE]
            closed = last - first <= _SHORTEST_STEM or (made_by >= 0 and rules[made_by, g.RESTORES])
            for rule in range(0 if closed else len(rules)):
                if endings[rule] != codes[last - 1] and endings[rule] != -codes[first]:
                    continue
                if (
                    count < limit
                    and _fits(rules[rule], codes, first, last)
                    and not _pruned(nodes, node, rules, rule)
                ):
                    start, end = first + rules[rule, g.PREFIX_LENGTH], last - rules[rule, g.SUFFIX_LENGTH]
                    apart = ends[start - 1] < starts[start] if start > first else ends[end - 1] < starts[end]
                    _set(nodes[count], word, node, rule, start, end, nodes[node, _DEPTH] + 1, apart)
                    keys[count] = span_key(codes, start, end, rules[rule, g.RESTORES])
                    count += 1
            node += 1
        bounds[word + 1] = count
    return nodes[:count], keys[:count], bounds


@step
def _set(
    node: np.ndarray, word: int, parent: int, rule: int, first: int, last: int, depth: int, apart: int
) -> None:
    node[_WORD], node[_PARENT], node[_RULE], node[_DEPTH] = word, parent, rule, depth
    node[_FIRST], node[_LAST], node[_APART] = first, last, apart


@step
def _fits(rule: np.ndarray, codes: np.ndarray, first: int, last: int) -> bool:
    before, after = rule[g.PREFIX_LENGTH], rule[g.SUFFIX_LENGTH]
    if last - first - before - after < _SHORTEST_STEM:
        return False
    for index in range(before + after):
        position = first + index if index < before else last - after + index - before
        if codes[position] != rule[g.LETTERS + index]:
            return False
    return rule[g.TOUCHES] & letter_class(codes[last - after - 1]) != 0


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
