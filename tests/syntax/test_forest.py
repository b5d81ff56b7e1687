from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from persian_nlp.records import Batch
from persian_nlp.syntax.forest import Forest, sound_trees
from persian_nlp.syntax.voting import vote


def batch_of(*sentences):
    return Batch.from_rows({"form": ["w"] * len(heads), "head": list(heads)} for heads in sentences)


def crosses(heads):
    arcs = [sorted((word, head)) for word, head in enumerate(heads, 1)]
    return any(a < c < b < d for (a, b), (c, d) in product(arcs, arcs))


@st.composite
def trees(draw, size=None):
    order = draw(st.permutations(range(1, 1 + (size or draw(st.integers(1, 9))))))
    heads = {word: draw(st.sampled_from(order[:at])) if at else 0 for at, word in enumerate(order)}
    return [heads[word] for word in sorted(heads)]


def test_only_single_trees_are_sound():
    batch = batch_of([2, 0], [2, 1], [0, 0], [0, 7], [0, None], [0, 3, 2], [1], [], [0])
    assert sound_trees(batch).tolist() == [True, *[False] * 7, True]


def test_spans_cover_subtrees_across_sentences():
    first, last = Forest.of(batch_of([0], [3, 3, 0, 1])).spans
    assert (first.tolist(), last.tolist()) == ([0, 1, 2, 3, 2, 5], [0, 1, 5, 3, 5, 5])


@given(trees())
def test_lifting_uncrosses_and_leaves_projective_trees_alone(heads):
    lifted = Forest.of(batch_of(heads)).projective().heads[1:].tolist()
    assert not crosses(lifted)
    assert sound_trees(batch_of(lifted)).all()
    assert crosses(heads) or lifted == heads


@given(trees(), trees())
def test_mirroring_reads_the_batch_backwards(one, two):
    def backwards(heads):
        return [head and len(heads) + 1 - head for head in reversed(heads)]

    mirrored, expected = (
        Forest.of(batch_of(one, two)).mirrored(),
        Forest.of(batch_of(backwards(two), backwards(one))),
    )
    assert np.array_equal(mirrored.heads, expected.heads)
    assert np.array_equal(mirrored.offsets, expected.offsets)


@given(trees(6), trees(6))
def test_the_majority_wins_the_vote(minority, majority):
    few, many = (Forest.of(batch_of([0], heads)).projective() for heads in (minority, majority))
    assert np.array_equal(vote([few, many, many]).heads, many.heads)
