"""Estimates P_rule, P_rulePS and P_branch from a tagged corpus, as counts that add up over batches."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from persian_nlp.morphology import grammar as g
from persian_nlp.morphology.parse_trees import Forest, grow
from persian_nlp.morphology.word_lexicon import WordLexicon
from persian_nlp.records import Batch
from persian_nlp.tagging.tagset import TagSet

# Shapes of words, each with the tag that is assumed for it until a corpus says otherwise.
SHAPES = {"persian": "NOUN", "digits": "NUM", "latin": "NOUN", "other": "PUNCT"}
# Each is counted for all words, and for those that it is right for. A blind cut is one in a word of which
# no stem is known. `whole` counts the words that no rule explains.
EVENTS = (
    "affixed",
    "affixed_right",
    "stem_fits",
    "stem_fits_right",
    "cut",
    "cut_right",
    "blind_cut",
    "blind_cut_right",
    "whole",
)
_DIGITS = [*range(0x30, 0x3A), *range(0x660, 0x66A), *range(0x6F0, 0x6FA)]
# P_branch is kept apart for these three, and for cuts with and without a half space.
UNKNOWN_STEM, KNOWN_STEM, NO_LEXICON, _STEM_STATES = range(4)


class Probabilities(NamedTuple):
    """Rule probabilities have one value for each rule, and `branch` one for each kind of cut."""

    rule: np.ndarray
    rule_ps: np.ndarray
    branch: np.ndarray
    whole: np.ndarray  # of each category, for words of each shape that no rule explains


def categories_of(batch: Batch, grammar: g.Grammar) -> np.ndarray:
    """Each word's category, or -1."""
    codes, values = batch.strings("upos")
    return np.array([*(grammar.category_of_upos.get(upos, -1) for upos in values.to_pylist()), -1])[codes]


def shapes_of(forest: Forest) -> np.ndarray:
    """Each word's place in `SHAPES`, by its first letter."""
    codes, offsets = forest.letters.codes, forest.letters.offsets
    first = np.zeros(len(offsets) - 1, np.int32)
    first[np.diff(offsets) > 0] = codes[offsets[:-1][np.diff(offsets) > 0]]
    latin = (ord("a") <= first | 0x20) & (first | 0x20 <= ord("z"))
    return np.select([np.isin(first, _DIGITS), latin, (first >= 0x621) & (first <= 0x6D3)], [1, 2, 0], 3)


class Evidence(NamedTuple):
    """What the lexicon says of a forest's nodes. A cut is the run of sibling nodes with the same affixes."""

    listed: np.ndarray  # 1 if the stem is in the lexicon, and less if its entry is a guess
    stem_chance: np.ndarray  # its probability there of the category that the rule needs
    grounded: np.ndarray  # the stem has that category, or derives from a stem that has its own
    cut: np.ndarray
    cut_starts: np.ndarray
    cut_kinds: np.ndarray  # for each cut, its place in `Probabilities.branch`


def evidence_for(forest: Forest, grammar: g.Grammar, lexicon: WordLexicon) -> Evidence:
    rows, needed = lexicon.rows(forest.keys), grammar.category_of_tag[grammar.table[:, g.STEM]]
    stem_chance = lexicon.chances[rows, needed[forest.rule]].astype(np.float32)
    grounded = stem_chance > 0
    for depth in range(forest.depth.max(initial=0), 1, -1):
        grounded[forest.parent[grounded & (forest.depth == depth)]] = True
    branch = grammar.table[:, g.BRANCH][forest.rule]
    begins = (
        (np.diff(branch, prepend=-1) != 0) | (np.diff(forest.parent, prepend=-1) != 0) | (forest.depth == 0)
    )
    starts = np.flatnonzero(begins)
    otherwise = NO_LEXICON if lexicon.from_scratch else UNKNOWN_STEM
    state = np.where(np.logical_or.reduceat(grounded, starts), KNOWN_STEM, otherwise)
    kinds = (branch[starts] * _STEM_STATES + state) * 2 + forest.apart[starts]
    listed = lexicon.certainty[rows]
    return Evidence(listed, stem_chance, grounded, np.cumsum(begins) - 1, starts, kinds)


