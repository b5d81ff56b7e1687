"""The names and function words of classical prose that the Quran lacks, from the package's tables."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from persian_nlp.arabic.tagset import universal_tags
from persian_nlp.tables import read_table
from persian_nlp.tagging.tagset import Tag


class ListedWord(NamedTuple):
    word: str
    tag: Tag
    use: str


@cache
def listed_words() -> tuple[ListedWord, ...]:
    """Every listed word, and those with a hamza on their first alif also without it, as many print them."""
    words = {}
    for row in read_table(__file__, "words.tsv"):
        upos, feats = universal_tags(row["xpos"])
        tag = (row["upos"] or upos, row["xpos"], feats)
        for word in row["words"].split():
            words[word] = ListedWord(word, tag, row["use"])
            bare = re.sub("^[أإ](?=..)", "ا", word)
            words.setdefault(bare, ListedWord(bare, tag, row["use"]))
    return tuple(words.values())


@cache
def listed_tags() -> tuple[pa.Array, list[Tag], np.ndarray, np.ndarray]:
    """The words that set a tag, the distinct tags, each word's tag number, and whether it always holds."""
    words, tags, uses = zip(*(listed for listed in listed_words() if listed.use != "cutting"), strict=True)
    distinct = list(dict.fromkeys(tags))
    return (
        pa.array(words),
        distinct,
        np.array([distinct.index(tag) for tag in tags]),
        np.array(uses) == "always",
    )


@cache
def name_markers() -> dict[tuple[str, bool], pa.Array]:
    """Words that stand beside a name, by the name's side and by whether only unknown words count."""
    rows = read_table(__file__, "name_markers.tsv")
    return {(row["name"], row["when"] == "unknown"): pa.array(row["words"].split()) for row in rows}
