"""Flat phrases, and each clause's verb, subject and object, read off the dependency tree."""

from __future__ import annotations

import numpy as np
import pyarrow as pa

from persian_nlp.model.component import TreeRules
from persian_nlp.records import Batch
from persian_nlp.syntax.grammar import NOMINAL, Grammar

_KINDS = ("VP", "PP", "NP", "ADJP", "ADVP")


class Chunker(TreeRules):
    def annotate(self, batch: Batch) -> Batch:
        return with_chunks(batch)


def with_chunks(batch: Batch) -> Batch:
    """A parsed batch with `chunks` and `clauses`."""
    grammar = Grammar(batch)
    return batch.with_sentences(chunks=_chunks(grammar), clauses=_clauses(grammar))


def _chunks(grammar: Grammar) -> pa.Array:
    """A chunk is a run of words of one group. Conjunctions and stops between groups are in none."""
    groups = _groups(grammar)
    opens = groups != np.roll(groups, 1)
    opens[1:] &= ~_continues_ezafe(grammar, groups)[1:]
    opens[0] = False
    run, first = np.cumsum(opens), np.flatnonzero(opens)
    last = np.append(first[1:], len(groups))[: len(first)] - 1
    outward = np.flatnonzero(run[grammar.heads] != run)
    head = np.zeros(len(first) + 1, np.int64)
    for candidates in (outward, outward[groups[outward] == outward]):
        head[run[candidates[::-1]]] = candidates[::-1]
    head = head[1:]
    # A group that a gap has cut may begin or end with its conjunction.
    conjunction = grammar.tagged("CCONJ")
    first, last = first + (conjunction[first] & (first < head)), last - (conjunction[last] & (last > head))
    tests = [
        grammar.tagged("VERB", "AUX")[head],
        grammar.tagged("ADP")[first] & (first < last) | (grammar.preposition[head] >= first),
        grammar.tagged(*NOMINAL)[head] | grammar.tagged("ADP")[head] & (first < head),
        grammar.tagged("ADJ")[head],
        grammar.tagged("ADV")[head],
    ]
    kinds = np.select(tests, range(len(_KINDS)), -1)
    kept = kinds >= 0
    kind = pa.array(_KINDS).take(kinds[kept])
    return grammar.structs(
        "chunks", first[kept], kind=kind, first=first[kept], last=last[kept], head=head[kept]
    )


def _groups(grammar: Grammar) -> np.ndarray:
    """The head of each word's group."""
    heads, words, verbal = grammar.heads, grammar.words, grammar.tagged("VERB", "AUX")
    auxiliary = grammar.serves_as("auxiliary")
    infinitive = grammar.serves_as("marker") & grammar.tagged("PART")
    groups = grammar.forest.top(grammar.in_phrase | (auxiliary | infinitive) & verbal[heads])
    of_copula = (auxiliary | infinitive) & (grammar.copula[heads] > 0)
    groups[of_copula] = grammar.copula[heads[of_copula]]
    before, after = np.roll(groups, 1), np.roll(groups, -1)
    inserted = verbal[before] & (grammar.serves_as("adverb") | grammar.flag("joined"))
    return np.where((before == after) & (words > 0) & (grammar.tagged("PUNCT") | inserted), before, groups)


def _continues_ezafe(grammar: Grammar, groups: np.ndarray) -> np.ndarray:
    """Whether an Ezafe ties a word to the one before it, unless the tree ends a subject there."""
    nominal = grammar.tagged(*NOMINAL, "ADJ", "ADV") & ~grammar.tagged("VERB", "AUX")[groups]
    linking = nominal & grammar.flag("ezafe") & ~grammar.serves_as("subject")[groups]
    return nominal & np.roll(linking, 1) & (grammar.forest.local(grammar.words) > 1)


def _clauses(grammar: Grammar) -> pa.Array:
    heads = np.flatnonzero(grammar.verb)
    heads = heads[np.argsort(grammar.verb[heads])]
    verb, subject, direct = grammar.verb[heads], grammar.subject[heads], grammar.dependent("object")[heads]
    return grammar.structs("clauses", verb, verb=verb, subject=subject, object=direct)
