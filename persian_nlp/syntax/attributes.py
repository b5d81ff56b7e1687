"""What the parser and the role labeller know of each word, as a table of numbers.

Words are numbered from 1 across the batch, so that row 0 can stand for "no such word".
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning import lexicon
from persian_nlp.learning.hashing import hash_strings
from persian_nlp.records import Batch

if TYPE_CHECKING:
    from persian_nlp.model.folder import Model

# The tags that can mark a phrase come first.
UPOS = "ADP SCONJ PART CCONJ PUNCT AUX DET PRON VERB NOUN PROPN ADJ ADV NUM INTJ SYM X".split()  # noqa: SIM905
LAST_MARKER = UPOS.index("PART") + 1
CONJUNCTION = UPOS.index("CCONJ") + 1
_LAST_CLOSED = UPOS.index("PRON") + 1

ATTRIBUTES = (
    "upos",  # from 1 in the order of UPOS, or 0
    "verbs",  # this and the next two are running counts, for what lies between two words
    "stops",
    "conjunctions",
    "word",
    "lemma",
    "suffix",
    "pos",  # the universal tag, or the corpus's own where there is none
    "tag",  # both tags and the Ezafe
    "key",  # a function word itself, and otherwise its pos and Ezafe
    "feats",
    "ezafe",  # in four degrees of confidence
    "listed",
    "coarse",
    "medium",
    "fine",
    "before",  # the keys of the neighbours
    "after",
    "verb",  # the lemma of the next verb, how far off it is, and the key of the word that follows it
    "verb_gap",
    "verb_after",
    "bond",  # how strongly it goes with the word before and after; associations.py sets these last four
    "bond_next",
    "preverbal",  # how much it likes to stand before a verb
    "governed",  # how strongly a preposition goes with the next verb
)
TAG, VERBS, STOPS, CONJUNCTIONS, WORD = range(5)

_ODD = np.uint32(0x9E3779B1)
_GAPS = np.array([0, 1, 2, 3, 4, 5, 5, 6, 6, 6, 7], np.uint32)


def word_attributes(batch: Batch, model: Model) -> np.ndarray:
    """One uint32 row of `ATTRIBUTES` for each word, after a row of zeros."""
    columns = _of_types(batch, model)
    upos = universal_tags(batch).astype(np.uint32)
    xpos, lemma = _hashes(batch, "xpos"), _hashes(batch, "lemma")
    marked = batch.numbers("ezafe", 0).astype(np.uint32)
    probability = batch.numbers("ezafe_prob", -1.0)
    pos = np.where(upos > 0, upos, xpos)
    lemma = np.where(lemma > 0, lemma, columns["word"])
    key = np.where((upos > 0) & (upos <= _LAST_CLOSED), columns["word"], pos * _ODD + marked)
    is_verb = has_tag(upos, "VERB", "AUX")
    columns |= {
        "upos": upos,
        "verbs": np.cumsum(is_verb),
        "stops": np.cumsum(has_tag(upos, "PUNCT")),
        "conjunctions": np.cumsum(has_tag(upos, "CCONJ")),
        "lemma": lemma,
        "pos": pos,
        "tag": (xpos + upos) * _ODD + marked,
        "key": key,
        "feats": _hashes(batch, "feats") + upos,
        "ezafe": 2 * marked + ((probability > 0.15) & (probability < 0.85)),
    }
    columns |= _of_context(batch, key, lemma, is_verb)
    table = np.zeros((len(ATTRIBUTES), batch.word_count + 1), np.uint32)
    for row, name in zip(table, ATTRIBUTES, strict=True):
        row[1:] = columns.get(name, 0)
    return np.ascontiguousarray(table.T)


def mirror(words: np.ndarray) -> np.ndarray:
    """The attributes of a batch that is read backwards."""
    mirrored = np.roll(words[::-1], 1, axis=0)
    mirrored[:, VERBS:WORD] = np.cumsum(
        np.roll(np.diff(words[:, VERBS:WORD], axis=0, prepend=0)[::-1], 1, 0), 0
    )
    neighbours = [ATTRIBUTES.index("before"), ATTRIBUTES.index("after")]
    mirrored[:, neighbours] = mirrored[:, neighbours[::-1]]
    return mirrored


def universal_tags(batch: Batch) -> np.ndarray:
    return by_value(batch, "upos", lambda tag: UPOS.index(tag) + 1 if tag in UPOS else 0)


def has_tag(upos: np.ndarray, *tags: str) -> np.ndarray:
    return np.array([False, *(tag in tags for tag in UPOS)])[upos]


def by_value(batch: Batch, column: str, function: Callable[[str], int]) -> np.ndarray:
    """A function of each word's label, called once for each distinct label. A null gives 0."""
    codes, values = batch.strings(column)
    return np.array([*map(function, values.to_pylist()), 0], np.int32)[codes]


def look_up(batch: Batch, column: str, table: Mapping[str, int]) -> np.ndarray:
    """Each word's number in a table, or 0, after a 0 for word 0."""
    codes, values = batch.strings(column)
    rows = pc.index_in(values, pa.array(list(table), pa.string())).fill_null(len(table)).to_numpy()
    return np.append(0, np.append(np.array([*table.values(), 0])[rows], 0)[codes])


def _hashes(batch: Batch, column: str) -> np.ndarray:
    codes, values = batch.strings(column)
    return np.append(hash_strings(values).astype(np.uint32), np.uint32(0))[codes]


def _of_types(batch: Batch, model: Model) -> dict[str, np.ndarray]:
    codes, types = batch.strings("norm")
    # A final hamza is a written Ezafe: the word is the same without it.
    types = pc.utf8_rtrim(types, "\u0654")
    lower = pc.ascii_lower(types)
    columns = {"word": hash_strings(lower), "suffix": hash_strings(pc.utf8_slice_codeunits(lower, -1))}
    classes = np.zeros((len(types), len(lexicon.COLUMNS)), np.uint16)
    if model.backends("lexicon"):
        classes = model.component("lexicon").lookup(hash_strings(types))
    columns |= {name: classes[:, at] for at, name in enumerate(lexicon.COLUMNS) if name in ATTRIBUTES}
    return {name: values.astype(np.uint32)[codes] for name, values in columns.items()}


def _of_context(
    batch: Batch, key: np.ndarray, lemma: np.ndarray, is_verb: np.ndarray
) -> dict[str, np.ndarray]:
    words = np.arange(batch.word_count, dtype=np.int32)
    starts, ends = batch.offsets[:-1][batch.sentence_of_word], batch.offsets[1:][batch.sentence_of_word]
    after = np.roll(key, -1) * (words + 1 < ends)
    verb = np.append(np.flatnonzero(is_verb), batch.word_count)[np.cumsum(is_verb)]
    found = verb < ends
    verb = np.where(found, verb, words)
    return {
        "before": np.roll(key, 1) * (words > starts),
        "after": after,
        "verb": lemma[verb] * found,
        "verb_gap": _GAPS[np.minimum(verb - words, len(_GAPS) - 1)],
        "verb_after": after[verb] * found,
    }
