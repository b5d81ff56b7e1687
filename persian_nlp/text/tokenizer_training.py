"""Learns the tokenizer's vocabulary, its repair of spaces and its clitics."""

from __future__ import annotations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.data import TrainingData
from persian_nlp.learning.linear import Schedule
from persian_nlp.model.component import Part
from persian_nlp.records import Batch
from persian_nlp.text.clitics import CliticSplitter
from persian_nlp.text.decisions import learn
from persian_nlp.text.normalizer import Normalizer
from persian_nlp.text.scanner import Scanner
from persian_nlp.text.spaces import SpaceRepairer
from persian_nlp.text.tokens import JOINED, SPACE
from persian_nlp.text.vocabulary import Listing, Vocabulary, pair_keys
from persian_nlp.text.words import Words, token_bounds, written_tokens

_FOLDS = 8
_BLOCK_WORDS = 4000
_MAX_CONFLICTS = 0.05
_LEAST_EXAMPLES = 20  # of splits or of joins: from fewer, a model would learn only to overrule the rules
_TELLING_WORDS = 5000  # a corpus this long with no multiword token does not split clitics


def train_tokenizer(data: TrainingData, lang: str, seed: int) -> Part:
    """Examples get their counts from the other folds, so that they look as new as new text will."""
    normalizer = Normalizer(lang)
    corpora = [corpus.batch for corpus in data.corpora]
    raw = Scanner(lang).scan(data.documents["text"] if data.documents else pa.array([], pa.string()))
    texts = [written_tokens(batch) for batch in corpora]
    text = Words.concat([*texts, Words(raw.codes, raw.types, raw.gaps)]).normalized(normalizer)
    sources = np.repeat(np.arange(len(texts) + 1), [*map(len, texts), len(raw)])
    blocks = text.blocks(min(_BLOCK_WORDS, len(text) // (4 * _FOLDS))) + sources
    house = _in_house_style(text, sources == 0, blocks)
    listing = _listing(data.word_lists, normalizer)
    answers = {
        n: _clitics(batch, normalizer)
        for n, batch in enumerate(corpora)
        if (batch.numbers("joined") > 0).any()
    }

    joins, splits = [], []
    for fold in range(_FOLDS):
        held = blocks % _FOLDS == fold
        vocabulary = Vocabulary.count(text.select(~held), house[~held], listing)
        joins.append(SpaceRepairer(vocabulary).examples(text.select(held & house)))
        splitter = CliticSplitter(lang, vocabulary)
        for rank, (source, clitics) in enumerate(answers.items()):
            own = sources == source
            splits.append(splitter.examples(text.select(held & own), clitics[held[own]], rank))

    arrays = Vocabulary.count(text, house, listing).stored()
    for name, examples in {"spaces": joins, "clitics": splits}.items():
        enough = sum(some.answers.sum() for some in examples) >= _LEAST_EXAMPLES
        arrays |= learn(
            examples if enough else [], Schedule(epochs=10, min_count=2, prune=0.06, seed=seed)
        ).stored(name)
    return Part({"splits_clitics": bool(answers) or sum(map(len, texts)) < _TELLING_WORDS}, arrays)


def _clitics(batch: Batch, normalizer: Normalizer) -> np.ndarray:
    """For each written token, a tuple of its words after the first."""
    bounds, forms = token_bounds(batch), batch.values("form")
    answers = np.empty(len(bounds) - 1, object)
    answers.fill(())
    for token in np.flatnonzero(np.diff(bounds) > 1):
        answers[token] = tuple(
            normalizer.word(form).lower() for form in forms[bounds[token] + 1 : bounds[token + 1]]
        )
    return answers


def _in_house_style(text: Words, is_model: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    """Whether each word's block chooses between ZWNJ and space as the first corpus does."""
    parts, owners = text.parts()
    keys, pairs = np.unique(pair_keys(parts), return_inverse=True)
    with_zwnj, with_space = parts.gaps == JOINED, parts.gaps == SPACE
    habit = np.bincount(pairs, is_model[owners] * (with_zwnj.astype(int) - with_space), len(keys))[pairs]
    conflicts = np.bincount(blocks[owners], (with_zwnj & (habit < 0)) | (with_space & (habit > 0)))
    agreements = np.bincount(blocks[owners], with_zwnj & (habit > 0))
    return is_model | (conflicts <= _MAX_CONFLICTS * agreements)[blocks]


def _listing(word_lists: pa.Table, normalizer: Normalizer) -> Listing:
    single = word_lists.filter(pc.invert(pc.match_substring(word_lists["word"], " ")))
    words, labels, counts = (single[name].combine_chunks() for name in ("word", "label", "count"))
    return Listing.of(normalizer.words(words), labels, np.array(counts.fill_null(0)))
