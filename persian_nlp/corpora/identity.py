"""Keeps (doc_id, sent_index) unique in a job whose inputs repeat an id."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b

import numpy as np

_POSITIONAL = re.compile(r"(.+):\d+")


def _hash(text: str) -> int:
    return int.from_bytes(
        blake2b(text.encode(errors="replace"), digest_size=8).digest(), signed=True, byteorder="big"
    )


@dataclass
class GivenIds:
    """The ids that one file gives to its records, hashed."""

    entries: array = field(default_factory=lambda: array("q"))  # hash, sent_index and offset, in turn
    files: set[str] = field(default_factory=set)  # named by ids that an earlier job made from a position

    def add(self, doc_id: str, sent_index: int, offset: int) -> None:
        self.entries.extend((_hash(doc_id), sent_index, offset))
        if ":" in doc_id and (positional := _POSITIONAL.fullmatch(doc_id)):
            self.files.add(positional[1])

    def column(self, index: int) -> np.ndarray:
        return np.frombuffer(self.entries, np.int64)[index::3]


def unique_names(names: Sequence[str], given: Sequence[GivenIds]) -> list[str]:
    """Rename the files whose ids, made from their names, could equal an id that another record gives."""
    hashes = np.sort(_joined(ids.column(0) for ids in given if ids.entries))
    taken = {name for ids in given for name in ids.files}

    def is_given(name: str) -> bool:
        at = np.searchsorted(hashes, _hash(name))
        return bool(at < len(hashes) and hashes[at] == _hash(name))

    unique = []
    for name in names:
        candidate, copy = name, 1
        while candidate in taken or (len(hashes) and is_given(candidate)):
            copy += 1
            candidate = f"{name}#{copy}"
        taken.add(candidate)
        unique.append(candidate)
    return unique


def repeats(given: Sequence[GivenIds]) -> list[dict[int, int]]:
    """For each file, the offsets of records whose id an earlier document has, and which copy each is."""
    found: list[dict[int, int]] = [{} for _ in given]
    hashes, indices = (_joined(ids.column(column) for ids in given if ids.entries) for column in (0, 1))
    order = np.lexsort((indices, hashes))
    clashes = (np.diff(hashes[order]) == 0) & (np.diff(indices[order]) == 0)
    starts = np.cumsum([0, *(len(ids.entries) // 3 for ids in given)])
    latest: dict[int, tuple[int, int]] = {}
    for record in np.flatnonzero(np.isin(hashes, hashes[order[1:][clashes]])).tolist():
        key, index = int(hashes[record]), int(indices[record])
        copy, previous = latest.get(key, (0, index))
        copy += index <= previous  # the numbering of sentences starts again
        latest[key] = copy, index
        if copy > 1:
            file = int(np.searchsorted(starts, record, "right")) - 1
            found[file][given[file].entries[3 * (record - starts[file]) + 2]] = copy
    return found


def _joined(arrays: Iterable[np.ndarray]) -> np.ndarray:
    return np.concatenate([np.empty(0, np.int64), *arrays])
