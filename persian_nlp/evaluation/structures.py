"""Scores the layers whose labels span several words."""

from persian_nlp.evaluation.alignment import Aligned
from persian_nlp.evaluation.scores import Score


def score_structures(aligned: Aligned) -> dict[str, Score]:
    return {}
