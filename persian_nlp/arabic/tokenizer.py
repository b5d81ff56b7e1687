"""The `tokens` component for Arabic: raw text to sentences of prefixes, stems and suffixes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from persian_nlp.arabic.clauses import split_run_ons
from persian_nlp.arabic.listed_words import listed_words
from persian_nlp.arabic.normalizer import ArabicNormalizer, Normalized
from persian_nlp.arabic.pieces import PieceTable
from persian_nlp.arabic.segmenter import SHORT_LIST, Segmenter
from persian_nlp.arabic.tagset import parse_tag
from persian_nlp.learning.folds import joined
from persian_nlp.model.component import Component, Part
from persian_nlp.records import Batch, codes_of, recoded
from persian_nlp.text.scanner import Scanner
from persian_nlp.text.tokens import SENTENCE, Tokens

if TYPE_CHECKING:
    from persian_nlp.learning.data import TrainingData
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options


class ArabicTokenizer(Component):
    def __init__(self, part: Part, model: Model, options: Options) -> None:
        self._scanner = Scanner("ar")
        self._normalizer = ArabicNormalizer(options)
        self._segmenter = Segmenter(part) if part.config and options.split_clitics else None
        self._pieces = PieceTable(self._segmenter.affixes) if self._segmenter else None

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part:
        """The first segmented corpus sets the conventions. Those that share its tag set teach as well."""
        from persian_nlp.arabic.segmenter_training import train_segmenter
        from persian_nlp.tagging.schemes import split_by_scheme

        segmented = [corpus for corpus in data.corpora if corpus.batch.numbers("joined", 0).any()]
        if not segmented:
            return Part()
        alike, _ = split_by_scheme(segmented)
        batch = joined([corpus.batch for corpus in alike], "norm", "joined", "upos", "xpos")
        listed = listed_words() if any(map(parse_tag, batch.strings("xpos")[1].to_pylist())) else ()
        return train_segmenter(_with_norms(batch, ArabicNormalizer()), listed, options.seed)

    def tokenize(self, documents: pa.Table) -> Batch:
        """The sentences of a table of `doc_id` and `text`. Its other columns are repeated on each."""
        tokens = self._scanner.scan(documents["text"])
        types = self._normalizer.aligned(tokens.types)
        words, norms = self._segment(split_run_ons(tokens, types.words), types)
        return words.to_batch(documents).with_words(norm=norms)

    def annotate(self, batch: Batch) -> Batch:
        """Add `norm` to tokenized text. Where the input has one, that is normalized in place of the form."""
        return _with_norms(batch, self._normalizer)

    def _segment(self, tokens: Tokens, types: Normalized) -> tuple[Tokens, pa.Array]:
        if self._segmenter is None or self._pieces is None or not len(tokens):
            return tokens, recoded(tokens.codes, types.words)
        distinct = types.words.dictionary_encode()
        plain, sentences = codes_of(distinct), np.cumsum(tokens.gaps == SENTENCE)
        short_lists, places = self._segmenter.choose(distinct.dictionary, plain[tokens.codes], sentences)
        analyses = short_lists[plain].reshape(len(plain) * SHORT_LIST, -1)
        taken = tokens.codes * np.int32(SHORT_LIST) + places
        cutting = np.flatnonzero((np.bincount(taken, minlength=len(analyses)) > 0) & analyses.any(axis=1))
        pieces = self._pieces.pieces(types, cutting // SHORT_LIST, analyses[cutting])
        choices = np.full(len(analyses), -1, np.int32)
        choices[cutting[pieces.possible]] = np.flatnonzero(pieces.possible)
        words, owners = tokens.split(choices[taken], pieces.cuts)

        # Norms are numbered as the pieces' first, and then as the whole types'.
        whole = len(pieces.norms) + np.arange(len(analyses)) // SHORT_LIST
        firsts = np.where(choices < 0, whole, pieces.firsts[choices])[taken]
        openers = np.flatnonzero(np.diff(owners, prepend=-1))
        norms = pa.concat_arrays([pieces.norms, types.words])
        return words, recoded((firsts - openers)[owners] + np.arange(len(owners)), norms)


def _with_norms(batch: Batch, normalizer: ArabicNormalizer) -> Batch:
    codes, forms = batch.strings("form")
    given, restored = batch.strings("norm")
    norms = pa.concat_arrays([normalizer.words(forms), normalizer.restored(restored)])
    return batch.with_words(norm=recoded(np.where(given < 0, codes, given + len(forms)), norms))
