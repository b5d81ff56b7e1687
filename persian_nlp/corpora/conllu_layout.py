"""Fits sentences to CoNLL-U's rules on tokens, spaces and normalization, and notes what that changes."""

from __future__ import annotations

import json
import re
import unicodedata
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.corpora import conllu_misc as misc
from persian_nlp.corpora.alignment import Token, align, text_of
from persian_nlp.corpora.fields import Row, to_json
from persian_nlp.corpora.writer import rewrite_values
from persian_nlp.records import Batch

# Printable ASCII, Arabic letters, digits and stops, ZWNJ and guillemets never need a closer look.
PLAIN = "!-~«»\u060c\u061b\u061f-\u064a\u0660-\u066f\u0679-\u06d3\u06f0-\u06f9\u200c"
MAY_NEED_CLEANING = rf"^$|^ | $|  |[^ {PLAIN}]"
_NOT_PLAIN = re.compile(f"[^ {PLAIN}]+")


def clean(value: str) -> str:
    return unicodedata.normalize("NFC", " ".join(value.split())) or "_"


def json_comment(prefix: str, value: Any) -> str:
    """Escapes keep text that is not in NFC exact, in a file that must be."""
    text = to_json(value)
    if not unicodedata.is_normalized("NFC", text):
        text = _NOT_PLAIN.sub(lambda found: json.dumps(found[0])[1:-1], text)
    return prefix + text


def strings(batch: Batch, name: str) -> pa.Array:
    codes, values = batch.strings(name)
    return values.take(pa.array(codes, mask=codes < 0))


def patched(values: pa.Array, patches: dict[int, str]) -> pa.Array:
    if not patches:
        return values
    mask = np.zeros(len(values), bool)
    mask[list(patches)] = True
    return pc.replace_with_mask(
        values, pa.array(mask), pa.array([patches[i] for i in sorted(patches)], pa.string())
    )


def _would_merge(token: str, following: str) -> bool:
    """Whether normalization could reach across the two if no space parted them."""
    return bool(unicodedata.combining(following[0])) or not unicodedata.is_normalized(
        "NFC", token + following
    )


