"""The `tokens` component: raw text to sentences of normalized words."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.hashing import hash_strings
from persian_nlp.learning.linear import LinearModel
from persian_nlp.learning.type_cache import TypeCache
from persian_nlp.model.component import Component, Part
from persian_nlp.records import Batch, recoded
from persian_nlp.text.affixes import restore_zwnj
from persian_nlp.text.clitics import CliticSplitter
from persian_nlp.text.normalizer import Normalizer
from persian_nlp.text.scanner import Scanner
from persian_nlp.text.spaces import SpaceRepairer
from persian_nlp.text.tokenizer_training import train_tokenizer
from persian_nlp.text.tokens import Tokens
from persian_nlp.text.verbs import verb_joins
from persian_nlp.text.vocabulary import Vocabulary
from persian_nlp.text.words import Words, matches

if TYPE_CHECKING:
    from persian_nlp.learning.data import TrainingData
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options


class Tokenizer(Component):
    """Decides on the default normal forms, which it was trained on. Folding options change only `norm`."""

    def __init__(self, part: Part, model: Model, options: Options) -> None:
        self._is_persian, self._options = model.lang == "fa", options
        self._scanner = Scanner(model.lang)
        self._normalizer = Normalizer(model.lang)
        folds = options.fold_hamza or options.fold_tanwin or options.digits != "keep"
        self._folder = Normalizer(model.lang, options) if folds else None
        self._vocabulary = Vocabulary.load(part)
        self._spaces = SpaceRepairer(self._vocabulary, LinearModel.load(part, "spaces"))
        self._clitics = CliticSplitter(model.lang, self._vocabulary, LinearModel.load(part, "clitics"))
        self._splits_clitics = options.split_clitics and part.config["splits_clitics"]
        self._cache = TypeCache()

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part:
        return train_tokenizer(data, model.lang, options.seed)

    def tokenize(self, documents: pa.Table) -> Batch:
        """The sentences of a table of `doc_id` and `text`. Its other columns are repeated on each."""
        tokens = self._repair_spaces(self._scanner.scan(documents["text"]))
        if self._splits_clitics:
            tokens = self._split_clitics(tokens)
        return self.annotate(self._join_verbs(tokens).to_batch(documents))

    def written_words(self, texts: pa.Array | pa.ChunkedArray) -> Tokens:
        """Tokens with their affixes joined, and their clitics still on."""
        return self._join_verbs(self._repair_spaces(self._scanner.scan(texts)))

    def annotate(self, batch: Batch) -> Batch:
        """Add `norm` to tokenized text. Where the input has one, that is normalized in place of the form."""
        codes, forms = batch.strings("form")
        if batch.has("norm"):
            given, norms = batch.strings("norm")
            codes, forms = np.where(given < 0, codes, given + len(forms)), pa.concat_arrays([forms, norms])
        return batch.with_words(norm=recoded(codes, self.normalize(forms)))

    def normalize(self, forms: pa.Array) -> pa.Array:
        """The `norm` of each word."""
        norms = self._norms(forms)
        return self._folder.words(norms) if self._folder else norms

    def _words(self, tokens: Tokens) -> Words:
        return Words(tokens.codes, self._norms(tokens.types), tokens.gaps)

    def _norms(self, forms: pa.Array) -> pa.Array:
        rows, (changed, norms) = self._cache.lookup(
            hash_strings(forms), lambda new: self._respell(forms.take(new))
        )
        mask = changed[rows]
        return pc.replace_with_mask(forms, mask, pa.array(norms[rows[mask]], pa.string()))

    def _respell(self, forms: pa.Array) -> list[np.ndarray]:
        """Whether each form differs from its norm, and the norm where it does."""
        norms = self._normalizer.words(forms)
        if self._is_persian and self._options.repair_spaces:
            norms = restore_zwnj(norms, self._vocabulary)
        changed, kept = np.array(pc.not_equal(forms, norms)), np.empty(len(forms), object)
        kept[changed] = norms.filter(changed).to_pylist()
        return [changed, kept]

    def _repair_spaces(self, tokens: Tokens) -> Tokens:
        wanted = self._is_persian and self._options.repair_spaces
        return tokens.merge(self._spaces.joins(self._words(tokens), tokens.types)) if wanted else tokens

    def _join_verbs(self, tokens: Tokens) -> Tokens:
        wanted = self._is_persian and self._options.join_verbs
        return tokens.merge(verb_joins(self._words(tokens), self._vocabulary)) if wanted else tokens

    def _split_clitics(self, tokens: Tokens) -> Tokens:
        words = self._words(tokens)
        places, clitics = self._clitics.splits(words)
        types, firsts, rows = np.unique(tokens.codes[places], return_index=True, return_inverse=True)
        choices = np.full(len(tokens), -1, np.int32)
        choices[places] = rows
        forms = tokens.types.take(types)
        split, _ = tokens.split(choices, self._cuts(forms, words.types.take(types), clitics[firsts]))
        return split.trimmed() if matches(forms, r"[\s\pZ]").any() else split

    def _cuts(self, forms: pa.Array, norms: pa.Array, clitics: np.ndarray) -> pa.ListArray:
        """Where the clitics start in the written words. A host keeps its ZWNJ, as it does in PerDT."""
        tails = self._clitics.tail_lengths.take(clitics)
        lengths, owners = np.array(tails.flatten()), np.array(tails.value_parent_indices())
        cuts = np.array(pc.utf8_length(forms))[owners] - lengths
        for cut in np.flatnonzero(np.array(pc.not_equal(forms, norms))[owners]):
            cuts[cut] = self._normalizer.align(forms[owners[cut]].as_py())[1][-lengths[cut]]
        return pa.ListArray.from_arrays(tails.offsets, cuts)
