"""The hierarchical tag set: `NoPnAtMS3` is three levels of two letters, then gender, number and person."""

from __future__ import annotations

import re
from functools import cache

from persian_nlp.records import Batch, recoded
from persian_nlp.tables import read_table

_TAG = re.compile(r"((?:[A-Z][a-z])+)([MF]?[SDP]?[123]?)")
_FEATURES = {
    "M": "Gender=Masc",
    "F": "Gender=Fem",
    "S": "Number=Sing",
    "D": "Number=Dual",
    "P": "Number=Plur",
    "1": "Person=1",
    "2": "Person=2",
    "3": "Person=3",
}


@cache
def tag_table() -> dict[str, dict[str, str]]:
    return {row["tag"]: row for row in read_table(__file__, "tags.tsv")}


def parse_tag(tag: str | None) -> tuple[str, str] | None:
    """A tag's levels and its feature letters, or None if it is from another tag set."""
    match = _TAG.fullmatch(tag or "")
    return (match[1], match[2]) if match and match[1][:2] in tag_table() else None


def universal_tags(tag: str) -> tuple[str, str]:
    """The UPOS and features of a tag. One that the table lacks is read as its nearest ancestor."""
    parsed = parse_tag(tag)
    if parsed is None:
        raise ValueError(f"{tag!r} is not in the Arabic tag set")
    levels, letters = parsed
    while levels not in tag_table():
        levels = levels[:-2]
    row = tag_table()[levels]
    features = filter(None, [*row["feats"].split("|"), *(_FEATURES[letter] for letter in letters)])
    return row["upos"], "|".join(sorted(features)) or "_"


def cut_tag(tag: str, depth: int) -> str:
    parsed = parse_tag(tag)
    return parsed[0][: 2 * depth] if parsed else tag


def cut_tags(batch: Batch, depth: int | None) -> Batch:
    """The batch with `xpos` cut to a depth. Tags of other tag sets stay whole."""
    if depth is None or not batch.has("xpos"):
        return batch
    codes, tags = batch.strings("xpos")
    return batch.with_words(xpos=recoded(codes, [cut_tag(tag, depth) for tag in tags.to_pylist()]))
