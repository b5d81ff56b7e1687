"""Persian roles from the tree: by voice, light verbs, را, prepositions and shared subjects."""

from __future__ import annotations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.records import Batch
from persian_nlp.semantics.cues import ROLES, is_cue, pair_roles, word_roles
from persian_nlp.semantics.propositions import Arguments, with_propositions
from persian_nlp.syntax.grammar import Grammar

_ARG0, _ARG1, _ARG2, _ADV, _LOC, _MNR, _MOD, _TMP = map(
    ROLES.index, ("ARG0", "ARG1", "ARG2", "ARGM-ADV", "ARGM-LOC", "ARGM-MNR", "ARGM-MOD", "ARGM-TMP")
)


def with_persian_roles(batch: Batch) -> Batch:
    """Every verb and copula is a predicate, whose sense is its lemma after any non-verbal part."""
    grammar = Grammar(batch)
    clauses = _Clauses(grammar)
    heads = np.flatnonzero(clauses.predicate)
    # The roles of a clause's own dependents, then those that it takes from outside.
    roles = clauses.dependent_roles()
    dependents = np.flatnonzero(roles)
    found = [(clauses.owner[dependents], dependents, roles[dependents])]
    for words, role in (
        (clauses.shared_subject, clauses.subject_role),
        (clauses.shared_object, np.full(len(roles), _ARG1)),
        (grammar.words * (grammar.copula > 0), np.full(len(roles), _ARG2)),
    ):
        having = heads[words[heads] > 0]
        found.append((having, words[having], role[having]))
    owners, arguments, numbers = map(np.concatenate, zip(*found, strict=True))
    labelled = Arguments(clauses.predicate[owners], arguments, numbers, ROLES)
    return with_propositions(
        grammar, clauses.predicate[heads], _senses(grammar, heads, clauses.predicate), labelled
    )


