"""ParsiPardaz's "edition": the cleaned text itself, for people who want a corpus normalized and no more."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.model.folder import Model, open_model
from persian_nlp.options import Options
from persian_nlp.text.characters import ARABIC, INVISIBLE
from persian_nlp.text.normalizer import Normalizer
from persian_nlp.text.scanner import Scanner
from persian_nlp.text.tokens import Tokens
from persian_nlp.text.words import joined, matches

_LINE_BREAK = re.compile("\r\n|[\t-\r\x85\u2028\u2029]")
_CLOSING, _OPENING = r"^[.,،;؛:!?؟)\]»]$", r"^[(\[«]$"
_WANTS_SPACE_AFTER = r"^[.,،;؛:!?؟]$"


class Editor:
    """Normalizes letters, repairs ZWNJ and sets the spaces around punctuation. Lines and tabs stay."""

    def __init__(self, model: Model, options: Options | None = None) -> None:
        options = options or Options()
        if model.lang == "fa":
            tokenizer = model.component("tokens", options)
            self._scan, self._normalize = tokenizer.written_words, tokenizer.normalize
        else:
            self._scan, self._normalize = Scanner(model.lang).scan, Normalizer(model.lang, options).words

    def __call__(self, texts: pa.Array | pa.ChunkedArray) -> pa.Array:
        """One cleaned text for each text."""
        tokens = self._scan(texts)
        norms = self._normalize(tokens.types)
        norms = pc.if_else(matches(norms, f"^[{INVISIBLE}]+$"), "", norms)
        firsts = tokens.first_of_texts()
        pieces = joined(_spaces(tokens, norms, firsts), norms.take(tokens.codes))
        return pc.binary_join(pa.ListArray.from_arrays(firsts, pieces), "")


def clean(text: str, model: str = "fa", **options: Any) -> str:
    """One text, cleaned. `model` is a language or a folder, and `options` are those of `TextOptions`."""
    return _editor(model, Options(**options))(pa.array([text], pa.string()))[0].as_py()


@lru_cache(4)
def _editor(model: str, options: Options) -> Editor:
    return Editor(open_model(model), options)


def _spaces(tokens: Tokens, norms: pa.Array, firsts: np.ndarray) -> pa.Array:
    """What to write before each token."""
    codes, written = tokens.spaces_before()
    choices = [
        "",
        " ",
        *("".join(_LINE_BREAK.findall(space)).replace("\r\n", "\n") for space in written.to_pylist()),
    ]
    has_break = np.array([bool(choice) for choice in choices[2:]], bool)[codes]
    spaced = np.array(pc.binary_length(written))[codes] > 0

    def this(pattern: str) -> np.ndarray:
        return matches(norms, pattern)[tokens.codes]

    def previous(pattern: str) -> np.ndarray:
        return np.roll(this(pattern), 1)

    # Only beside Arabic script, so that code, formulas and Latin names keep their shape.
    word, other = f"^[{ARABIC}]", r"^[\pL\pN]"
    spaced |= this(word) & (previous(other) | previous(_WANTS_SPACE_AFTER))
    spaced |= previous(word) & this(other)
    spaced &= ~(this(_CLOSING) & ~previous(_WANTS_SPACE_AFTER)) & ~previous(_OPENING)
    chosen = np.where(has_break, codes + 2, spaced)
    chosen[firsts[firsts < len(tokens)]] = 0
    return pa.array(choices, pa.string()).take(chosen)
