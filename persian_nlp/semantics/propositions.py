"""What a role labeller finds, and its way into a batch's `sense` and `roles` columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from persian_nlp.records import Batch, recoded
from persian_nlp.syntax.grammar import Grammar


@dataclass(frozen=True)
class Arguments:
    """Parallel arrays, with words numbered as in a `Forest`. `roles` are indices into `names`."""

    predicates: np.ndarray
    heads: np.ndarray
    roles: np.ndarray
    names: Sequence[str]

    @classmethod
    def of(cls, batch: Batch) -> Arguments:
        """A batch's own roles."""
        column = batch.sentences["roles"]
        flat = column.flatten()
        before = np.repeat(batch.offsets[:-1], column.value_lengths().fill_null(0).to_numpy())
        predicates, heads = (flat.field(name).to_numpy() + before for name in ("predicate", "head"))
        roles = flat.field("role").dictionary_encode()
        return cls(predicates, heads, roles.indices.to_numpy(), roles.dictionary.to_pylist())


def with_propositions(
    grammar: Grammar, predicates: np.ndarray, senses: pa.Array, arguments: Arguments
) -> Batch:
    """The batch with a sense on each predicate, and its arguments with their spans."""
    order = np.lexsort((arguments.heads, arguments.predicates))
    owners, heads = arguments.predicates[order], arguments.heads[order]
    first, last = _spans(grammar, owners, heads)
    role = pa.array(arguments.names, pa.string()).take(arguments.roles[order])
    roles = grammar.structs("roles", owners, predicate=owners, role=role, head=heads, first=first, last=last)
    codes = np.full(grammar.batch.word_count, -1)
    codes[predicates - 1] = np.arange(len(predicates))
    return grammar.batch.with_words(sense=recoded(codes, senses)).with_sentences(roles=roles)


def _spans(grammar: Grammar, predicates: np.ndarray, heads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An argument's subtree without stops at its edges, or only its phrase where that holds the predicate."""
    first, last = (ends[heads] for ends in grammar.spans(~grammar.serves_as("punctuation", "conjunction")))
    around = (first <= predicates) & (predicates <= last)
    phrase_first, phrase_last = (ends[heads] for ends in grammar.spans(grammar.in_phrase))
    first, last = np.where(around, phrase_first, first), np.where(around, phrase_last, last)
    return (
        np.where(predicates < heads, np.maximum(first, predicates + 1), first),
        np.where(predicates > heads, np.minimum(last, predicates - 1), last),
    )