class _Clauses:
    """Arrays over words. Those that describe a clause hold their value at its head."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        participle = grammar.forest.child(grammar.is_participle)
        modal = word_roles(grammar, "modal") > 0
        self.predicate = np.where(participle > 0, participle, grammar.verb * ~modal)
        # What hangs from a participle or from the noun of a light verb belongs to the clause above it.
        passes_up = grammar.is_participle | grammar.serves_as("light")
        self.owner = grammar.forest.top(passes_up)[grammar.heads]
        self._through_noun = grammar.serves_as("light")[grammar.heads]
        self._object = self._first(grammar.serves_as("object"))
        passive = grammar.where("deprel", lambda relation: relation.endswith(":pass")) > 0
        self._passive = (participle > 0) | (self._first(passive) > 0)
        self._agentive = is_cue(grammar, "agentive")
        undergoes = is_cue(grammar, "unaccusative") & (self._object == 0) | self._passive
        self.subject_role = np.where(undergoes & ~self._agentive | (grammar.copula > 0), _ARG1, _ARG0)
        self.shared_subject, self.shared_object = self._shared()

    def dependent_roles(self) -> np.ndarray:
        grammar, owner = self._grammar, self.owner
        governed = grammar.serves_as("noun") & self._through_noun & (grammar.preposition > 0)
        oblique = grammar.serves_as("adjunct", "argument") | governed
        modifier = self._modifier_roles()
        required = (grammar.serves_as("argument") | governed) & (modifier == 0)
        content = grammar.serves_as("complement")
        has_theme = (self.subject_role == _ARG1) | (self._object > 0) | (self.shared_object > 0)
        theme = np.where(has_theme, 0, self._first(content))
        beside = is_cue(grammar, "motion") | is_cue(grammar, "addressing") | is_cue(grammar, "placing")
        theme = np.where(has_theme | (theme > 0) | beside, theme, self._first(required))
        conjunction = word_roles(grammar, "conjunction")[grammar.dependent("marker")]
        adverb = word_roles(grammar, "word")
        rules = (
            (grammar.serves_as("subject"), self.subject_role[owner]),
            ((grammar.words == self._object[owner]) | (grammar.words == theme[owner]), _ARG1),
            (grammar.serves_as("object", "attribute") & ~grammar.is_participle | content | required, _ARG2),
            (oblique, np.where(modifier > 0, modifier, self._prepositional_roles())),
            (grammar.serves_as("adverb"), np.where(adverb > 0, adverb, _MNR)),
            (grammar.serves_as("adverbial_clause"), np.where(conjunction > 0, conjunction, _ADV)),
            (grammar.serves_as("auxiliary") & (word_roles(grammar, "modal") > 0), _MOD),
        )
        roles = np.select(*zip(*rules, strict=True))
        of_attribute = (grammar.copula[owner] > 0) & grammar.in_phrase
        return roles * ((self.predicate[owner] > 0) & ~of_attribute)

    def _first(self, chosen: np.ndarray) -> np.ndarray:
        """Each clause's first dependent among the chosen words."""
        found, words = np.zeros(len(chosen), np.int64), np.flatnonzero(chosen)[::-1]
        found[self.owner[words]] = words
        found[0] = 0
        return found

    def _modifier_roles(self) -> np.ndarray:
        """The roles that a noun or a compound preposition gives, whether or not the verb seems to need it."""
        grammar = self._grammar
        phrase = pair_roles(grammar, "phrase", grammar.preposition)
        agent = (phrase == _ARG0) | (word_roles(grammar, "preposition")[grammar.preposition] == _ARG0)
        agent_role = np.where(self.subject_role[self.owner] == _ARG1, _ARG0, _MNR)
        word = word_roles(grammar, "word")
        word *= ~grammar.serves_as("argument") | (word == _TMP)
        located = word_roles(grammar, "preposition")[grammar.preposition] == _LOC
        located &= ~is_cue(grammar, "placing")[self.owner] & ~is_cue(grammar, "involving")[self.owner]
        return np.select([agent, phrase > 0, word > 0, located], [agent_role, phrase, word, _LOC], 0)

    def _prepositional_roles(self) -> np.ndarray:
        grammar, preposition = self._grammar, self._grammar.preposition
        plain = word_roles(grammar, "preposition")
        # PerDT tags many prepositions of place as nouns, which then head their phrase.
        roles = np.where(preposition > 0, plain[preposition], plain)
        person = grammar.tagged("PRON") | (grammar.where("xpos", lambda tag: tag.endswith("_ANM")) > 0)
        personal = word_roles(grammar, "personal")[preposition] * person
        placed = is_cue(grammar, "placing")[self.owner] & (roles == _LOC)
        return np.select([placed, personal > 0, roles > 0], [_ARG2, personal, roles], _ADV)

    def _shared(self) -> tuple[np.ndarray, np.ndarray]:
        """The subject and the object that a clause lacks and finds in the clause or the noun above it."""
        grammar, heads = self._grammar, self._grammar.heads
        own = self._first(grammar.serves_as("subject"))
        lacking = (own == 0) & (grammar.verb > 0)
        relative = grammar.serves_as("clause") & grammar.tagged("NOUN", "PROPN", "PRON")[heads]
        relative &= is_cue(grammar, "relative")[grammar.dependent("marker")]
        # The noun is no argument where the clause is its content or time, or has a pronoun in its place.
        relative &= (word_roles(grammar, "word") == 0)[heads] & ~grammar.serves_as("light")[heads]
        resumed = grammar.forest.child(grammar.tagged("PRON") & grammar.serves_as("argument", "adjunct")) > 0
        relative &= ~resumed
        as_subject = relative & lacking & np.isin(grammar.person, (0, 3))
        transitive = (
            (self.subject_role == _ARG0)
            & ~is_cue(grammar, "motion")
            & (grammar.dependent("complement", "argument") == 0)
        )
        as_object = relative & ~as_subject & (self._object == 0) & transitive
        inherits = (
            grammar.serves_as("conjunct", "complement", "adverbial_clause") & lacking & grammar.agrees(heads)
        )
        subject = np.where(as_subject, heads, own)[grammar.forest.top(inherits & (grammar.verb[heads] > 0))]
        return subject * lacking, heads * as_object


def _senses(grammar: Grammar, heads: np.ndarray, predicate: np.ndarray) -> pa.Array:
    batch, light = grammar.batch, grammar.forest.child(grammar.serves_as("light"), last=True)[heads]

    def spelt(column: str, words: np.ndarray) -> pa.Array:
        rows = pa.array(words - 1, mask=words == 0)
        columns = [
            batch.words[name].take(rows).cast(pa.string()) for name in (column, "form") if name in batch.words
        ]
        return pc.coalesce(*columns)

    parts = spelt("norm", grammar.preposition[light]), spelt("lemma", light), spelt("lemma", predicate[heads])
    return pc.binary_join_element_wise(*parts, "_", null_handling="skip")
