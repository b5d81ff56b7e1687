"""The default tagger for Arabic: the shared linear tagger, with Arabic word attributes and rules."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from persian_nlp.arabic.letters import describe_letters, letters_of
from persian_nlp.arabic.rules import TagRules
from persian_nlp.learning.window import load_templates
from persian_nlp.model.component import Part
from persian_nlp.records import Batch
from persian_nlp.tagging.linear import LinearTagger

if TYPE_CHECKING:
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options


class ArabicLinearTagger(LinearTagger):
    def __init__(self, part: Part, model: Model, options: Options) -> None:
        super().__init__(part, model, options)
        self._rules = TagRules(self.tags.tags, options)

    @classmethod
    def describe(cls, words: pa.Array, model: Model) -> dict[str, np.ndarray]:
        shared, letters = super().describe(words, model), letters_of(words)
        arabic = np.diff(letters.bounds) > 0
        # Any other word is told by its spelling where a stem is, and by its shape where a part of one is.
        whole = ("spelled", "folded", "core", "base", "verb_base")
        return shared | {
            name: np.where(arabic, values, shared["lower" if name in whole else "shape"])
            for name, values in describe_letters(letters).items()
        }

    @classmethod
    def templates(cls, attributes: Collection[str]) -> dict[str, list[str]]:
        return load_templates(__file__, attributes)

    def annotate(self, batch: Batch) -> Batch:
        return self._rules.annotate(batch, super().annotate)
