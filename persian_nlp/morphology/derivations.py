"""Puts probabilities on parse trees, chooses each word's derivation, and draws a tree."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from persian_nlp.morphology import grammar as g
from persian_nlp.morphology.parse_trees import grow
from persian_nlp.morphology.ranking import best_of
from persian_nlp.morphology.rule_statistics import Probabilities, evidence_for, shapes_of
from persian_nlp.morphology.word_lexicon import WordLexicon

_LEAST_DRAWN = 0.01


class Guesses(NamedTuple):
    """For each word. The rule is -1 if the word is better left whole."""

    category: np.ndarray
    rule: np.ndarray
    probability: np.ndarray


class Derivations:
    """The parse trees of some words. A word's own entry in the lexicon plays no part."""

    def __init__(
        self, words: pa.Array, grammar: g.Grammar, learned: Probabilities, lexicon: WordLexicon
    ) -> None:
        self._words, self._grammar, self._learned = words, grammar, learned
        self._forest = forest = grow(words, grammar)
        self._evidence = evidence = evidence_for(forest, grammar, lexicon)
        self.shapes = shapes_of(forest)
        self._branch = learned.branch[evidence.cut_kinds][evidence.cut]
        cuts = evidence.cut_starts[forest.depth[evidence.cut_starts] > 0]
        # The chance that a node's stem does not decompose. It is 1 at a leaf.
        self._whole = np.maximum(
            1 - np.bincount(forest.parent[cuts], self._branch[cuts], len(forest.rule)), 0
        )
        self._probability = self._node_probabilities()

    def _node_probabilities(self) -> np.ndarray:
        """The paper's four cases: a stem in the lexicon or not, at a leaf or with children."""
        forest, evidence = self._forest, self._evidence
        rule, rule_ps = self._learned.rule[forest.rule], self._learned.rule_ps[forest.rule]
        probability = evidence.stem_chance * rule + (1 - evidence.listed) * self._whole * rule_ps
        for depth in range(forest.depth.max(initial=0), 1, -1):
            children = np.flatnonzero(forest.depth == depth)
            parents = forest.parent[children]
            np.maximum.at(
                probability, parents, probability[children] * self._branch[children] * rule[parents]
            )
        return probability

    def best(self, categories: np.ndarray | None = None) -> Guesses:
        """The likeliest derivations. Where `categories` is not -1, only those of that category compete."""
        forest, roots = self._forest, self._forest.bounds[:-1]
        scores = np.where(forest.depth == 1, self._probability * self._branch, -1)
        category = self._grammar.table[:, g.CATEGORY][forest.rule]
        category[roots] = self._learned.whole.argmax(axis=1)[self.shapes]
        if categories is not None:
            category[roots] = np.where(categories < 0, category[roots], categories)
            scores[(categories[forest.word] >= 0) & (categories[forest.word] != category)] = -1
        scores[roots] = self._whole[roots] * self._learned.whole[self.shapes, category[roots]]
        best = best_of(scores, forest.bounds)
        return Guesses(category[best], forest.rule[best], scores[best].astype(np.float32))

    def draw(self, word: int) -> list[str]:
        """A word's tree. A node ends in its probability times that of its branch."""
        guesses, root = self.best(), self._forest.bounds[word]
        rule = guesses.rule[word]
        tag = self._grammar.rules[rule].tag if rule >= 0 else self._grammar.tags[guesses.category[word]]
        heading = f"{self._words[word].as_py()}: {tag} {guesses.probability[word]:.0%}"
        return [f"{heading} (does not decompose: {self._whole[root]:.0%})", *self._draw_children(root, "")]

    def _draw_children(self, parent: int, indent: str) -> Iterator[str]:
        children = np.flatnonzero(self._forest.parent == parent)
        scores = self._probability * self._branch
        shown = sorted(children[scores[children] >= _LEAST_DRAWN], key=lambda child: -scores[child])
        hidden = len(children) - len(shown)
        for left, node in enumerate(shown, 1 - len(shown) - bool(hidden)):
            yield f"{indent}{'├─' if left else '└─'} {self._describe(node)} = {scores[node]:.0%}"
            yield from self._draw_children(node, indent + ("│  " if left else "   "))
        if hidden:
            yield f"{indent}└─ {hidden} more under {_LEAST_DRAWN:.0%}"

    def _describe(self, node: int) -> str:
        forest, number = self._forest, self._forest.rule[node]
        rule, letters = self._grammar.rules[number], forest.letters
        written = self._words[forest.word[node]].as_py().encode()
        stem = written[letters.starts[forest.first[node]] : letters.ends[forest.last[node] - 1]].decode()
        parts = " + ".join(filter(None, (rule.prefix.text, stem + rule.suffix.restores, rule.suffix.text)))
        chances = [f"P_rule {self._learned.rule[number]:.0%}", f"P_branch {self._branch[node]:.0%}"]
        if self._evidence.listed[node]:
            chances.insert(0, f"in lexicon {self._evidence.stem_chance[node]:.0%}")
        else:
            chances.insert(0, f"P_rulePS {self._learned.rule_ps[number]:.0%}")
        return f"{parts}  {rule.stem} → {rule.tag}  ({', '.join(chances)})"
