"""The hybrid Ezafe recognizer of Noferesti and Shamsfard (2014), and each of its two halves alone."""

from __future__ import annotations

import numpy as np

from persian_nlp.ezafe import fitness
from persian_nlp.ezafe.genetic import evolve
from persian_nlp.ezafe.recognizer import Decisions, Recognizer
from persian_nlp.ezafe.rules import OPEN, RuleTree
from persian_nlp.ezafe.tallies import Tallies
from persian_nlp.model.component import Part
from persian_nlp.model.folder import Model
from persian_nlp.options import Options
from persian_nlp.records import Batch
from persian_nlp.tagging.chance import sentence_seeds, word_draws


class RulesEzafe(Recognizer):
    """The rule tree. The words that it leaves open all get the same answer."""

    open_words_by = "default, as no rule decides it"

    def __init__(self, part: Part, model: Model, options: Options) -> None:
        self._options = options
        self._tree = RuleTree(part.config["rules"], Tallies.load(part, "classes"))
        self._accuracies = np.array(part.config["accuracies"])
        self._verdicts = self._tree.trusted_verdicts(self._accuracies)
        self._open_share = part.config["open_share"]

    def decide(self, batch: Batch) -> Decisions:
        rules = self.apply_rules(batch)
        ezafe, accuracy, is_open = self._verdicts[rules] == 1, self._accuracies[rules], rules < 0
        chances = np.where(ezafe, accuracy, 1 - accuracy)
        ezafe[is_open], chances[is_open] = self.decide_open(batch, np.flatnonzero(is_open))
        return Decisions(ezafe, chances, rules)

    def apply_rules(self, batch: Batch) -> np.ndarray:
        """The rule that decides each word, or -1. A probabilistic rule fires as often as it is right."""
        rules, draws = self._tree.match(batch), word_draws(batch, self._options.seed)
        held_back = self._tree.is_probabilistic[rules] & (draws >= self._accuracies[rules])
        return np.where((self._verdicts[rules] == OPEN) | held_back, -1, rules)

    def decide_open(self, batch: Batch, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Ezafe and its chance for the words that no rule decides."""
        chances = np.full(len(words), self._open_share)
        return chances > 0.5, chances

    def reason(self, rule: int) -> str:
        if rule < 0:
            return self.open_words_by
        return f"rule {self._tree.path(rule)}: {self._tree.rules[rule]['reason']}"


class HybridEzafe(RulesEzafe):
    """The rule tree, and then the genetic algorithm."""

    open_words_by = "genetic search"
    contexts = "open"

    def __init__(self, part: Part, model: Model, options: Options) -> None:
        super().__init__(part, model, options)
        self._contexts = Tallies.load(part, self.contexts)
        self._weights: tuple[float, ...] = fitness.PAPER_WEIGHTS
        if options.ezafe_weights == "tuned":
            self._weights = tuple(part.config["tuned_weights"])
        elif options.ezafe_weights is not None:
            self._weights = fitness.parse_weights(options.ezafe_weights)

    def decide_open(self, batch: Batch, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        chances = fitness.weighted_mean(fitness.term_chances(batch, self._contexts)[words], self._weights)
        offsets, seeds = np.searchsorted(words, batch.offsets), sentence_seeds(batch, self._options.seed)
        return evolve(chances, offsets, seeds, self._options), chances


class GeneticEzafe(HybridEzafe):
    """The genetic algorithm, with every word open."""

    contexts = "all"

    def apply_rules(self, batch: Batch) -> np.ndarray:
        return np.full(batch.word_count, -1)
