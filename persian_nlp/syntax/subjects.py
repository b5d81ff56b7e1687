"""Gives a Persian main clause back the subject that a wrongly guessed link has swallowed.

Ezafe is not written, and its model sees only nearby words, so it cannot know that a link leaves the
sentence with no subject. Three such readings are rare enough in text to be overruled.
"""

from __future__ import annotations

import numpy as np

from persian_nlp.ezafe.written import written_ezafe
from persian_nlp.records import Batch, recoded
from persian_nlp.syntax.grammar import Grammar


def with_subjects(batch: Batch, familiar: np.ndarray) -> Batch:
    """`familiar` says of each word, from word 0, whether raw text often has it after the word before."""
    grammar = Grammar(batch)
    lacking = (grammar.heads == 0) & (grammar.dependent("subject") == 0) & (grammar.person == 3)
    topics, comments = _equative(grammar, batch.numbers("ezafe"))
    lacking[topics] = False
    if not lacking.any() and not len(topics):
        return batch
    written = np.roll(np.append(False, written_ezafe(batch)), 1)
    codes, names = batch.strings("deprel")
    nsubj, obj, root = range(len(names), len(names) + 3)
    heads, relations = grammar.heads.copy(), np.append(-1, codes)

    nouns, adjectives = _copular(grammar, lacking, ~written)
    subjects, attributes = np.append(nouns, topics), np.append(adjectives, comments)
    moved = np.zeros_like(heads)
    moved[subjects] = attributes
    heads[subjects], relations[subjects] = attributes, nsubj
    heads[attributes], relations[attributes] = 0, root

    agents, things = _transitive(grammar, lacking, ~written & ~familiar)
    moved[agents] = things
    relations[agents] = nsubj
    heads[things], relations[things] = grammar.heads[agents], obj

    # What the old head governed after the cut belongs to the new one.
    new = moved[grammar.heads]
    heads = np.where((new > 0) & (grammar.words > new), new, heads)
    deprel = recoded(relations[1:], [*names.to_pylist(), "nsubj", "obj", "root"])
    return batch.with_words(head=grammar.forest.local(heads[1:]), deprel=deprel)


def _copular(grammar: Grammar, lacking: np.ndarray, separable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The colour of the car is red, not "it is the colour of the red car": the noun and the adjective."""
    nouns = np.flatnonzero(lacking & (grammar.copula > grammar.words) & grammar.tagged("NOUN"))
    adjectives = grammar.copula[nouns] - 1
    owners = grammar.heads[adjectives]
    found = grammar.serves_as("adjective")[adjectives] & separable[adjectives] & (owners != nouns)
    found &= (grammar.forest.top(grammar.in_phrase)[owners] == nouns) & (grammar.preposition[nouns] == 0)
    found &= grammar.forest.local(nouns) == 1
    return nouns[found], adjectives[found]


def _equative(grammar: Grammar, ezafe: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Tehran is the capital, not "it is Tehran the capital", where no Ezafe joins the two: both nouns."""
    roots = (grammar.heads == 0) & (grammar.dependent("subject") == 0) & (grammar.preposition == 0)
    firsts = np.flatnonzero(roots & (grammar.tagged("NOUN") | grammar.tagged("PROPN")))
    seconds = grammar.forest.child(grammar.serves_as("noun") & (grammar.words > grammar.heads))[firsts]
    found = (seconds == firsts + 1) & (grammar.preposition[seconds] == 0) & (ezafe[firsts - 1] == 0)
    found &= np.maximum(grammar.copula[firsts], grammar.copula[seconds]) > seconds
    return firsts[found], seconds[found]


def _transitive(
    grammar: Grammar, lacking: np.ndarray, separable: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The child threw the ball, not "he threw the ball's child": the person and the thing."""
    animate = grammar.where("xpos", lambda tag: tag.endswith("_ANM")) > 0
    plural = grammar.featuring("Number=Plur")
    agents = np.flatnonzero(grammar.serves_as("object") & lacking[grammar.heads] & animate)
    things = grammar.forest.child(grammar.serves_as("noun") & (grammar.words > grammar.heads))[agents]
    found = (grammar.tagged("NOUN") & ~animate & separable & (grammar.preposition == 0))[things]
    found &= (plural[agents] == plural[grammar.heads[agents]]) & (grammar.dependent("case")[agents] > things)
    return agents[found], things[found]