class Layout:
    """FORM, multiword tokens, spaces and the text of each sentence.

    Most sentences are their words with or without single spaces between, and need no Python. One that was
    read from CoNLL-U brings its own layout, and is `verbatim`.
    """

    def __init__(self, batch: Batch, verbatim: np.ndarray, restores_words: bool) -> None:
        self._batch = batch
        self._written = strings(batch, "form")
        self._starts, self._ends = batch.numbers("char_start"), batch.numbers("char_end")
        self._given_joins = batch.numbers("joined", 0) > 0
        self._given_joins[batch.offsets[:-1]] = False
        own = ~verbatim[batch.sentence_of_word]
        self.joined = self._given_joins & own
        self.space_after = np.append(self._starts[1:] != self._ends[:-1], True) | ~own
        self.space_after[batch.offsets[1:] - 1] = True
        self.texts: list[str] = batch.sentences["text"].to_pylist()
        self.exact: dict[int, str] = {}
        self._surfaces: dict[int, str] = {}

        in_multiword = self.joined | np.append(self.joined[1:], False)
        forms = pc.coalesce(strings(batch, "restored"), self._written)
        if restores_words:
            forms = pc.if_else(in_multiword, pc.coalesce(strings(batch, "norm"), forms), forms)
        self.forms = rewrite_values(forms, MAY_NEED_CLEANING, clean)
        for sentence in np.flatnonzero(verbatim).tolist():
            if not unicodedata.is_normalized("NFC", self.texts[sentence]):
                self.exact[sentence] = json_comment(misc.EXACT_COMMENT, self._truth(sentence))
        spaced_inside = in_multiword & pc.match_substring(self._written, " ").to_numpy(zero_copy_only=False)
        for sentence in np.flatnonzero(self._is_irregular(spaced_inside) & ~verbatim).tolist():
            self._rearrange(sentence)

    def multiword_tokens(self) -> tuple[np.ndarray, np.ndarray, pa.Array]:
        """The indices of their first and last words, and their surface forms."""
        bounds = np.append(np.flatnonzero(~self.joined), len(self.joined)).astype(np.int32)
        chosen = np.flatnonzero(np.diff(bounds) > 1)
        surfaces = pc.binary_join(pa.ListArray.from_arrays(bounds, self._written).take(chosen), "")
        firsts = bounds[chosen]
        patches = dict(
            zip(np.searchsorted(firsts, list(self._surfaces)).tolist(), self._surfaces.values(), strict=True)
        )
        return firsts, bounds[chosen + 1] - 1, patched(surfaces, patches)

    def _is_irregular(self, spaced_inside: np.ndarray) -> np.ndarray:
        batch = self._batch
        spaces = self.space_after.copy()
        spaces[batch.offsets[1:] - 1] = False
        words = pc.binary_join_element_wise(self._written, pc.if_else(spaces, " ", ""), "")
        rebuilt = pc.binary_join(pa.ListArray.from_arrays(batch.offsets, words), "")
        irregular = pc.not_equal(rebuilt, batch.sentences["text"]).to_numpy(
            zero_copy_only=False, writable=True
        )
        changed = pc.not_equal(self.forms, self._written).to_numpy(zero_copy_only=False)
        wrong_span = pc.utf8_length(self._written).to_numpy() != self._ends - self._starts
        gap_inside = spaces & np.append(self.joined[1:], False)
        irregular[batch.sentence_of_word[changed | wrong_span | gap_inside | spaced_inside]] = True
        return irregular | ~np.fromiter((unicodedata.is_normalized("NFC", text) for text in self.texts), bool)

    def _truth(self, sentence: int) -> Row:
        words = slice(*self._batch.offsets[sentence : sentence + 2].tolist())
        columns = (
            self._starts[words].tolist(),
            self._ends[words].tolist(),
            self._given_joins[words].tolist(),
        )
        values = (self.texts[sentence], self._written[words].to_pylist(), *columns)
        return dict(zip(misc.EXACT_COLUMNS, values, strict=True))

    def _rearrange(self, sentence: int) -> None:
        truth, base = self._truth(sentence), int(self._batch.offsets[sentence])
        text, starts, ends = truth["text"], truth["char_start"], truth["char_end"]
        forms = self.forms[base : base + len(starts)].to_pylist()
        bounds = [word for word, joined in enumerate(truth["joined"]) if not joined]
        groups: list[tuple[int, int, str]] = []
        for first, end in pairwise([*bounds, len(forms)]):
            surface = clean(text[starts[first] : ends[end - 1]])
            if end - first > 1 and " " not in surface:
                self._surfaces[base + first] = surface
                groups.append((first, end, surface))
            else:  # a multiword token may not hold a space, so its words stand alone
                self.joined[base + first : base + end] = False
                groups += [(word, word + 1, forms[word]) for word in range(first, end)]
        tokens = []
        for (first, end, surface), following in zip(groups, [*groups[1:], None], strict=True):
            space = not following or _would_merge(surface, following[2])
            space = space or any(map(str.isspace, text[ends[end - 1] : starts[end]]))
            self.space_after[base + end - 1] = space
            tokens.append(Token(surface, forms[first:end], space))
        plain = text_of(tokens)
        keeps_spaces = " ".join(part for part in text.split(" ") if part) == plain and text == text.strip()
        self.texts[sentence] = (
            text if keeps_spaces and all(token.surface in text for token in tokens) else plain
        )
        read_back = align(tokens, self.texts[sentence])
        if differences := {name: value for name, value in truth.items() if value != read_back[name]}:
            self.exact[sentence] = json_comment(misc.EXACT_COMMENT, differences)
