"""Finds Persian verbs of several parts, such as گفته شده است and گفته خواهد شد."""

from __future__ import annotations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.tables import read_table
from persian_nlp.text.tokens import SPACE
from persian_nlp.text.vocabulary import CLASSES, COUNT, VERB, Vocabulary
from persian_nlp.text.words import Words, joined, matches

_AUXILIARIES = read_table(__file__, "auxiliaries.tsv")


def verb_joins(text: Words, vocabulary: Vocabulary) -> np.ndarray:
    """The rising indices of the words that continue a verb."""
    stems = pc.utf8_slice_codeunits(text.types, 0, -1)
    forms = {
        "past": _is_past_stem(text.types, vocabulary),
        "participle": _is_past_stem(stems, vocabulary) & matches(text.types, "ه$"),
    }
    left, right = text.codes[:-1], text.codes[1:]
    joins = np.zeros(len(right), bool)
    for row in _AUXILIARIES:
        is_auxiliary = matches(text.types, f"^(?:{row['auxiliary']})$")
        follows = forms[row["follows"]][left] & is_auxiliary[right]
        if row["precedes"]:
            precedes = is_auxiliary[left] & forms[row["precedes"]][right]
            joins |= precedes
            follows &= np.append(precedes[1:], False)[: len(follows)]
        joins |= follows
    return np.flatnonzero(joins & (text.gaps[1:] == SPACE)) + 1


def _is_past_stem(words: pa.Array, vocabulary: Vocabulary) -> np.ndarray:
    """A past stem ends in a dental, and has a plural and an infinitive: گفت, گفتند, گفتن."""
    plural, infinitive = vocabulary.of(joined(words, "ند")), vocabulary.of(joined(words, "ن"))
    is_listed = (plural[:, CLASSES] & VERB > 0) & (
        vocabulary.of(joined("می", words, "ند"))[:, CLASSES] & VERB > 0
    )
    is_seen = (plural[:, COUNT] > 0) & (infinitive[:, COUNT] > 0)
    return matches(words, ".[تد]$") & (is_seen | (is_listed & (plural[:, COUNT] + infinitive[:, COUNT] > 0)))
