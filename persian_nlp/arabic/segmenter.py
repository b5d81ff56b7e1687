"""Chooses each token's analysis with a linear ranker.

What depends on the token alone is scored once for its type, and leaves a short list. The neighbours
then decide among the list, for the few types that have more than one analysis on it.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from persian_nlp.arabic.affixes import Affixes
from persian_nlp.arabic.letters import Letters, describe_letters, letters_of
from persian_nlp.arabic.stems import StemLexicon
from persian_nlp.learning.hashing import hash_strings
from persian_nlp.learning.linear import LinearModel
from persian_nlp.learning.type_cache import TypeCache
from persian_nlp.learning.window import Templates
from persian_nlp.model.component import Part

SHORT_LIST = 3
# No context makes up for a greater lead, in nats.
_MARGIN = 4.0
_TYPES_AT_ONCE = 2048
_DROPPED = -(1 << 14)
# A neighbour's attribute is named by its side, then by an attribute of the neighbour left whole.
SIDES = {"before2_": -2, "before_": -1, "after_": 1}

Attributes = dict[str, np.ndarray]


def describe_analyses(
    tokens: Letters, affixes: Affixes, lexicon: StemLexicon
) -> tuple[np.ndarray, np.ndarray, Attributes]:
    """Every analysis of the tokens, the bounds of each token's, and their attributes."""
    analyses, groups = affixes.analyses(tokens)
    owners = np.repeat(np.arange(len(groups) - 1), np.diff(groups))
    stems = describe_letters(affixes.stems(tokens, owners, analyses))
    attributes = stems | lexicon.describe(stems) | affixes.describe(analyses)
    attributes["token"] = stems["spelled"][groups[owners]]
    attributes["token_count"] = attributes["folded_count"][groups[owners]]
    return analyses, groups, {name: values.astype(np.uint32) for name, values in attributes.items()}


def describe_neighbours(words: pa.Array, whole: Mapping[str, np.ndarray]) -> Attributes:
    """The attributes of words left whole, by which a word with no letters, such as a stop, differs too."""
    other = hash_strings(words).astype(np.uint32)
    return {name: np.where(whole["size"] > 0, values, other) for name, values in whole.items()}


def neighbour_attribute(name: str) -> tuple[int, str] | None:
    return next(((step, name[len(side) :]) for side, step in SIDES.items() if name.startswith(side)), None)


def neighbours(codes: np.ndarray, sentences: np.ndarray, tokens: np.ndarray, step: int) -> np.ndarray:
    """The code of the token `step` away from each of `tokens`, or -1 beyond its sentence."""
    places = np.clip(tokens + step, 0, len(codes) - 1)
    return np.where((sentences[places] == sentences[tokens]) & (places == tokens + step), codes[places], -1)


class Segmenter:
    def __init__(self, part: Part) -> None:
        self.affixes = Affixes(part.config["affixes"])
        self._lexicon = StemLexicon(part.arrays["stem_keys"], part.arrays["stem_values"])
        self._uncut = part.arrays["uncut"]
        self._model = LinearModel.load(part, "ranker")
        self._alone, self._in_context = (Templates(part.config["templates"][s]) for s in ("token", "context"))
        sides = {name: neighbour_attribute(name) for name in self._in_context.names}
        self._own_names = [name for name, side in sides.items() if side is None]
        self._neighbour_names = sorted({side[1] for side in sides.values() if side})
        self._cache = TypeCache()

    def choose(
        self, types: pa.Array, codes: np.ndarray, sentences: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each normalized type's short list of analyses, and the place on it that each token takes."""
        rows, tables = self._cache.lookup(
            hash_strings(types), lambda missing: self._rank(types.take(missing))
        )
        analyses, scores, own, around = tables
        scores, places = scores[rows], np.zeros(len(codes), np.int32)
        undecided = np.flatnonzero((scores[:, 1] > _DROPPED)[codes])
        totals = scores[codes[undecided]]
        tokens, listed = np.nonzero(totals > _DROPPED)
        own = own[rows[codes[undecided]][tokens], listed]
        # Row 0 of a cache is all zeros, which is what lies beyond a sentence.
        rows_or_edge = np.append(rows, 0)
        near = {s: around[rows_or_edge[neighbours(codes, sentences, undecided, s)]] for s in SIDES.values()}
        lines = np.empty((len(self._in_context.names), len(tokens)), np.uint32)
        for line, name in zip(lines, self._in_context.names, strict=True):
            if side := neighbour_attribute(name):
                line[:] = near[side[0]][:, self._neighbour_names.index(side[1])][tokens]
            else:
                line[:] = own[:, self._own_names.index(name)]
        totals[tokens, listed] += self._scores(self._in_context, lines)
        places[undecided] = totals.argmax(axis=1)
        return analyses[rows], places

    def _scores(self, templates: Templates, lines: np.ndarray) -> np.ndarray:
        scores = np.zeros((lines.shape[1], 1), np.int16)
        templates.add_scores(scores, self._model, lines, np.arange(len(scores), dtype=np.int32))
        return scores[:, 0]

    def _rank(self, types: pa.Array) -> list[np.ndarray]:
        starts = range(0, max(len(types), 1), _TYPES_AT_ONCE)
        ranked = [self._short_lists(types[start : start + _TYPES_AT_ONCE]) for start in starts]
        return [np.concatenate(tables) for tables in zip(*ranked, strict=True)]

    def _short_lists(self, types: pa.Array) -> list[np.ndarray]:
        analyses, groups, attributes = describe_analyses(letters_of(types), self.affixes, self._lexicon)
        scores = self._scores(self._alone, np.stack([attributes[name] for name in self._alone.names]))
        scores[np.isin(attributes["token"], self._uncut) & analyses.any(axis=1)] = _DROPPED
        owners = np.repeat(np.arange(len(types)), np.diff(groups))
        order = np.argsort((owners << 16) - scores, kind="stable")
        ranks = groups[:-1, None] + np.arange(SHORT_LIST)
        best = order[np.minimum(ranks, groups[1:, None] - 1)]
        behind = scores[best[:, :1]] - scores[best]
        kept = (ranks < groups[1:, None]) & (behind * self._model.scale <= _MARGIN)
        whole = {name: attributes[name][groups[:-1]] for name in ("size", *self._neighbour_names)}
        around = describe_neighbours(types, whole)
        return [
            analyses[best],
            np.where(kept, -behind, _DROPPED).astype(np.int16),
            np.stack([attributes[name][best] for name in self._own_names], axis=-1),
            np.stack([around[name] for name in self._neighbour_names], axis=-1),
        ]
