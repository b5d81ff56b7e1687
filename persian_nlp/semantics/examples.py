"""Describes possible predicates, senses and arguments for the learned role labeller's templates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.hashing import hash_column, hash_strings, mix_arrays
from persian_nlp.records import Batch
from persian_nlp.syntax.attributes import ATTRIBUTES, word_attributes
from persian_nlp.syntax.grammar import Grammar
from persian_nlp.syntax.relations import surroundings
from persian_nlp.syntax.templates import Examples

if TYPE_CHECKING:
    from persian_nlp.model.folder import Model

_ANCESTORS = 4
# `relation` is the universal part of `deprel`, and `frame` is the set of a word's main dependents' relations.
_ATTRIBUTES = (*ATTRIBUTES, "deprel", "relation", "frame", "passive")


class Sentences:
    """A parsed batch. Words are numbered as in a `Forest`."""

    def __init__(self, batch: Batch, model: Model) -> None:
        self.batch, self.grammar = batch, Grammar(batch)
        grammar, forest = self.grammar, self.grammar.forest
        codes, relations = batch.strings("deprel")
        universal = pc.replace_substring_regex(relations, ":.*", "")
        deprel, self._relation = (
            np.append(np.uint64(0), hash_column((codes, v))) for v in (relations, universal)
        )
        main = ~grammar.serves_as(
            "punctuation", "conjunction", "conjunct", "adverb", "adverbial_clause", "auxiliary"
        )
        frame = np.zeros(len(deprel), np.uint64)
        np.bitwise_or.at(frame, forest.heads[main], np.uint64(1) << (self._relation[main] % np.uint64(64)))
        passive = forest.child(grammar.where("deprel", lambda relation: ":pass" in relation) > 0) > 0
        words = word_attributes(batch, model)
        added = [deprel, self._relation, mix_arrays(frame, 0), passive]
        self._words = np.column_stack([words, *(column.astype(np.uint32) for column in added)])
        self._around = surroundings(words, forest)
        self._dependents = {
            "subject": grammar.dependent("subject"),
            "object": grammar.dependent("object"),
            "particle": grammar.dependent("light"),
            "oblique": self._around["marker"][grammar.dependent("adjunct", "argument", "noun")],
            "complement": grammar.dependent("complement", "attribute"),
        }

    def lemmas(self, words: np.ndarray) -> pa.Array:
        columns = [self.batch.words[name] for name in ("lemma", "norm") if name in self.batch.words]
        return pc.utf8_lower(pc.coalesce(*(column.take(words - 1).cast(pa.string()) for column in columns)))

    def predicates(self, words: np.ndarray) -> Examples:
        return Examples(self._words, self._of_predicates(words), _ATTRIBUTES)

    def senses(self, predicates: np.ndarray, senses: pa.Array) -> Examples:
        return Examples(
            self._words, self._of_predicates(predicates) | {"sense": hash_strings(senses)}, _ATTRIBUTES
        )

    def pairs(self, predicates: np.ndarray, senses: np.ndarray) -> dict[str, np.ndarray]:
        """Each predicate with its dependents, its nearer ancestors and theirs, and the path to each."""
        forest, relation = self.grammar.forest, self._relation
        index, below, above = np.arange(len(predicates)), np.zeros_like(predicates), predicates
        path, found = np.zeros(len(predicates), np.uint64), []
        blocked = np.zeros(len(predicates), bool)
        for level in range(_ANCESTORS + 1):
            if level:
                found.append((index, above, path, np.full(len(index), 2 * level - 1), below, blocked))
            rows, words = forest.children(above)
            wanted = (words != below[rows]) & ~self.grammar.serves_as("punctuation")[words]
            rows, words = rows[wanted], words[wanted]
            down = mix_arrays(path[rows], ~relation[words])
            found.append(
                (index[rows], words, down, np.full(len(rows), 2 * level), above[rows], blocked[rows])
            )
            rows = np.flatnonzero(forest.heads[above])
            index, below, path = index[rows], above[rows], mix_arrays(path, relation[above])[rows]
            above, blocked = forest.heads[below], blocked[rows] | (self._dependents["subject"][below] > 0)
        index, words, path, steps, via, blocked = map(np.concatenate, zip(*found, strict=True))
        pairs = {"predicate": predicates[index], "sense": senses[index], "word": words, "path": path}
        return pairs | {"steps": steps, "via": via, "has_subject": blocked}

    def arguments(self, pairs: Mapping[str, np.ndarray]) -> Examples:
        """`via` is the last word on the path before the argument; `has_subject` is said of those below it."""
        words, predicates = pairs["word"], pairs["predicate"]
        inputs = {**pairs, **self._of_predicates(predicates), "side": words < predicates}
        inputs["gap"] = 2 * np.frexp(np.abs(words - predicates))[1] + inputs["side"]
        inputs |= {
            name: self._around[name][words] for name in ("marker", "first", "last", "previous", "next")
        }
        inputs["via_object"] = self._dependents["object"][pairs["via"]]
        return Examples(self._words, inputs, _ATTRIBUTES)

    def _of_predicates(self, words: np.ndarray) -> dict[str, np.ndarray]:
        heads = self.grammar.heads[words]
        inputs = {"predicate": words, "parent": heads, "own_marker": self._around["marker"][words]}
        inputs["parent_marker"] = self._around["marker"][heads]
        return inputs | {name: dependents[words] for name, dependents in self._dependents.items()}
