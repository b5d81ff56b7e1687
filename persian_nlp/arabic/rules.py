"""What both Arabic taggers do beyond their statistics, for the words that the Quran cannot teach."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.arabic.graphs import sentence_types
from persian_nlp.arabic.listed_words import listed_tags, name_markers
from persian_nlp.arabic.tagset import cut_tags, parse_tag
from persian_nlp.options import Options
from persian_nlp.records import Batch, recoded
from persian_nlp.tables import read_table
from persian_nlp.tagging.tagset import TAG_COLUMNS, Tag

_NAME, _NOUN = ("PROPN", "NoPr", "_"), ("NOUN", "NoIf", "_")


class TagRules:
    """Wraps a statistical tagger. `tags` are the ones that it knows."""

    def __init__(self, tags: Sequence[Tag], options: Options) -> None:
        self._depth = options.tag_depth
        self._own_tag_set = parse_tag(tags[0][1]) is not None
        known = {tag[0] for tag in tags}
        # The Quran's X is its mysterious letters, so a corpus without punctuation needs every rule.
        self._shapes = _shape_rows()
        self._untaught = [row["upos"] not in known or "PUNCT" not in known for row in self._shapes]
        self._shape_tags = [
            (row["upos"], row["xpos"] if self._own_tag_set else None, "_") for row in self._shapes
        ]

    def annotate(self, batch: Batch, tag: Callable[[Batch], Batch]) -> Batch:
        batch = self._tag_by_shape(batch, tag)
        if self._own_tag_set:
            batch = _tag_names(_tag_nouns(_tag_listed(batch)))
        return cut_tags(batch.with_sentences(sentence_type=sentence_types(batch)), self._depth)

    def _tag_by_shape(self, batch: Batch, tag: Callable[[Batch], Batch]) -> Batch:
        codes, types = batch.strings("norm")
        shapes = np.full(len(types), -1, np.int32)
        odd = pc.invert(pc.match_substring_regex(types, "^[\u0621-\u063a\u0641-\u064a]"))
        odd_places, odd_types = np.flatnonzero(odd), types.filter(odd)
        for number, row in reversed(list(enumerate(self._shapes))):
            fitting = odd_places[np.array(pc.match_substring_regex(odd_types, row["pattern"]))]
            shapes[fitting] = number if self._untaught[number] else -1
        ruled = shapes[codes]
        left = ruled < 0
        if left.all():
            return tag(batch)
        pauses = np.flatnonzero(np.array([*(bool(row["pause"]) for row in self._shapes), False])[ruled])
        before = np.append(0, np.cumsum(left, dtype=np.int32))
        offsets = np.union1d(before[batch.offsets], before[pauses]).astype(np.int32)
        kept, places = pa.array(left), pa.array(before[:-1], mask=~left)
        words = {name: batch.words[name].filter(kept) for name in ("norm", "joined") if name in batch.words}
        tagged = tag(Batch(offsets, words=words)).words if left.any() else {}
        columns = {name: tagged[name].take(places) for name in (*TAG_COLUMNS, "unknown") if name in tagged}
        batch = batch.without(*TAG_COLUMNS, "unknown").with_words(**columns)
        return _retagged(batch, ruled, self._shape_tags).with_words(unknown=batch.numbers("unknown", 0) > 0)


@cache
def _shape_rows() -> list[dict[str, str]]:
    return read_table(__file__, "rule_tags.tsv")


def _tag_listed(batch: Batch) -> Batch:
    codes, types = batch.strings("norm")
    words, tags, numbers, always = listed_tags()
    rows = np.array(pc.index_in(types, words).fill_null(-1))[codes]
    applies = (rows >= 0) & (always[rows] | (batch.numbers("unknown", 0) > 0))
    return _retagged(batch, np.where(applies, numbers[rows], -1), tags)


def _tag_nouns(batch: Batch) -> Batch:
    """Only a noun takes the article, whatever an unknown stem looks like."""
    after_article = np.roll(_tagged(batch, "^PaDe"), 1) & (batch.numbers("joined", 0) > 0)
    return _retagged(batch, np.where(after_article & _tagged(batch, "^(Ve|Pa)"), 0, -1), [_NOUN])


def _tag_names(batch: Batch) -> Batch:
    """Make names of the words around بن, and of an unknown word after أبو and its like."""
    codes, types = batch.strings("norm")
    joined = np.append(batch.numbers("joined", 0) > 0, [False] * 2)
    unknown = batch.numbers("unknown", 0) > 0
    article = np.append(np.array(pc.equal(types, "ال"))[codes], False)
    is_marker = np.array(pc.is_in(types, pa.concat_arrays(list(name_markers().values()))))[codes]
    may_be_name = _tagged(batch, "^(NoIf|Ve|PaOt)") & ~is_marker
    names = np.full(batch.word_count, -1, np.int32)
    for (side, only_unknown), words in name_markers().items():
        markers = np.flatnonzero(np.array(pc.is_in(types, words))[codes])
        markers = markers[~joined[markers + 1]]
        places = markers + 1 + article[markers + 1] if side == "after" else markers - 1
        near = np.clip(places, 0, batch.word_count - 1)
        places = places[(near == places) & (batch.sentence_of_word[near] == batch.sentence_of_word[markers])]
        whole = ~joined[places + 1] & may_be_name[places]
        names[places[whole & (unknown[places] | (not only_unknown))]] = 0
    return _retagged(batch, names, [_NAME])


def _tagged(batch: Batch, pattern: str) -> np.ndarray:
    codes, tags = batch.strings("xpos")
    return np.append(np.array(pc.match_substring_regex(tags, pattern)), False)[codes]


def _retagged(batch: Batch, numbers: np.ndarray, tags: Sequence[Tag]) -> Batch:
    """The batch with `tags[numbers[i]]` on each word whose number is not -1."""
    changed, columns = np.flatnonzero(numbers >= 0), {}
    for position, name in enumerate(TAG_COLUMNS if len(changed) else ()):
        codes, values = batch.strings(name)
        codes[changed] = len(values) + numbers[changed]
        added = pa.array([tag[position] for tag in tags], pa.string())
        columns[name] = recoded(codes, pa.concat_arrays([values, added]))
    return batch.with_words(**columns)
