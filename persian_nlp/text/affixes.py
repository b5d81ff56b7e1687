"""The table of Persian affixes, and the ZWNJ that a word written solid has lost beside one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.hashing import hash_strings
from persian_nlp.tables import read_table
from persian_nlp.text.characters import ARABIC, NON_JOINING, ZWNJ
from persian_nlp.text.hashed_table import count_of
from persian_nlp.text.vocabulary import (
    CLASSES,
    COUNT,
    ELSEWHERE,
    NOMINAL,
    SOLID,
    VERB,
    WITH_ZWNJ,
    Vocabulary,
)
from persian_nlp.text.words import joined, matches, word_keys


class AffixGroup(NamedTuple):
    is_prefix: bool
    sure: bool
    restored: str
    host: str
    affixes: list[str]


GROUPS = [
    AffixGroup(
        row["side"] == "prefix",
        row["sure"] == "yes",
        row["restored"],
        row["host"],
        row["affixes"].split(),
    )
    for row in read_table(__file__, "affixes.tsv")
]
_COMMON = 8  # the level at which running text vouches for a host as well as a word list does


def restore_zwnj(words: pa.Array, vocabulary: Vocabulary) -> pa.Array:
    """میپزم as می‌پزم and کتابها as کتاب‌ها. A word of its own, such as میدان or تنها, stays as it is."""
    for group in GROUPS:
        if group.restored != "no":
            found = matches(words, _pattern(group))
            if found.any():
                words = pc.replace_with_mask(words, found, _restored(words.filter(found), group, vocabulary))
    return words


def _pattern(group: AffixGroup) -> str:
    affix = "|".join(group.affixes)
    if group.is_prefix:
        return f"^(?P<left>{affix})(?P<right>[{ARABIC}]{{2,}})$"
    return f"^(?P<left>.*?[^{ZWNJ}][^{NON_JOINING}{ZWNJ}])(?P<right>{affix})$"


def _restored(words: pa.Array, group: AffixGroup, vocabulary: Vocabulary) -> pa.Array:
    left, right = pc.extract_regex(words, _pattern(group)).flatten()
    whole, host = vocabulary.of(words), right if group.is_prefix else left
    if group.is_prefix:
        # Whatever the prefix, the verb is best known with a plain می.
        pair = vocabulary.of_pairs(hash_strings(["می"]), word_keys(right))
        listed = (whole[:, CLASSES] | vocabulary.of(joined("می", right))[:, CLASSES]) & VERB > 0
        wanted = listed | (pair[:, [WITH_ZWNJ, ELSEWHERE]].any(axis=1)) | matches(words, "^نمی...")
        wanted &= (whole[:, CLASSES] & NOMINAL == 0) | (pair[:, WITH_ZWNJ] > whole[:, SOLID])
    else:
        pair, known = vocabulary.of_pairs(word_keys(left), word_keys(right)), vocabulary.of(left)
        usual = pair[:, WITH_ZWNJ] > whole[:, SOLID]
        is_new = (count_of(whole[:, SOLID]) < 2) & (whole[:, CLASSES] & NOMINAL == 0)
        has_host = (known[:, CLASSES] & (NOMINAL | VERB) > 0) | (known[:, COUNT] >= _COMMON)
        has_host &= (known[:, COUNT] > whole[:, COUNT]) & (np.array(pc.utf8_length(left)) > 2)
        is_known_pair = (pair[:, ELSEWHERE] > 0) | (group.sure & (whole[:, CLASSES] == VERB))
        wanted = usual | (is_new & has_host & ((group.restored == "host") | is_known_pair))
    return pc.if_else(wanted & matches(host, group.host), joined(left, ZWNJ, right), words)
