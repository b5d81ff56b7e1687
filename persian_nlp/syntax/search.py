"""Beam search over arc-standard transitions, and the perceptron update that trains it.

Transitions carry no label, so a feature has just three weights and the table fits in the processor's cache.
Features index it by their hash alone, and training absorbs the clashes. Templates are grouped by how deep
in the stack they look, and each group's sum is remembered, because rival parses mostly differ deep down.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import mix
from persian_nlp.syntax.attributes import CONJUNCTION, CONJUNCTIONS, LAST_MARKER, STOPS, TAG, UPOS, VERBS
from persian_nlp.syntax.templates import MAX_TERMS, Templates, compile_templates, feature_hash, fill_terms

SHIFT, LEFT_ARC, RIGHT_ARC = ACTIONS = range(3)
_MEMO_ROWS = 256
_NEVER, _FAR = -(1 << 62), 1 << 60
_MARKED = len(UPOS) + 1

# A state is a row that describes the subtree on top of the stack, and points to the state that holds the
# one below. _LEFT and _RIGHT are its outermost dependents, and _LEFTS and _RIGHTS sets of their kinds.
_PREVIOUS, _ACTION, _SCORE, _GOLD, _STACK_HASH, _SUBTREE_HASH, _BELOW, _NEXT = range(8)
_WORD, _FIRST, _LEFT, _LEFT2, _RIGHT, _RIGHT2, _MARKER, _LEFTS, _RIGHTS = range(8, 17)
_FIELDS = 17

_SUBTREE = ("", "_first", "_left", "_left2", "_right", "_right2", "_marker", "_lefts", "_rights")
INPUTS = (
    *(f"s{depth}{part}" for depth in range(3) for part in _SUBTREE),
    *("s3", "b0", "b1", "b2", "distance", "s0_length", "between"),
)
_DEEPER = 3 * len(_SUBTREE)
_INPUT_COUNT = len(INPUTS)


Groups = tuple[Templates, ...]


def group_templates(templates: Sequence[str]) -> Groups:
    """Those that see only the top of the stack and the buffer, those that see s1 too, and the rest."""

    def depth(template: str) -> int:
        terms = template.split()
        if any(term.startswith(("s2", "s3")) for term in terms):
            return 2
        return any(term.startswith(("s1", "distance", "between")) for term in terms)

    return tuple(compile_templates([t for t in templates if depth(t) == d], INPUTS) for d in range(3))


@step
def bucket(distance: int) -> int:
    return distance if distance < 5 else 5 if distance < 7 else 6 if distance < 11 else 7


@step
def between(words: np.ndarray, first: int, last: int) -> int:
    """A code for how many verbs, stops and conjunctions stand between two words."""
    code = 0
    for column in (VERBS, STOPS, CONJUNCTIONS):
        code = 3 * code + min(int(np.int64(words[last - 1, column]) - words[first, column]), 2)
    return code


@step
def kind_bit(words: np.ndarray, word: int, marker: int, coordinated: bool) -> int:
    """A bit for what kind of dependent a subtree is, which stands in for the label that it will get."""
    if coordinated:
        return 1 << _MARKED
    if marker:
        return 1 << (_MARKED + 2 * int(np.int64(words[marker, TAG])) - (marker < word))
    return 1 << int(np.int64(words[word, TAG]))


@step
def _describe(example: np.ndarray, states: np.ndarray, state: int, words: np.ndarray, end: int) -> None:
    top = state
    for depth in range(3):
        for part in range(_FIELDS - _WORD):
            example[depth * (_FIELDS - _WORD) + part] = states[top, _WORD + part]
        top = states[top, _BELOW]
    example[_DEEPER] = states[top, _WORD]
    following = states[state, _NEXT]
    for ahead in range(3):
        example[_DEEPER + 1 + ahead] = following + ahead if following + ahead < end else 0
    s0, s1 = states[state, _WORD], states[states[state, _BELOW], _WORD]
    example[_DEEPER + 4] = bucket(s0 - s1) if s1 else 0
    example[_DEEPER + 5] = bucket(following - states[state, _FIRST]) if s0 else 0
    example[_DEEPER + 6] = between(words, s1, s0) if s1 else 0


@step
def _advance(states: np.ndarray, new: int, old: int, action: int, words: np.ndarray) -> None:
    under = states[old, _BELOW]
    if action == SHIFT:
        for field in range(_LEFT, _FIELDS):
            states[new, field] = 0
        states[new, _WORD] = states[new, _FIRST] = states[old, _NEXT]
        states[new, _BELOW], states[new, _NEXT] = old, states[old, _NEXT] + 1
    else:
        head, dependent = (old, under) if action == LEFT_ARC else (under, old)
        outer, kinds = (_LEFT, _LEFTS) if action == LEFT_ARC else (_RIGHT, _RIGHTS)
        for field in range(_WORD, _FIELDS):
            states[new, field] = states[head, field]
        word = states[dependent, _WORD]
        states[new, outer + 1], states[new, outer] = states[head, outer], word
        coordinated = states[dependent, _LEFTS] >> CONJUNCTION & 1 == 1
        states[new, kinds] |= kind_bit(words, word, states[dependent, _MARKER], coordinated)
        if 0 < words[word, TAG] <= LAST_MARKER:
            states[new, _MARKER] = word
        states[new, _FIRST] = states[under, _FIRST]
        states[new, _BELOW], states[new, _NEXT] = states[under, _BELOW], states[old, _NEXT]
    states[new, _PREVIOUS], states[new, _ACTION] = old, action
    top = mix(states[new, _WORD] << 32 | states[new, _RIGHT], states[new, _LEFT] << 32 | states[new, _FIRST])
    states[new, _STACK_HASH] = mix(
        states[states[new, _BELOW], _STACK_HASH], top + np.uint64(states[new, _NEXT])
    )
    rest = mix(
        states[new, _LEFT2] << 32 | states[new, _RIGHT2], states[new, _LEFTS] << 32 | states[new, _RIGHTS]
    )
    states[new, _SUBTREE_HASH] = mix(top + rest, states[new, _MARKER] << 32 | states[new, _NEXT])


@step
def _gold_action(states: np.ndarray, state: int, gold: np.ndarray, last_dependent: np.ndarray) -> int:
    s0, s1 = states[state, _WORD], states[states[state, _BELOW], _WORD]
    if s1 and gold[s1] == s0:
        return LEFT_ARC
    if s1 and gold[s0] == s1 and last_dependent[s0] < states[state, _NEXT]:
        return RIGHT_ARC
    return SHIFT


@kernel
def _search(
    states: np.ndarray,
    words: np.ndarray,
    start: int,
    end: int,
    groups: Groups,
    table: np.ndarray,
    width: int,
    margin: int,
    gold: np.ndarray,
    last_dependent: np.ndarray,
) -> None:
    """Fill `width + 1` states for each step, the best first.

    Without `gold` heads, a state more than `margin` behind the best is dropped. With them, a wrong arc gets
    `margin` as a head start, and the last state of each step follows the gold path.
    """
    training, lanes = len(gold) > 0, width + 1
    example, values = np.zeros(_INPUT_COUNT, np.int64), np.zeros(MAX_TERMS, np.uint64)
    candidates, memo = np.empty(3 * lanes, np.int64), np.zeros((_MEMO_ROWS, 4), np.int64)
    for state in (0, width):
        for field in range(_FIELDS):
            states[state, field] = 0
        states[state, _NEXT], states[state, _GOLD] = start, 1
    alive = 1
    for time in range(2 * (end - start) - 1):
        base = time * lanes
        for member in range(alive + training):
            lane = member if member < alive else width
            state = base + lane
            shift, left, right = _score(states, state, words, end, groups, table, memo, example, values)
            s0, s1 = states[state, _WORD], states[states[state, _BELOW], _WORD]
            candidates[3 * lane + SHIFT] = shift if states[state, _NEXT] < end else _NEVER
            candidates[3 * lane + LEFT_ARC] = left if s1 else _NEVER
            candidates[3 * lane + RIGHT_ARC] = right if s1 else _NEVER
            if training and s1:
                candidates[3 * lane + LEFT_ARC] += margin * (gold[s1] != s0)
                candidates[3 * lane + RIGHT_ARC] += margin * (gold[s0] != s1)
        correct = -1
        if training:
            correct = _gold_action(states, base + width, gold, last_dependent)
            _advance(states, base + lanes + width, base + width, correct, words)
            states[base + lanes + width, _SCORE] = candidates[3 * width + correct]
            states[base + lanes + width, _GOLD] = 1
        reach = _FAR if training else margin
        alive = _keep_best(states, base, lanes, candidates, 3 * alive, reach, correct, words)


@step
def _score(
    states: np.ndarray,
    state: int,
    words: np.ndarray,
    end: int,
    groups: Groups,
    table: np.ndarray,
    memo: np.ndarray,
    example: np.ndarray,
    values: np.ndarray,
) -> tuple[int, int, int]:
    """What the state's score would be after each action."""
    shift = left = right = states[state, _SCORE]
    key, subtree, described = np.uint64(0), state, False
    for depth in range(3):
        key = mix(key, states[subtree, _SUBTREE_HASH])
        subtree = states[subtree, _BELOW]
        key += np.uint64(states[subtree, _WORD] if depth == 2 else 0)
        slot = key % np.uint64(_MEMO_ROWS)
        if memo[slot, 3] != np.int64(key):
            if not described:
                _describe(example, states, state, words, end)
                described = True
            fill_terms(values, groups[depth], words, example)
            memo[slot, 0], memo[slot, 1], memo[slot, 2] = _sum_weights(values, groups[depth].terms, table)
            memo[slot, 3] = key
        shift, left, right = shift + memo[slot, 0], left + memo[slot, 1], right + memo[slot, 2]
    return shift, left, right