def count_events(
    grammar: g.Grammar, lexicon: WordLexicon, rare: np.ndarray, tags: TagSet, batch: Batch
) -> pa.Table:
    """Counts by event, by rule, cut or shape, by category, and by the corpus's own tag (-1 if foreign).

    Only the lexicon's `rare` words count, because they are the ones that resemble unknown words.
    """
    codes, types = batch.strings("norm")
    categories = categories_of(batch, grammar)
    words = np.flatnonzero((categories >= 0) & rare[lexicon.rows(g.keys_of(types))][codes])
    forest, category, tag = (
        grow(types.take(codes[words]), grammar),
        categories[words],
        tags.encode(batch)[words],
    )
    evidence = evidence_for(forest, grammar, lexicon)
    outer, fits = forest.depth == 1, evidence.stem_chance > 0
    right = outer & (grammar.table[forest.rule, g.CATEGORY] == category[forest.word])
    # No corpus marks affixes. A cut counts as real if a rule leads from a known stem to the word's category.
    real = right & evidence.grounded
    starts, whole = evidence.cut_starts, np.setdiff1d(np.arange(len(words)), forest.word[real])
    by_rule = [(forest.word[n], forest.rule[n]) for n in (outer, right, outer & fits, right & fits)]
    blind = ~np.logical_or.reduceat(outer & evidence.grounded, forest.bounds[:-1])[forest.word]
    cuts = (np.logical_or.reduceat(nodes, starts) for nodes in (outer, real, outer & blind, right & blind))
    by_cut = [(forest.word[starts][chosen], evidence.cut_kinds[chosen]) for chosen in cuts]
    events = [*by_rule, *by_cut, (whole, shapes_of(forest)[whole])]
    owners, numbers = (np.concatenate(column).astype(np.int32) for column in zip(*events, strict=True))
    kinds = np.repeat(np.arange(len(EVENTS)), [len(event[0]) for event in events])
    columns = {"event": kinds, "number": numbers, "category": category[owners], "tag": tag[owners]}
    return pa.table(columns | {"count": np.ones(len(owners), np.int64)})


def event_counts(counts: pa.Table, event: str, shape: tuple[int, int], by: str) -> np.ndarray:
    """The counts of one event as a matrix of its numbers by `category` or by `tag`."""
    columns = {name: counts[name].to_numpy() for name in counts.column_names}
    rows, matrix = (columns["event"] == EVENTS.index(event)) & (columns[by] >= 0), np.zeros(shape)
    np.add.at(matrix, (columns["number"][rows], columns[by][rows]), columns["count"][rows])
    return matrix


def estimate(counts: pa.Table, grammar: g.Grammar) -> Probabilities:
    def totals(event: str, size: int) -> np.ndarray:
        """The words that the event was counted for, and those that it was right for."""
        shape = (size, len(grammar.tags))
        return np.array(
            [event_counts(counts, e, shape, "category").sum(axis=1) for e in (event, f"{event}_right")]
        )

    rule_ps = _smoothed(totals("affixed", len(grammar.rules)), 0.5)
    rule = _smoothed(totals("stem_fits", len(grammar.rules)), (1 + rule_ps) / 2)
    whole = event_counts(counts, "whole", (len(SHAPES), len(grammar.tags)), "category")
    whole[np.arange(len(SHAPES)), [grammar.category_of_upos[upos] for upos in SHAPES.values()]] += 1
    whole = (whole / whole.sum(axis=1, keepdims=True)).astype(np.float32)
    shape = (grammar.table[-1, g.BRANCH] + 1, _STEM_STATES, 2)
    cuts, blind = (totals(event, math.prod(shape)).reshape(2, *shape) for event in ("cut", "blind_cut"))
    overall = _smoothed(cuts.sum(axis=(2, 3)), 0.6)[:, None]
    branch = np.empty(shape, np.float32)
    branch[:, UNKNOWN_STEM] = _excess(blind[:, :, UNKNOWN_STEM], grammar, whole[0])
    branch[:, KNOWN_STEM] = _smoothed(cuts[:, :, KNOWN_STEM], (1 + overall) / 2)
    branch[:, NO_LEXICON] = _smoothed(cuts.sum(axis=2), overall)
    return Probabilities(rule, rule_ps, branch.ravel(), whole)


def _excess(cuts: np.ndarray, grammar: g.Grammar, whole: np.ndarray) -> np.ndarray:
    """P_branch where no stem is known: how far the cut's rules beat chance in naming the category."""
    gives = np.zeros((cuts.shape[1], len(grammar.tags)))
    gives[grammar.table[:, g.BRANCH], grammar.table[:, g.CATEGORY]] = 1
    chance = (gives @ whole)[:, None]
    return np.clip((_smoothed(cuts, chance + 0.3 * (1 - chance)) - chance) / (1.001 - chance), 0, 1)


def _smoothed(totals: np.ndarray, prior: float | np.ndarray) -> np.ndarray:
    """One word's worth of a prior gives a chance to what the corpus never shows."""
    return ((totals[1] + prior) / (totals[0] + 1)).astype(np.float32)
