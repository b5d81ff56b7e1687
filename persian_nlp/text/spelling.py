"""The `spelling` layer: a suggestion beside each misspelled word, ranked by kind of error and by context."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.corpora.word_lists import read_word_lists
from persian_nlp.learning import lexicon
from persian_nlp.learning.facts import Features
from persian_nlp.learning.hashing import hash_strings
from persian_nlp.learning.linear import LinearModel, Schedule, train_ranker
from persian_nlp.model.component import Component, Part
from persian_nlp.records import Batch, recoded
from persian_nlp.text.alphabet import Alphabet
from persian_nlp.text.characters import HAMZA_ABOVE, ZWNJ
from persian_nlp.text.corrections import NOTHING, SPACE_AFTER, SPACE_BEFORE, Corrections
from persian_nlp.text.hashed_table import level
from persian_nlp.text.normalizer import Normalizer
from persian_nlp.text.spelling_index import MENTIONED, VOUCHED, SpellingIndex
from persian_nlp.text.suggestions import Choices, Suggester
from persian_nlp.text.typos import add_typos
from persian_nlp.text.words import Words, token_bounds, written_tokens

if TYPE_CHECKING:
    from persian_nlp.learning.data import TrainingData
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options

_FEATURES = Features(
    [
        "kind",
        "kind place",
        "kind letter",
        "kind length",
        "shape count",
        "shape first_count last_count",
        "shape listed length",
        "shape listed",
        "shape listed rough_count",
        "shape left_pair",
        "shape right_pair",
        "shape left_pair left_count",
        "shape right_pair right_count",
        "shape pairs_seen rough_count",
        "shape inner_pair",
        "shape left_affinity",
        "shape right_affinity",
        "shape second",
        "shape recognized",
        "shape recognized stem_level",
        "shape oddness",
        "shape length",
    ]
)
_FOLDS, _HELD_FOLDS, _BLOCK_WORDS = 10, 4, 1000
_MAX_HELD_WORDS = 150_000
_TYPO_RATE = 0.08
_LEAST_EXAMPLES = 1000  # with fewer, the rules of thumb rank better
# Log-odds by which a change must win. The ranker learns from text with far more errors than most, which
# does least harm to unknown words, and most to those of the dictionary and to their inflected forms.
_CAUTION, _CAUTION_WITH_WORDS = -1.0, 2.0


class SpellChecker(Component):
    """`spelling` is null for a right word. Where one suggestion replaces several words, the rest have ""."""

    def __init__(self, part: Part, model: Model, options: Options) -> None:
        index, self._normalizer = SpellingIndex.load(part), Normalizer(model.lang)
        if options.user_words:
            index = index.with_words(self._normalizer.words(_read_words(options.user_words)))
        self._suggester = Suggester(index, model.lang, partial(_recognize, model))
        self._tokenizer = model.component("tokens") if model.lang == "fa" else None
        self._ranker = LinearModel.load(part, "ranker") if "ranker_keys" in part.arrays else None

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part | None:
        batches = [corpus.batch for corpus in data.corpora] + ([data.raw] if data.raw else [])
        if not any(batch.word_count for batch in batches):
            return None
        normalizer = Normalizer(model.lang)
        text = Words.concat([written_tokens(batch).normalized(normalizer) for batch in batches])
        alphabet, clusters = Alphabet.of(text.types), _clusters(text.types, model)
        listed, standings = _standings(data.word_lists, normalizer)

        def count(chosen: np.ndarray) -> SpellingIndex:
            some = Words(text.codes[chosen], text.types, text.gaps[chosen])
            return SpellingIndex.count(alphabet, some, clusters, listed, standings)

        # Errors go into text that the index has not counted, where right words are new as often as in use.
        folds, examples = text.blocks(_BLOCK_WORDS) % max(_FOLDS, len(text) // _MAX_HELD_WORDS), []
        for fold in range(min(_HELD_FOLDS, folds.max())):
            suggester = Suggester(count(folds != fold), model.lang, partial(_recognize, model))
            spoiled, wanted = add_typos(text.select(folds == fold), alphabet, _TYPO_RATE, options.seed + fold)
            examples.append(_examples(suggester, spoiled, wanted))
        part = count(np.ones(len(text), bool)).stored()
        if sum(len(sizes) for _, sizes, _ in examples) >= _LEAST_EXAMPLES:
            features, sizes, right = map(np.concatenate, zip(*examples, strict=True))
            schedule = Schedule(dropout=0.05, prune=0.01, seed=options.seed)
            part.arrays |= train_ranker(features, np.append(0, sizes.cumsum()), right, schedule).stored(
                "ranker"
            )
        return part

    def annotate(self, batch: Batch) -> Batch:
        choices, bounds = self._suggester.choices(written_tokens(batch)), token_bounds(batch)
        best = self._best(choices)
        codes, suggestions = np.full(batch.word_count, -1, np.int32), [""]
        for place, kind, text in zip(choices.places[best.word], best.kind, self._spell(best), strict=True):
            first, end = bounds[place - (kind == SPACE_BEFORE)], bounds[place + 1 + (kind == SPACE_AFTER)]
            if codes[first:end].max() < 0:
                forms = batch.words["form"][first:end].to_pylist()
                text, replaced = self._fit(text, forms, keeps_clitics=kind not in (SPACE_BEFORE, SPACE_AFTER))
                codes[first : first + replaced], codes[first] = 0, len(suggestions)
                suggestions.append(text)
        return batch.with_words(spelling=recoded(codes, suggestions))

    def _best(self, choices: Choices) -> Corrections:
        """The corrections that win, the surest first."""
        scores, found = choices.by_rule, choices.corrections
        if self._ranker is not None:
            facts = choices.facts
            is_word = (facts["listed"] >= VOUCHED) | ((facts["recognized"] >= 2) & (facts["stem_level"] > 0))
            caution = np.where(is_word, _CAUTION_WITH_WORDS, _CAUTION) * (found.kind == NOTHING)
            scores = _FEATURES.scores(self._ranker, facts)[:, 0] + caution
        winners = np.lexsort((-scores, found.word))[choices.groups[:-1]]
        changes = np.flatnonzero(found.kind[winners] != NOTHING)
        margins = scores[winners[changes]] - scores[choices.groups[changes]]
        return found.take(winners[changes][np.argsort(-margins, kind="stable")])

    def _spell(self, corrections: Corrections) -> list[str]:
        """The index keeps one ZWNJ for a word, and the tokenizer knows those of its affixes."""
        texts = self._suggester.spell(corrections)
        if self._tokenizer is None:
            return texts
        words = pc.split_pattern(pa.array(texts, pa.string()), " ")
        return pc.binary_join(
            pa.ListArray.from_arrays(words.offsets, self._tokenizer.normalize(words.flatten())), " "
        ).to_pylist()

    def _fit(self, text: str, forms: list[str], *, keeps_clitics: bool) -> tuple[str, int]:
        """A suggestion with its Ezafe and without the clitics that stay, and how many words it replaces."""
        norms = [self._normalizer.word(form) for form in forms]
        if norms[-1].endswith(HAMZA_ABOVE) and text.endswith("ه"):
            return text + HAMZA_ABOVE, len(forms)
        clitics = "".join(norms[1:])
        host = text.removesuffix(clitics).rstrip(ZWNJ)
        if (
            keeps_clitics
            and text.endswith(clitics)
            and host.strip() not in ("", norms[0])
            and host[-1] != " "
        ):
            return host, 1
        return text, len(forms)


def _examples(
    suggester: Suggester, text: Words, wanted: list[str]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    choices = suggester.choices(text)
    places = choices.places[choices.corrections.word]
    right = [
        spelled.replace(ZWNJ, "") == wanted[place]
        for spelled, place in zip(suggester.spell(choices.corrections), places, strict=True)
    ]
    return _FEATURES.of(choices.facts), np.diff(choices.groups), np.array(right, bool)


def _recognize(model: Model, words: pa.Array) -> np.ndarray:
    if not model.backends("morphology") or not len(words):
        return np.zeros(len(words), np.uint8)
    stemmer = model.component("morphology")
    return stemmer.recognizes(words, 1) + 2 * stemmer.recognizes(words, 10, spoken=False).astype(np.uint8)


def _clusters(words: pa.Array, model: Model) -> np.ndarray:
    if not model.backends("lexicon"):
        return np.zeros(len(words), np.uint8)
    return (
        model.component("lexicon")
        .lookup(hash_strings(words))[:, lexicon.COLUMNS.index("medium")]
        .astype(np.uint8)
    )


def _standings(word_lists: pa.Table, normalizer: Normalizer) -> tuple[pa.Array, np.ndarray]:
    """Listed words. In a list that gives most of its care to some, the others are only mentioned."""
    table = word_lists.filter(pc.invert(pc.match_substring(word_lists["word"], " ")))
    counts = table["count"].fill_null(0).to_numpy()
    described = (counts > 0) | table["label"].is_valid().to_numpy()
    in_plain_list = ~pc.is_in(table["source"], pc.unique(table["source"].filter(described))).to_numpy()
    standings = np.where(described | in_plain_list, VOUCHED + level(counts) // 6, MENTIONED)
    return normalizer.words(table["word"].combine_chunks()), standings.astype(np.uint8)


def _read_words(paths: tuple[str, ...]) -> pa.Array:
    return pc.utf8_split_whitespace(read_word_lists(paths)["word"].combine_chunks()).flatten()
