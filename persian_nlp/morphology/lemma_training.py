"""Trains the lemmatizer. Each sentence is ranked with rules and counts learned from other sentences."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from persian_nlp.learning.data import Corpus
from persian_nlp.learning.folds import FOLDS, word_folds
from persian_nlp.learning.hashing import hash_column, mix_arrays
from persian_nlp.learning.linear import Schedule, train_ranker
from persian_nlp.model.component import Part
from persian_nlp.morphology.edits import COPY, REST, SKIP, ScriptTable
from persian_nlp.morphology.lemma_candidates import STEM_SEPARATOR, Proposer
from persian_nlp.morphology.lemma_features import CONTEXT_FEATURES, WORD_FEATURES, TaggedWords, change_of
from persian_nlp.morphology.lemma_rules import Example, LemmaRules, learn_rules
from persian_nlp.morphology.ranking import members_of
from persian_nlp.records import Batch, offsets_from, recoded
from persian_nlp.tagging.schemes import split_by_scheme

if TYPE_CHECKING:
    from persian_nlp.model.folder import Model

_SCHEDULE = Schedule(epochs=6, rate=0.1, dropout=0.4, min_count=2, prune=0.07)
_FOREIGN_IMPORTANCE = 0.1
# Of one word with one tag and lemma, only so many uses in a fold are learned from.
_MAX_REPEATS = 24
_SETTLED_COUNT = 2
_CASED_SHARE = 0.005
_COMMANDS = frozenset((COPY, SKIP, REST))


def train_lemmatizer(corpora: list[Corpus], model: Model, seed: int) -> Part:
    both_stems = _writes_both_stems(corpora[0])
    house = [c for c in split_by_scheme(corpora)[0] if _writes_both_stems(c) == both_stems]
    others = [corpus for corpus in corpora if not any(corpus is alike for alike in house)]
    own = [example for corpus in house for example in _examples(corpus.batch, foreign=False) if example]
    config = {
        "cased": _share([e.word != e.word.lower() and e.lemma.islower() for e in own]) > _CASED_SHARE,
        "both_stems": both_stems,
    }
    others = [_in_house_style(corpus, own, model, both_stems) for corpus in others]
    sources = [(corpus, False) for corpus in house] + [(corpus, True) for corpus in others]
    by_fold: list[Counter[Example]] = [Counter() for _ in range(FOLDS)]
    for corpus, foreign in sources:
        for fold, example in zip(word_folds(corpus.batch), _examples(corpus.batch, foreign), strict=True):
            if example:
                by_fold[fold][example] += 1
    everything, scripts, lessons = sum(by_fold, Counter()), ScriptTable(), []
    arrays = learn_rules(everything, scripts)
    for fold, held_out in enumerate(by_fold):
        proposer = Proposer(LemmaRules(learn_rules(everything - held_out, scripts)), model, **config)
        for corpus, foreign in sources:
            in_fold = word_folds(corpus.batch) == fold
            for batch in _taggings(corpus, foreign):
                lessons.append(_lesson(batch, in_fold, proposer, _FOREIGN_IMPORTANCE if foreign else 1))
    features, sizes, right, importance = (np.concatenate(column) for column in zip(*lessons, strict=True))
    ranker = train_ranker(
        features, offsets_from(sizes), right, replace(_SCHEDULE, seed=seed), importance=importance
    )
    return Part(config, arrays | ranker.stored("ranker"))


def _share(flags: list[bool]) -> float:
    return sum(flags) / max(len(flags), 1)


def _writes_both_stems(corpus: Corpus) -> bool:
    pairs = zip(corpus.batch.values("upos"), corpus.batch.values("lemma"), strict=True)
    return _share([_has_both_stems(lemma) for tag, lemma in pairs if lemma and tag == "VERB"]) > 0.5


def _has_both_stems(lemma: str) -> bool:
    return STEM_SEPARATOR in lemma[1:-1]


def _examples(batch: Batch, foreign: bool) -> list[Example | None]:
    tagged = TaggedWords(batch)
    details = tagged.details[tagged.entry_of_word].tolist()
    columns = zip(batch.values("norm"), batch.values("upos"), details, batch.values("lemma"), strict=True)
    return [
        Example(word, tag or "", detail, lemma, foreign) if lemma and _COMMANDS.isdisjoint(lemma) else None
        for word, tag, detail, lemma in columns
    ]


def _in_house_style(corpus: Corpus, own: list[Example], model: Model, both_stems: bool) -> Corpus:
    """Respell another corpus's verb lemmas, and drop its labels for words that the house corpus settles."""
    codes, lemmas = corpus.batch.strings("lemma")
    counts = Counter(example.word for example in own)
    codes[[counts[word] >= _SETTLED_COUNT for word in corpus.batch.values("norm")]] = -1
    spelled = [lemma if both_stems else _past_stem(lemma, model) for lemma in lemmas.to_pylist()]
    return replace(corpus, batch=corpus.batch.with_words(lemma=recoded(codes, spelled)))


def _past_stem(lemma: str, model: Model) -> str:
    if not _has_both_stems(lemma):
        return lemma
    past = lemma.split(STEM_SEPARATOR)[-2]
    analyses = model.component("morphology").analyses(past) if model.backends("morphology") else []
    return next((a.stem for a in analyses if a.category == "verb" and "Preverb" in a.features), past)


def _taggings(corpus: Corpus, foreign: bool) -> list[Batch]:
    """The corpus with its own tags, and with the tagger's, so that wrong tags are met in training."""
    if corpus.predicted is None:
        return [corpus.batch]
    predicted = corpus.predicted.with_words(**{name: corpus.batch.words[name] for name in ("norm", "lemma")})
    return [predicted] if foreign else [corpus.batch, predicted]


def _lesson(batch: Batch, in_fold: np.ndarray, proposer: Proposer, weight: float) -> tuple[np.ndarray, ...]:
    """Features, group sizes, right answers and importance for the words in a fold that have a choice."""
    tagged, gold = TaggedWords(batch), hash_column(batch.strings("lemma"))
    words = np.flatnonzero(in_fold & (gold != 0))
    words, repeats = _without_repeats(words, mix_arrays(tagged.entry_of_word[words], gold[words]))
    entries, entry_of_word = np.unique(tagged.entry_of_word[words], return_inverse=True)
    _, groups, facts, _ = proposer.candidates(*tagged.entries(entries))
    open_words = np.diff(groups)[entry_of_word] > 1
    rows, bounds = members_of(groups, entry_of_word[open_words])
    owners = np.repeat(words[open_words], np.diff(bounds))
    context = CONTEXT_FEATURES.of(tagged.context(owners, change_of(facts)[rows], facts["lemma"][rows]))
    features = np.hstack([WORD_FEATURES.of(facts)[rows], context])
    return features, np.diff(bounds), facts["lemma"][rows] == gold[owners], weight * repeats[open_words]


def _without_repeats(words: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first words with each key, and weights that make up for part of those left out."""
    order = np.argsort(keys, kind="stable")
    _, firsts, sizes = np.unique(keys[order], return_index=True, return_counts=True)
    kept = np.arange(len(keys)) - np.repeat(firsts, sizes) < _MAX_REPEATS
    weights = np.sqrt(np.maximum(np.repeat(sizes, sizes) / _MAX_REPEATS, 1))
    return words[order][kept], weights[kept]
