"""Annotate Persian, Arabic and English text: tokens, tags, Ezafe, lemmas, trees and roles."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from persian_nlp.annotator import Annotator

__version__ = "0.1.0"


def load(
    model: str | os.PathLike[str] = "fa", layers: str | Sequence[str] | None = None, **options: Any
) -> Annotator:
    """An annotator from a bundled model (`fa`, `ar`, `en`) or a model folder.

    `options` are the fields of `persian_nlp.options.Options`, such as `tagger="hmm"`.
    """
    # Imported late, so that `--help` does not wait for Arrow and Numba.
    from persian_nlp.annotator import Annotator
    from persian_nlp.model.folder import open_model
    from persian_nlp.options import Options

    return Annotator(open_model(os.fspath(model)), layers, Options(**options))