@step
def _sum_weights(values: np.ndarray, terms: np.ndarray, table: np.ndarray) -> tuple[int, int, int]:
    shift = left = right = 0
    for template in range(len(terms)):
        # No template is empty, but an early exit keeps LLVM from using gathers, which are slower.
        if not terms[template, 0]:
            break
        row = _row(values, terms, template, len(table))
        shift, left, right = shift + table[row, 0], left + table[row, 1], right + table[row, 2]
    return shift, left, right


@step
def _row(values: np.ndarray, terms: np.ndarray, template: int, size: int) -> np.uint64:
    return (feature_hash(values, terms, template) >> np.uint64(32)) * np.uint64(size) >> np.uint64(32)


@step
def _keep_best(
    states: np.ndarray,
    base: int,
    lanes: int,
    candidates: np.ndarray,
    count: int,
    margin: int,
    correct: int,
    words: np.ndarray,
) -> int:
    """Make the next step's states. Of those whose stacks look alike only the best stays, to keep variety."""
    kept, floor = 0, _NEVER
    while kept < lanes - 1:
        best, score = 0, _NEVER
        for candidate in range(count):
            if candidates[candidate] > score:
                best, score = candidate, candidates[candidate]
        if score <= floor:
            break
        floor = max(floor, score - margin)
        candidates[best] = _NEVER
        old, new = base + best // 3, base + lanes + kept
        _advance(states, new, old, best % 3, words)
        states[new, _SCORE], states[new, _GOLD] = score, states[old, _GOLD] and best % 3 == correct
        distinct = True
        for other in range(base + lanes, new):
            distinct &= states[other, _STACK_HASH] != states[new, _STACK_HASH]
        kept += distinct
    return kept


