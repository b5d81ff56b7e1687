"""Scores a model against gold labels, without Beam. Scores are counts, so they add up with `+`."""

from persian_nlp.evaluation.protocol import evaluate
from persian_nlp.evaluation.scores import Score, Scores
from persian_nlp.evaluation.scoring import compare

__all__ = ["Score", "Scores", "compare", "evaluate"]
