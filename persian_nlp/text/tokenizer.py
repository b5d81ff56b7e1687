"""The `tokens` component: raw text to sentences of normalized words."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from persian_nlp.model.component import Component, Part
from persian_nlp.records import Batch, recoded
from persian_nlp.text.normalizer import Normalizer
from persian_nlp.text.scanner import Scanner

if TYPE_CHECKING:
    from persian_nlp.learning.data import TrainingData
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options


class Tokenizer(Component):
    def __init__(self, part: Part, model: Model, options: Options) -> None:
        self._scanner = Scanner(model.lang)
        self._normalizer = Normalizer(model.lang, options)

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part:
        return Part()

    def tokenize(self, documents: pa.Table) -> Batch:
        """The sentences of a table of `doc_id` and `text`. Its other columns are repeated on each."""
        return self.annotate(self._scanner.scan(documents["text"]).to_batch(documents))

    def annotate(self, batch: Batch) -> Batch:
        """Add `norm` to tokenized text. Where the input has one, that is normalized in place of the form."""
        codes, forms = batch.strings("form")
        if batch.has("norm"):
            given, norms = batch.strings("norm")
            codes, forms = np.where(given < 0, codes, given + len(forms)), pa.concat_arrays([forms, norms])
        return batch.with_words(norm=recoded(codes, self._normalizer.words(forms)))
