"""Finds the words of a tokenized sentence in its text, or makes a text for them."""

from __future__ import annotations

from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import accumulate, pairwise
from typing import NamedTuple

from persian_nlp.corpora.fields import Row

_JOINERS = "\u200c\u200d\u200e\u200f"
_MATCHED_CHARACTERS = 200  # matching is quadratic, and real tokens are far shorter


class Token(NamedTuple):
    surface: str
    words: Sequence[str]
    space_after: bool = True


def spaced(forms: Sequence[str]) -> Row:
    """The columns of a sentence that has words and no text."""
    bounds = list(accumulate([len(form) + 1 for form in forms], initial=0))
    return {
        "text": " ".join(forms),
        "form": forms,
        "char_start": bounds[:-1],
        "char_end": [bound - 1 for bound in bounds[1:]],
        "joined": [False] * len(forms),
    }


def text_of(tokens: Sequence[Token]) -> str:
    return "".join([token.surface + " " * token.space_after for token in tokens[:-1]]) + tokens[-1].surface


def align(tokens: Sequence[Token], text: str | None) -> Row:
    """The text, and each word as written with its span. A text that lacks a token is made anew."""
    text = text_of(tokens) if text is None else text
    forms, starts, ends, joined, at = [], [], [], [], 0
    for surface, words, _ in tokens:
        start = text.find(surface, at)
        if start < 0:
            return align(tokens, None)
        at = start + len(surface)
        if len(words) == 1:
            forms.append(surface)
            starts.append(start)
            ends.append(at)
            joined.append(False)
            continue
        for index, (first, last) in enumerate(_spans(surface, words)):
            forms.append(surface[first:last])
            starts.append(start + first)
            ends.append(start + last)
            joined.append(index > 0)
    return {"text": text, "form": forms, "char_start": starts, "char_end": ends, "joined": joined}


def _spans(surface: str, words: Sequence[str]) -> list[tuple[int, int]]:
    """Where the words of a multiword token are in it."""
    spans, at = [], 0
    for word in words:
        while not surface.startswith(word, at) and at < len(surface) and surface[at] in _JOINERS:
            at += 1
        if not surface.startswith(word, at):
            break
        spans.append((at, at + len(word)))
        at += len(word)
    if len(spans) == len(words) and at == len(surface):
        return spans
    if len(surface) < len(words):
        return [(0, len(surface))] * len(words)
    return list(pairwise(_likely_cuts(surface, words)))


def _likely_cuts(surface: str, words: Sequence[str]) -> list[int]:
    """Share out a token whose words were restored to their full spelling. Each gets a character or more."""
    matcher = SequenceMatcher(
        None, "".join(words)[:_MATCHED_CHARACTERS], surface[:_MATCHED_CHARACTERS], False
    )
    edits, cuts = matcher.get_opcodes(), [0]
    for index, bound in enumerate(accumulate(map(len, words[:-1])), 1):
        places = (
            min(start + bound - first, end) for _, first, last, start, end in edits if first <= bound < last
        )
        cuts.append(min(max(next(places, bound), cuts[-1] + 1), len(surface) - len(words) + index))
    return [*cuts, len(surface)]
