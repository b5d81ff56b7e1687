"""ParsiPardaz's property-object-value triples, from Ezafe chains and copulas.

Three patterns give (رنگ, ماشین, قرمز): رنگِ ماشین قرمز است, قرمز رنگِ ماشین است, and رنگِ قرمزِ ماشین.
"""

from __future__ import annotations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.model.component import TreeRules
from persian_nlp.records import Batch, offsets_from
from persian_nlp.semantics.cues import is_cue
from persian_nlp.syntax.grammar import Grammar


class TripleExtractor(TreeRules):
    def annotate(self, batch: Batch) -> Batch:
        return with_triples(batch)


def with_triples(batch: Batch) -> Batch:
    """A parsed batch with `triples`, whose parts are spelt as in the text."""
    grammar = Grammar(batch)
    follows = grammar.words > grammar.heads
    bare = follows & (grammar.preposition == 0) & ~grammar.tagged("NUM")
    owner = grammar.forest.child(grammar.serves_as("noun", "possessor") & bare) * grammar.tagged("NOUN")
    owner *= ~is_cue(grammar, "quantifier")
    properties, values, stated = _properties_and_values(grammar, owner)

    # Each of several coordinated adjectives is a value of its own.
    index, others = grammar.forest.children(values)
    listed = (grammar.serves_as("conjunct") & grammar.in_phrase & grammar.tagged("ADJ"))[others]
    rows, values = np.append(np.arange(len(values)), index[listed]), np.append(values, others[listed])
    order = np.lexsort((values, properties[rows]))
    properties, stated, values = properties[rows[order]], stated[rows[order]], values[order]

    inside = grammar.in_phrase & ~(grammar.serves_as("case") & follows)
    first, last = grammar.spans(inside)
    apart = np.isin(grammar.words, others[listed])
    value_first, value_last = grammar.spans(
        inside & ~apart & ~(apart[grammar.heads] & grammar.tagged("CCONJ"))
    )
    owners = owner[properties]
    property_last = np.where(stated, np.maximum(first[owners] - 1, properties), properties)
    triples = grammar.structs(
        "triples",
        properties,
        property=_written(batch, properties, property_last),
        object=_written(batch, first[owners], last[owners]),
        value=_written(batch, value_first[values], value_last[values]),
    )
    return batch.with_sentences(triples=triples)


def _properties_and_values(grammar: Grammar, owner: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The head of each property and of its value, and whether a clause, not a chain, states it."""
    words, heads = grammar.words, grammar.heads
    subjects, attributes = _statements(grammar)
    direct = owner[subjects] > 0
    inverse = ~direct & (owner[attributes] > 0) & (grammar.preposition[attributes] == 0)
    stated = np.append(subjects[direct], attributes[inverse])
    # In "the real name of the city is X" the adjective belongs to the property, and is no value.
    chained = (
        grammar.serves_as("adjective") & (words > heads) & (words < owner[heads]) & ~np.isin(heads, stated)
    )
    properties = np.append(stated, heads[chained])
    values = np.concatenate([attributes[direct], subjects[inverse], words[chained]])
    return properties, values, np.arange(len(properties)) < len(stated)


def _statements(grammar: Grammar) -> tuple[np.ndarray, np.ndarray]:
    """The subject and the attribute of each clause with "be" or "become" that is not negated or supposed."""
    linking = is_cue(grammar, "linking") & (grammar.dependent("light", "object") == 0)
    attribute = np.where(grammar.copula > 0, grammar.words, grammar.dependent("attribute") * linking)
    denied = grammar.featuring("Polarity=Neg")[grammar.verb] | is_cue(grammar, "denying")[grammar.verb]
    asserted = ~denied & ~is_cue(grammar, "supposing")[grammar.dependent("marker")]
    subject = grammar.subject
    clauses = (attribute > 0) & (subject > 0) & asserted & ~grammar.tagged("VERB", "SCONJ")[attribute]
    clauses &= ~grammar.tagged("VERB", "SCONJ")[subject] & ~is_cue(grammar, "causing")[attribute]
    return subject[clauses], attribute[clauses]


def _written(batch: Batch, first: np.ndarray, last: np.ndarray) -> pa.Array:
    """Stretches of words, with a space wherever the text has one between them."""
    lengths = last - first + 1
    offsets = offsets_from(lengths)
    words = np.arange(offsets[-1]) + np.repeat(first - 1 - offsets[:-1], lengths)
    start, end = batch.numbers("char_start"), batch.numbers("char_end", -2)
    spaced = (start[words] != end[words - 1]) & (batch.numbers("joined", 0)[words] == 0)
    spaced[offsets[:-1]] = False
    forms = batch.words["form"].take(words).cast(pa.string())
    pieces = pc.binary_join_element_wise(pc.if_else(spaced, " ", ""), forms, "")
    return pc.utf8_rtrim(pc.binary_join(pa.ListArray.from_arrays(offsets, pieces), ""), "\u200c")
