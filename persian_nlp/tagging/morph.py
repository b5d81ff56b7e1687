"""The morphology-based tagger of Shamsfard and Fadaee: it tags a word from its affixes, without context."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from persian_nlp.learning.counts import add_counts
from persian_nlp.learning.hashing import hash_strings
from persian_nlp.learning.type_cache import TypeCache
from persian_nlp.model.component import Component, Part
from persian_nlp.morphology import grammar as g
from persian_nlp.morphology.derivations import Derivations, Guesses
from persian_nlp.morphology.rule_statistics import (
    SHAPES,
    Probabilities,
    categories_of,
    count_events,
    estimate,
    event_counts,
)
from persian_nlp.morphology.word_lexicon import WordLexicon
from persian_nlp.records import Batch
from persian_nlp.tagging.schemes import split_by_scheme
from persian_nlp.tagging.tagset import TAG_COLUMNS, TagSet

if TYPE_CHECKING:
    from persian_nlp.learning.data import TrainingData
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options

_RARE_COUNT = 3
# In place of a word's tag: it was only in corpora with other tags, or in none.
_FOREIGN, _UNSEEN = -1, -2
_VERB_STEMS = {
    "past stem": ("past", "spoken_past", "copula", "negative_copula"),
    "present stem": ("present", "imperative", "spoken_present"),
}


class MorphTagger(Component):
    """A word of the lexicon gets its commonest tag, and any other the tag of its likeliest derivation."""

    def __init__(self, part: Part, model: Model, options: Options) -> None:
        self._arrays = arrays = part.arrays
        self.grammar = g.Grammar.of({name: arrays[name].to_pylist() for name in g.TABLES})
        self.tags = TagSet.load(tuple(row.values()) for row in arrays["tags"].to_pylist())
        self._learned = Probabilities(*(arrays[f"p_{name}"] for name in Probabilities._fields))
        self._trained = WordLexicon(arrays["keys"], arrays["chances"])
        empty = options.morph_lexicon == "empty"
        self.lexicon = WordLexicon.empty(len(self.grammar.tags)) if empty else self._trained
        self._cache = TypeCache()

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part | None:
        corpora, tables = data.labelled("upos"), g.read_tables()
        if not corpora:
            return None
        grammar, (house, others) = g.Grammar.of(tables), split_by_scheme(corpora)
        tags = TagSet.of(Batch.concat([_tags_only(corpus.batch) for corpus in house]))
        batches = [corpus.batch for corpus in house] + [c.batch.without("xpos", "feats") for c in others]
        words = data.count(partial(count_tagged_words, grammar, tags), batches)
        lexicon, word_tags, word_counts = _lexicon_of(words, grammar, model)
        rare = (word_counts > 0) & (word_counts <= _RARE_COUNT)
        events = data.count(partial(count_events, grammar, lexicon, rare, tags), batches)
        arrays = {
            **{name: pa.Table.from_pylist(rows) for name, rows in tables.items()},
            **{f"p_{name}": values for name, values in estimate(events, grammar)._asdict().items()},
            **_tags_of_guesses(events, grammar, tags),
            "tags": pa.table(dict(zip(tags.columns, zip(*tags.tags, strict=True), strict=True))),
        }
        return Part(
            {}, arrays | {"keys": lexicon.keys, "chances": lexicon.chances, "lexicon_tags": word_tags}
        )

    def annotate(self, batch: Batch) -> Batch:
        codes, types = batch.strings("norm")
        rows, (tags, unknown) = self._cache.lookup(
            hash_strings(types), lambda new: self._tag(types.take(new))
        )
        return batch.with_words(**self.tags.decode(tags[rows][codes]), unknown=unknown[rows][codes])

    def explain(self, batch: Batch) -> list[str]:
        words = pa.array(dict.fromkeys(batch.values("norm")), pa.string())
        derivations, rows, lines = self.derive(words), self.lexicon.rows(g.keys_of(words)), []
        for word in np.flatnonzero(derivations.shapes == list(SHAPES).index("persian")).tolist():
            heading, *tree = derivations.draw(word)
            chances = zip(self.grammar.tags, self.lexicon.chances[rows[word]].tolist(), strict=True)
            listed = ", ".join(f"{tag} {chance:.0%}" for tag, chance in chances if chance)
            lines += [f"{heading}; the lexicon has {listed}" if listed else heading, *tree]
        return lines

    def derive(self, words: pa.Array, lexicon: WordLexicon | None = None) -> Derivations:
        return Derivations(words, self.grammar, self._learned, lexicon or self.lexicon)

    def guesses(self, words: pa.Array) -> np.ndarray:
        """Features for another tagger, as if each word were unknown: its category, rule, and confidence."""
        category, rule, probability = self.derive(words).best()
        return np.column_stack([category, rule + 1, 8 * category + 4 * probability]).astype(np.uint64)

    def tag_numbers(self, guesses: Guesses, shapes: np.ndarray) -> np.ndarray:
        """The number in `tags` of the tag that training saw most often with each guess."""
        by_rule = np.append(self._arrays["rule_tags"], -1)[guesses.rule]
        return np.where(by_rule >= 0, by_rule, self._arrays["whole_tags"][shapes, guesses.category])

    def _tag(self, words: pa.Array) -> tuple[np.ndarray, np.ndarray]:
        keys = g.keys_of(words)
        rows = self.lexicon.rows(keys)
        tags = self._arrays["lexicon_tags"][rows]
        pending = np.flatnonzero(tags < 0)
        chances = self.lexicon.chances[rows[pending]][:, self.grammar.word_categories]
        listed = np.where(chances.any(axis=1), self.grammar.word_categories[chances.argmax(axis=1)], -1)
        derivations = self.derive(words.take(pending))
        tags[pending] = self.tag_numbers(derivations.best(listed), derivations.shapes)
        return tags, self._arrays["lexicon_tags"][self._trained.rows(keys)] == _UNSEEN


def count_tagged_words(grammar: g.Grammar, tags: TagSet, batch: Batch) -> pa.Table:
    codes, types = batch.strings("norm")
    columns = {
        "key": g.keys_of(types)[codes],
        "category": categories_of(batch, grammar),
        "tag": tags.encode(batch),
    }
    table = pa.table(columns | {"count": np.ones(len(codes), np.int64)})
    return add_counts([table.filter(columns["category"] >= 0)])


def _tags_only(batch: Batch) -> Batch:
    return Batch(batch.offsets, words={n: c for n, c in batch.words.items() if n in ("form", *TAG_COLUMNS)})


def _lexicon_of(
    words: pa.Table, grammar: g.Grammar, model: Model
) -> tuple[WordLexicon, np.ndarray, np.ndarray]:
    """The lexicon of the corpora's words and the stemmer's verb stems, and each row's tag and count."""
    keys, category, tag, count = (words[name].to_numpy() for name in ("key", "category", "tag", "count"))
    lexicon = WordLexicon.empty(len(grammar.tags)).updated(keys, category, 0)
    rows, totals = lexicon.rows(keys), np.zeros(lexicon.chances.shape)
    np.add.at(totals, (rows, category), count)
    lexicon = lexicon.updated(keys, category, totals[rows, category] / totals.sum(axis=1)[rows])
    if model.backends("morphology"):
        stem_keys = model.component("morphology").stem_keys
        # A past stem is also a word: the third person singular.
        unseen = stem_keys("past")[lexicon.rows(stem_keys("past")) == 0]
        lexicon = lexicon.updated(unseen, grammar.category_of_upos["VERB"], 1)
        for name, kinds in _VERB_STEMS.items():
            lexicon = lexicon.updated(np.concatenate([*map(stem_keys, kinds)]), grammar.tags.index(name), 1)
    tags = np.full(len(lexicon.chances), _UNSEEN, np.int32)
    order = np.lexsort((-count, tag == _FOREIGN, rows))
    seen, commonest = np.unique(rows[order], return_index=True)
    tags[seen] = tag[order][commonest]
    return WordLexicon(lexicon.keys, lexicon.chances), tags, np.bincount(rows, count, len(tags))


def _tags_of_guesses(events: pa.Table, grammar: g.Grammar, tags: TagSet) -> dict[str, np.ndarray]:
    """The corpus's commonest tag for each rule, or -1, and for whole words by shape and category."""
    shape = (len(grammar.rules), len(tags))
    by_rule = event_counts(events, "stem_fits_right", shape, "tag")
    by_rule += event_counts(events, "affixed_right", shape, "tag") / 4
    categories = np.array([grammar.category_of_upos.get(upos or "", -1) for upos, _, _ in tags.tags])
    agrees = categories == np.arange(len(grammar.tags))[:, None]
    whole = (1 + event_counts(events, "whole", (len(SHAPES), len(tags)), "tag"))[:, None] * agrees
    return {
        "rule_tags": np.where(by_rule.any(axis=1), by_rule.argmax(axis=1), -1),
        "whole_tags": whole.argmax(axis=2),
    }
