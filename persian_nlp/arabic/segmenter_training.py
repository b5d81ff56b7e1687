"""Learns the segmenter from the multiword tokens of a corpus."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from persian_nlp.arabic.affixes import HEAD, Affixes, Token, learn_affixes
from persian_nlp.arabic.letters import describe_letters, letters_of
from persian_nlp.arabic.listed_words import ListedWord
from persian_nlp.arabic.normalizer import ArabicNormalizer
from persian_nlp.arabic.segmenter import (
    describe_analyses,
    describe_neighbours,
    neighbour_attribute,
    neighbours,
)
from persian_nlp.arabic.stems import StemLexicon, class_bits
from persian_nlp.learning.linear import Schedule, train_ranker
from persian_nlp.learning.window import Templates
from persian_nlp.model.component import Part
from persian_nlp.records import Batch, codes_of, offsets_from
from persian_nlp.tables import read_table

# Each run of text is described by the lexicon of the others, so that the ranker meets unseen stems.
_FOLDS = 8
# More copies of a token in one fold teach nothing, unless the copies are analysed differently.
_MOST_COPIES = 12
_LISTED_COUNT = 4
_SCHEDULE = Schedule(epochs=10, rate=0.2, dropout=0.35, prune=0.1)


class _Corpus(NamedTuple):
    """Tokens in running order. Token `i` is spelled `types[codes[i]]`, and analysed `analyses[gold[i]]`."""

    types: pa.Array
    codes: np.ndarray
    sentences: np.ndarray
    analyses: list[Token]
    gold: np.ndarray
    classes: np.ndarray


def train_segmenter(batch: Batch, listed: Sequence[ListedWord], seed: int) -> Part:
    """`listed` holds further stems. Text with no multiword token gives an empty part."""
    corpus = _tokens(batch)
    learned = learn_affixes(Counter(corpus.analyses[number] for number in corpus.gold.tolist()))
    if not learned["prefix"] and not learned["suffix"]:
        return Part()
    affixes, lexicons = Affixes(learned), _Lexicons(corpus, listed)
    rows = read_table(__file__, "segmenter_templates.tsv")
    stages = {s: [row["template"] for row in rows if row["stage"] == s] for s in ("token", "context")}
    templates = Templates(stages["token"] + stages["context"])
    folds = np.arange(len(corpus.codes)) * _FOLDS // len(corpus.codes)
    examples = [
        _examples(corpus, folds == fold, affixes, lexicons.of(folds != fold), templates)
        for fold in np.unique(folds)
    ]
    features, sizes, right = (np.concatenate(column) for column in zip(*examples, strict=True))
    ranker = train_ranker(features, offsets_from(sizes), right, replace(_SCHEDULE, seed=seed))
    lexicon = lexicons.of(folds >= 0)
    arrays = {"stem_keys": lexicon.keys, "stem_values": lexicon.values, **ranker.stored("ranker")}
    uncut = pa.array([entry.word for entry in listed if entry.use == "always"], pa.string())
    arrays["uncut"] = describe_letters(letters_of(uncut))["spelled"].astype(np.uint32)
    return Part({"affixes": learned, "templates": stages}, arrays)


def _tokens(batch: Batch) -> _Corpus:
    form_codes, forms = batch.strings("form")
    forms = ArabicNormalizer().words(forms).take(form_codes)
    norms = pa.array(batch.values("norm"), pa.string())
    sound = (np.diff(letters_of(forms).bounds) > 0) & (np.diff(letters_of(norms).bounds) > 0)
    pieces, upos = list(zip(forms.to_pylist(), norms.to_pylist(), strict=True)), batch.values("upos")
    firsts = np.union1d(np.flatnonzero(batch.numbers("joined", 0) == 0), batch.offsets)
    spellings, gold, classes = [], [], []
    numbers: dict[tuple[tuple[str, str], ...], int] = {}
    analyses: list[Token] = []
    for first, end in pairwise(firsts.tolist()):
        spellings.append("".join(form for form, _ in pieces[first:end]))
        token = tuple(pieces[first:end]) if sound[first:end].all() else ((spellings[-1], spellings[-1]),)
        gold.append(numbers.setdefault(token, len(numbers)))
        if gold[-1] == len(analyses):
            analyses.append(Token.of(token))
        classes.append(class_bits(upos[first + analyses[gold[-1]].stem_position]))
    types = pa.array(spellings, pa.string()).dictionary_encode()
    sentences = batch.sentence_of_word[firsts[:-1]]
    return _Corpus(types.dictionary, codes_of(types), sentences, analyses, np.array(gold), np.array(classes))


class _Lexicons:
    def __init__(self, corpus: _Corpus, listed: Sequence[ListedWord]) -> None:
        self._corpus = corpus
        stems = [token.stem for token in corpus.analyses] + [entry.word for entry in listed]
        letters = letters_of(pa.array(stems, pa.string()))
        self._stems, self._arabic = describe_letters(letters), np.diff(letters.bounds) > 0
        self._restored = np.array([any(token.affixes) for token in corpus.analyses] + [True] * len(listed))
        self._listed_classes = np.array([class_bits(entry.tag[0]) for entry in listed], np.int64)

    def of(self, tokens: np.ndarray) -> StemLexicon:
        gold, size = self._corpus.gold[tokens], len(self._corpus.analyses)
        counts = np.append(np.bincount(gold, minlength=size), [_LISTED_COUNT] * len(self._listed_classes))
        classes = np.append(np.zeros(size, np.int64), self._listed_classes)
        np.bitwise_or.at(classes, gold, self._corpus.classes[tokens])
        return StemLexicon.of(self._stems, counts * self._arabic, classes, self._restored)


def _examples(
    corpus: _Corpus, in_fold: np.ndarray, affixes: Affixes, lexicon: StemLexicon, templates: Templates
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The features of a fold's analyses, how many each token has, and which of them are right."""
    used, codes = np.unique(corpus.codes[in_fold], return_inverse=True)
    types, gold = corpus.types.take(used), corpus.gold[in_fold]
    analyses, groups, attributes = describe_analyses(letters_of(types), affixes, lexicon)
    around = describe_neighbours(types, {name: values[groups[:-1]] for name, values in attributes.items()})
    tokens = np.flatnonzero((np.diff(groups) > 1)[codes] & _instructive(codes, gold))
    sizes = np.diff(groups)[codes[tokens]]
    owners = np.repeat(tokens, sizes)
    rows = np.arange(len(owners)) + np.repeat(groups[codes[tokens]] - offsets_from(sizes)[:-1], sizes)
    lines = np.empty((len(templates.names), len(rows)), np.uint32)
    for line, name in zip(lines, templates.names, strict=True):
        if side := neighbour_attribute(name):
            line[:] = np.append(around[side[1]], 0)[
                neighbours(codes, corpus.sentences[in_fold], owners, side[0])
            ]
        else:
            line[:] = attributes[name][rows]
    distinct, numbers = np.unique(gold[owners], return_inverse=True)
    wanted = np.array([affixes.numbers(corpus.analyses[n]) for n in distinct]).reshape(-1, 4)[numbers]
    # Where a respelling was too rare to keep, the right cuts are enough.
    wanted[:, HEAD:] = np.maximum(wanted[:, HEAD:], 0)
    features = templates.features(lines, np.arange(len(rows), dtype=np.int32))
    return features, sizes, (analyses[rows] == wanted).all(axis=1)


def _instructive(codes: np.ndarray, gold: np.ndarray) -> np.ndarray:
    order = np.argsort(codes, kind="stable")
    copy = np.empty(len(codes), np.int64)
    copy[order] = np.arange(len(codes)) - np.searchsorted(codes[order], codes[order])
    readings = np.bincount(codes[np.unique(gold, return_index=True)[1]], minlength=codes.max() + 1)
    return (copy < _MOST_COPIES) | (readings[codes] > 1)
