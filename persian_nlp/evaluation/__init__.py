"""Scores a model against gold labels, without Beam. Scores are counts, so they add up with `+`."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from persian_nlp.evaluation.protocol import evaluate
    from persian_nlp.evaluation.scores import Score, Scores
    from persian_nlp.evaluation.scoring import compare

__all__ = ["Score", "Scores", "compare", "evaluate"]
_MODULES = {"Score": "scores", "Scores": "scores", "compare": "scoring", "evaluate": "protocol"}


def __getattr__(name: str) -> Any:
    # Imported late, so that `--help` can read this package's options without waiting for Arrow.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
