"""The counts of an evaluation, and the figures that follow from them."""

from __future__ import annotations

from collections import Counter
from dataclasses import astuple, dataclass, field
from typing import Any

# Always reported, in this order, as None where the gold data or the model lacks the layer.
METRICS = (
    *("sentences", "tokens", "words"),
    *("upos", "upos_known", "upos_unknown", "xpos", "xpos_known", "xpos_unknown", "feats", "all_tags"),
    *("ezafe", "lemma", "lemma_known", "lemma_unknown", "uas", "las", "clas"),
)
YES, NO = "yes", "no"


@dataclass(frozen=True)
class Score:
    """How many items were right, of those in the gold data and in the output. Figures are percentages."""

    correct: int = 0
    gold: int = 0
    system: int = 0

    def __add__(self, other: Score) -> Score:
        return Score(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @property
    def precision(self) -> float:
        return _percent(self.correct, self.system)

    @property
    def recall(self) -> float:
        return _percent(self.correct, self.gold)

    @property
    def f1(self) -> float:
        """From gold words, a tag's F1 is its accuracy."""
        return _percent(2 * self.correct, self.gold + self.system)


@dataclass
class Scores:
    """`confusions` counts (column, gold, predicted), and `errors` counts (column, word, gold, predicted)."""

    sentence_count: int = 0
    word_count: int = 0
    metrics: dict[str, Score] = field(default_factory=dict)
    confusions: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    errors: Counter[tuple[str, str, str, str]] = field(default_factory=Counter)

    def __iadd__(self, other: Scores) -> Scores:
        self.sentence_count += other.sentence_count
        self.word_count += other.word_count
        for name, score in other.metrics.items():
            self.metrics[name] = self.metrics.get(name, Score()) + score
        self.confusions.update(other.confusions)
        self.errors.update(other.errors)
        return self

    def __add__(self, other: Scores) -> Scores:
        total = Scores()
        total += self
        total += other
        return total

    def __getitem__(self, metric: str) -> Score | None:
        score = self.metrics.get(metric)
        return score if score and (score.gold or score.system) else None

    def f1(self, metric: str) -> float | None:
        score = self[metric]
        return score.f1 if score else None

    def confusion(self, column: str) -> dict[tuple[str, str], int]:
        """Counts by gold and predicted label, over the words that were aligned."""
        return {key[1:]: count for key, count in sorted(self.confusions.items()) if key[0] == column}

    def accuracy(self, column: str) -> float | None:
        cells = self.confusion(column)
        right = sum(count for (gold, predicted), count in cells.items() if gold == predicted)
        return _percent(right, sum(cells.values())) if cells else None

    def kappa(self, column: str) -> float | None:
        """Cohen's kappa, from -1 to 1. None where both sides use one label only."""
        gold: Counter[str] = Counter()
        system: Counter[str] = Counter()
        for (gold_label, system_label), count in self.confusion(column).items():
            gold[gold_label] += count
            system[system_label] += count
        total = gold.total()
        agreed = sum(self.confusions[column, label, label] for label in gold)
        by_chance = sum(gold[label] * system[label] for label in gold)
        return (agreed * total - by_chance) / (total**2 - by_chance) if by_chance < total**2 else None

    def commonest_errors(self, column: str, count: int = 20) -> list[tuple[str, str, str, int]]:
        """Word, gold label, predicted label and frequency."""
        found = [(*key[1:], times) for key, times in self.errors.items() if key[0] == column]
        return sorted(found, key=lambda error: (-error[3], error))[:count]

    def to_dict(self) -> dict[str, Any]:
        """What `evaluate --json` prints."""
        names = [*METRICS, *sorted(set(self.metrics) - set(METRICS))]
        figures = {name: self._figures(name) for name in names}
        return {"sentence_count": self.sentence_count, "word_count": self.word_count, **figures}

    def _figures(self, metric: str) -> dict[str, Any] | None:
        score = self[metric]
        if score is None:
            return None
        figures = {"precision": score.precision, "recall": score.recall, "f1": score.f1}
        extra = {"accuracy": self.accuracy(metric), "kappa": self.kappa(metric)} if metric == "ezafe" else {}
        rounded = {name: value and round(value, 4) for name, value in (figures | extra).items()}
        return rounded | {"correct": score.correct, "gold": score.gold, "system": score.system}

    def __str__(self) -> str:
        lines = [f"{'':<18}{'precision':>10}{'recall':>8}{'F1':>8}{'gold':>10}"]
        for name, row in self.to_dict().items():
            if isinstance(row, dict):
                figures = f"{row['precision']:>10.2f}{row['recall']:>8.2f}{row['f1']:>8.2f}{row['gold']:>10,}"
                lines.append(f"{name:<18}{figures}")
        accuracy, kappa = self.accuracy("ezafe"), self.kappa("ezafe")
        if accuracy is not None:
            lines.append(f"Ezafe accuracy {accuracy:.2f}" + ("" if kappa is None else f", kappa {kappa:.3f}"))
        return "\n".join([*lines, f"{self.sentence_count:,} sentences, {self.word_count:,} words"])


def _percent(part: int, whole: int) -> float:
    return 100 * part / whole if whole else 0.0