@kernel
def parse(
    words: np.ndarray, offsets: np.ndarray, groups: Groups, table: np.ndarray, width: int, margin: int
) -> np.ndarray:
    """Each word's head in the best projective tree found, as in a `Forest`."""
    heads, longest = np.zeros(len(words), np.int32), 1
    for sentence in range(len(offsets) - 1):
        longest = max(longest, offsets[sentence + 1] - offsets[sentence])
    states = np.empty((2 * longest * (width + 1), _FIELDS), np.int64)
    for sentence in range(len(offsets) - 1):
        start, end = offsets[sentence] + 1, offsets[sentence + 1] + 1
        _search(states, words, start, end, groups, table, width, margin, heads[:0], heads[:0])
        state = (2 * (end - start) - 1) * (width + 1)
        while state > 0:
            if states[state, _ACTION] != SHIFT:
                dependent = states[state, _LEFT if states[state, _ACTION] == LEFT_ARC else _RIGHT]
                heads[dependent] = states[state, _WORD]
            state = states[state, _PREVIOUS]
    return heads


@kernel
def learn(
    words: np.ndarray,
    start: int,
    end: int,
    groups: Groups,
    tables: np.ndarray,
    source: int,
    width: int,
    margin: int,
    gold: np.ndarray,
    last_dependent: np.ndarray,
    history: np.ndarray,
    clock: float,
) -> None:
    """Parse a sentence and update the weights where the search strays furthest (Huang et al. 2012).

    There is a table for each treebank. Every table takes the update and the sentence's own takes it twice,
    which is Daume's (2007) shared and private features. `history` serves to average the first table.
    """
    lanes = width + 1
    states = np.empty((2 * (end - start) * lanes, _FIELDS), np.int64)
    _search(states, words, start, end, groups, tables[source], width, margin, gold, last_dependent)
    wrong, worst = 0, 0
    for best in range(lanes, len(states), lanes):
        violation = states[best, _SCORE] - states[best + width, _SCORE]
        if not states[best, _GOLD] and violation >= worst:
            wrong, worst = best, violation
    right = wrong + width
    example, values = np.zeros(_INPUT_COUNT, np.int64), np.zeros(MAX_TERMS, np.uint64)
    while not states[wrong, _GOLD]:
        for state, sign in ((right, 1), (wrong, -1)):
            action = states[state, _ACTION]
            _describe(example, states, states[state, _PREVIOUS], words, end)
            for templates in groups:
                fill_terms(values, templates, words, example)
                for template in range(len(templates.terms)):
                    row = _row(values, templates.terms, template, tables.shape[1])
                    for table in range(len(tables)):
                        tables[table, row, action] += sign * (1 + (table == source))
                    history[row, action] += clock * sign * (1 + (source == 0))
        right, wrong = states[right, _PREVIOUS], states[wrong, _PREVIOUS]
