"""Reads grammatical functions off parsed sentences, for chunks, clauses, roles and triples.

Every array has one value for each word of the batch, after one for word 0, which stands for "none".
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cache, cached_property

import numpy as np
import pyarrow as pa

from persian_nlp.records import SENTENCE_COLUMNS, Batch, offsets_from
from persian_nlp.syntax.attributes import by_value, has_tag, universal_tags
from persian_nlp.syntax.forest import Forest
from persian_nlp.tables import read_table

NOMINAL = ("NOUN", "PROPN", "PRON", "NUM", "DET", "SYM", "X")


class Grammar:
    def __init__(self, batch: Batch) -> None:
        self.batch, self.forest = batch, Forest.of(batch)
        self.heads, self.words = self.forest.heads, self.forest.words
        self._upos = np.append(0, universal_tags(batch))
        self._relations, relations = self._column("deprel")
        self._functions = [_function_of(relation) for relation in relations]

    def tagged(self, *tags: str) -> np.ndarray:
        return has_tag(self._upos, *tags)

    def serves_as(self, *functions: str) -> np.ndarray:
        """Whether each word has a head, and one of the functions in data/relations.tsv."""
        chosen = np.array([*(function in functions for function in self._functions), False])
        return chosen[self._relations] & (self.heads > 0)

    def where(self, column: str, test: Callable[[str], int]) -> np.ndarray:
        return np.append(0, by_value(self.batch, column, test))

    def featuring(self, feature: str) -> np.ndarray:
        return self.where("feats", lambda feats: feature in feats.split("|")) > 0

    def flag(self, column: str) -> np.ndarray:
        return np.append(False, self.batch.numbers(column, 0) > 0)

    def dependent(self, *functions: str) -> np.ndarray:
        """Each word's first dependent with one of these functions."""
        return self.forest.child(self.serves_as(*functions))

    @cached_property
    def preposition(self) -> np.ndarray:
        return self.forest.child(self.serves_as("case") & (self.words < self.heads))

    @cached_property
    def copula(self) -> np.ndarray:
        return self.dependent("copula")

    @cached_property
    def is_participle(self) -> np.ndarray:
        """The verb of a Persian passive, which PerDT hangs from the auxiliary that follows it."""
        before_head = (self.words < self.heads) & (self.heads - self.words <= 2)
        return (
            self.tagged("VERB") & self.serves_as("attribute") & before_head & self.tagged("VERB")[self.heads]
        )

    @cached_property
    def verb(self) -> np.ndarray:
        """For each word that heads a clause, the clause's verb: itself or its copula."""
        verbal = self.tagged("VERB", "AUX") & ~self.serves_as(
            "auxiliary", "copula", "adjective", "part", "light", "case"
        )
        return np.where(self.copula > 0, self.copula, self.words * (verbal & ~self.is_participle))

    @cached_property
    def subject(self) -> np.ndarray:
        """Each clause's own subject, or that of a clause that it is coordinated with and agrees with."""
        own = self.dependent("subject")
        shares = self.serves_as("conjunct") & (own == 0) & (self.verb > 0) & self.agrees(self.heads)
        return own[self.forest.top(shares)]

    def agrees(self, others: np.ndarray) -> np.ndarray:
        """Whether nothing in the person and number of each clause's verb differs from another's."""
        return np.logical_and.reduce(
            [
                (mine == mine[others]) | (mine == 0) | (mine[others] == 0)
                for mine in (self.person, self._number)
            ]
        )

    @cached_property
    def person(self) -> np.ndarray:
        return self._verb_feature("Person", ("1", "2", "3"))

    @cached_property
    def _number(self) -> np.ndarray:
        return self._verb_feature("Number", ("Sing", "Plur"))

    @cached_property
    def in_phrase(self) -> np.ndarray:
        """Whether a word belongs to the noun, adjective or verb group of its head."""
        heads, bare = self.heads, self.preposition == 0
        linked = self.serves_as("part", "light", "adjective", "possessor", "case") | self.is_participle
        linked |= self.serves_as("noun") & bare & ~self.tagged("VERB")[heads]
        linked |= (
            self.serves_as("adverb") & self.tagged("ADJ", "ADV", "NUM")[heads] & (self.words + 1 == heads)
        )
        nominal = self.tagged(*NOMINAL, "ADJ", "ADV")
        conjunct = self.serves_as("conjunct") & bare & nominal & nominal[heads]
        conjunct &= (self.verb == 0) & (self.dependent("subject") == 0)
        conjunct &= (
            (self.copula[heads] == 0) | (self.copula[heads] > self.words) | (self.copula[heads] < heads)
        )
        return linked | conjunct | (self.serves_as("conjunction") & conjunct[heads])

    def spans(self, linked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first and last word of each word's subtree, through linked words only."""
        return Forest(self.heads * linked, self.batch.offsets).spans

    def structs(self, column: str, owners: np.ndarray, **fields: np.ndarray | pa.Array) -> pa.Array:
        """A sentence column with one struct for each owner, a word. Owners must be in sentence order.

        A NumPy field holds words, which are numbered anew in their sentence, with null for none.
        """
        kind = SENTENCE_COLUMNS[column]
        arrays = [
            pa.array(self.forest.local(values), mask=values == 0)
            if isinstance(values, np.ndarray)
            else values
            for values in (fields[field.name] for field in kind.value_type)
        ]
        counts = np.bincount(self.forest.sentence[owners], minlength=len(self.batch))
        structs = pa.StructArray.from_arrays(arrays, fields=list(kind.value_type))
        return pa.ListArray.from_arrays(offsets_from(counts), structs, kind)

    def _column(self, name: str) -> tuple[np.ndarray, list[str]]:
        codes, values = self.batch.strings(name)
        return np.append(-1, codes), values.to_pylist()

    def _verb_feature(self, name: str, values: Collection[str]) -> np.ndarray:
        def number(feats: str) -> int:
            return next((n for n, value in enumerate(values, 1) if f"{name}={value}" in feats.split("|")), 0)

        return self.where("feats", number)[self.verb]


def _function_of(relation: str) -> str:
    return _functions().get(relation) or _functions().get(relation.split(":")[0], "")


@cache
def _functions() -> dict[str, str]:
    rows = read_table(__file__, "relations.tsv") + read_table(__file__, "dadegan_functions.tsv")
    return {row["tag"]: row["function"] for row in rows}
