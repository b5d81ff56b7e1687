"""Finds sentence starts in classical text that runs on without punctuation."""

from __future__ import annotations

from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.tables import read_table
from persian_nlp.text.tokens import SENTENCE, Tokens

# A stretch of more tokens than this with no mark in it was written without punctuation.
_LONG_STRETCH = 40
_SHORTEST_SENTENCE = 4


@cache
def _openers() -> pa.Array:
    rows = read_table(__file__, "openers.tsv")
    return pa.array(
        [p.strip("-") + w for row in rows for p in row["after"].split() for w in row["words"].split()]
    )


def split_run_ons(tokens: Tokens, norms: pa.Array) -> Tokens:
    """Open a sentence at each opening word of a long stretch. `norms` are the normalized token types."""
    marks = np.array(pc.match_substring_regex(norms, r"^[.!?؟،,؛;:…]"))[tokens.codes]
    bounds = np.append(np.flatnonzero(marks | (tokens.gaps == SENTENCE)), len(tokens))
    long = np.flatnonzero(np.diff(bounds) > _LONG_STRETCH)
    if not len(long):
        return tokens
    openers = np.flatnonzero(np.array(pc.is_in(norms, _openers()))[tokens.codes])
    stretch = np.searchsorted(bounds, openers, side="right") - 1
    # Of openers that follow one another closely, as in a chain of narrators, the first opens the sentence.
    since = openers - np.maximum(bounds[stretch], np.append(0, openers[:-1]))
    roomy = np.minimum(since, bounds[stretch + 1] - openers) >= _SHORTEST_SENTENCE
    return tokens.with_sentences(openers[roomy & np.isin(stretch, long)])
