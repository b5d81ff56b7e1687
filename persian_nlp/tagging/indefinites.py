"""Tells Persian's indefinite ye from its adjective ye, where the word's place leaves no doubt.

A tagger that has mostly seen خبری as an adjective keeps calling it one. But an adjective needs a noun to
follow or a verb to complete, and between an adverbial and a full verb it has neither.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.window import Window
from persian_nlp.tables import read_table

_CUES = {row["kind"]: row["words"].split() for row in read_table(__file__, "indefinite_cues.tsv")}
_NO_HEADS = ("SCONJ", "VERB", "AUX")


def stranded_adjectives(
    window: Window, offsets: np.ndarray, labels: np.ndarray, upos: np.ndarray
) -> np.ndarray:
    """The words that must be nouns. `upos` is that of each label."""
    opens = np.zeros(len(labels) + 1, bool)
    opens[offsets] = True
    words = np.flatnonzero((upos == "ADJ")[labels[:-1]] & (upos == "VERB")[labels[1:]] & ~opens[1:-1])
    before, own, after = (window.types.take(pa.array(window.codes[words + side])) for side in (-1, 0, 1))
    headless = opens[words] | np.isin(upos, _NO_HEADS)[labels[words - 1]]
    headless |= np.array(pc.is_in(before, pa.array(_CUES["adverbial"])))
    completes = np.array(pc.match_substring_regex(after, "|".join(_CUES["linking"])))
    return words[headless & ~completes & np.array(pc.match_substring_regex(own, "..ی$"))]
