"""The rule tree of Noferesti and Shamsfard (2014). data/rules.tsv holds the rules and their notation."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.errors import InputError
from persian_nlp.ezafe.tallies import Tallies, key, tally
from persian_nlp.ezafe.word_classes import CLASSES, word_classes
from persian_nlp.ezafe.written import written_ezafe
from persian_nlp.kernels import kernel
from persian_nlp.learning.window import REACH
from persian_nlp.records import Batch
from persian_nlp.tables import read_table

OPEN = -1
_VERDICTS = {"no": 0, "yes": 1, "open": OPEN}
_TEST = re.compile(rf"(word|form|upos|xpos|feats|class|joined|written)(?:@(-?[0-{REACH}]))?(!?)=(.+)")
# A rule starts out with this accuracy, as if from this many words, and must stay above the paper's lowest.
_PRIOR_ACCURACY, _PRIOR_WORDS, _LEAST_ACCURACY = 0.99, 50, 0.95

Rule = Mapping[str, str]


def read_rules() -> list[dict[str, str]]:
    return read_table(__file__, "rules.tsv")


class RuleTree:
    """Rules are numbered in the table's order, and -1 is no rule. Arrays by rule have a last entry for it."""

    def __init__(self, rules: Sequence[Rule], classes: Tallies) -> None:
        self.rules, self._classes = rules, classes
        conditions = [_parse(rule, [other["rule"] for other in rules[:n]]) for n, rule in enumerate(rules)]
        numbers = {rule["rule"]: number for number, rule in enumerate(rules)}
        self._parents = np.array([numbers.get(rule["parent"], -1) for rule in rules], np.int64)
        self._patterns = sorted({(name, pattern) for tests in conditions for name, _, _, pattern in tests})
        tests = [
            (self._patterns.index((name, pattern)), int(offset or 0), not negated)
            for condition in conditions
            for name, offset, negated, pattern in condition
        ]
        self._tests = np.array(tests, np.int64).reshape(-1, 3)
        self._starts = np.cumsum([0, *map(len, conditions)])
        self.verdicts = np.array([*(_VERDICTS[rule["ezafe"]] for rule in rules), OPEN], np.int8)
        self.is_probabilistic = np.array([*(rule["kind"] == "probabilistic" for rule in rules), False])

    def match(self, batch: Batch) -> np.ndarray:
        """The rule that applies to each word."""
        places = np.arange(batch.word_count) + REACH * (batch.sentence_of_word + 1)
        size = batch.word_count + REACH * (len(batch) + 1)
        lines = {}
        for name in {name for name, _ in self._patterns}:
            codes, values = self._attribute(batch, name)
            line = np.full(size, len(values), np.int32)
            line[places] = codes
            lines[name] = line, pa.concat_arrays([values, pa.array(["<edge>", ""])])
        truths = np.empty((len(self._patterns), size), bool)
        for truth, (name, pattern) in zip(truths, self._patterns, strict=True):
            line, values = lines[name]
            truth[:] = pc.match_substring_regex(values, f"^(?:{pattern})$").to_numpy(zero_copy_only=False)[
                line
            ]
        return _descend(truths, places, self._parents, self._starts, self._tests)

    def accuracies(self, measured: Tallies) -> np.ndarray:
        """How often each rule is right, from the sum of `count_verdicts`."""
        chance = np.where(self.verdicts == 1, _PRIOR_ACCURACY, 1 - _PRIOR_ACCURACY)
        chance = measured.chance(key("rule", np.append(np.arange(len(self.rules)), -1)), chance, _PRIOR_WORDS)
        return np.where(self.verdicts == 1, chance, 1 - chance)

    def trusted_verdicts(self, accuracies: np.ndarray) -> np.ndarray:
        return np.where(np.asarray(accuracies) >= _LEAST_ACCURACY, self.verdicts, np.int8(OPEN))

    def path(self, number: int) -> str:
        """A rule's name, after those of the rules that it is an exception to."""
        parent, name = self._parents[number], self.rules[number]["rule"]
        return name if parent < 0 else f"{self.path(parent)} > {name}"

    def _attribute(self, batch: Batch, name: str) -> tuple[np.ndarray, pa.Array]:
        if name == "class":
            return word_classes(batch, self._classes), pa.array(CLASSES)
        if name in ("joined", "written"):
            flags = written_ezafe(batch) if name == "written" else batch.numbers(name, 0)
            return flags, pa.array(["no", "yes"])
        return batch.strings("norm" if name == "word" else name)


def count_verdicts(tree: RuleTree, batch: Batch) -> pa.Table:
    return tally(batch, [key("rule", tree.match(batch))])


def _parse(rule: Rule, earlier: Sequence[str]) -> list[tuple[str, ...]]:
    def refuse(fault: str) -> InputError:
        return InputError(f"Ezafe rule {rule['rule']}: {fault}")

    if rule["rule"] in earlier:
        raise refuse("the name is used twice")
    if rule["parent"] and rule["parent"] not in earlier:
        raise refuse(f"its parent {rule['parent']} is not among the rules above it")
    if rule["ezafe"] not in _VERDICTS:
        raise refuse(f"ezafe must be yes, no or open, not {rule['ezafe']!r}")
    tests = []
    for text in rule["condition"].split():
        if not (test := _TEST.fullmatch(text)):
            raise refuse(f"{text!r} is not a test such as upos@1=VERB")
        try:
            pc.match_substring_regex(pa.array([""]), test[4])
        except pa.ArrowInvalid as error:
            raise refuse(str(error)) from error
        tests.append(test.groups())
    return tests


@kernel
def _descend(
    truths: np.ndarray, places: np.ndarray, parents: np.ndarray, starts: np.ndarray, tests: np.ndarray
) -> np.ndarray:
    """One pass finds the deepest rule, because a child always comes after its parent."""
    matched = np.full(len(places), -1, np.int64)
    for word in range(len(places)):
        for rule in range(len(parents)):
            if parents[rule] == matched[word]:
                for test in range(starts[rule], starts[rule + 1]):
                    if truths[tests[test, 0], places[word] + tests[test, 1]] != tests[test, 2]:
                        break
                else:
                    matched[word] = rule
    return matched
