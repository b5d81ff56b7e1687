"""What a corpus knows of a stem and of its relatives, by hash: how common it is, and as which classes."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from persian_nlp.learning.hashing import mix_arrays
from persian_nlp.learning.index import build_index, find_all, short_keys

_CLASS_BITS = {"NOUN": 1, "ADJ": 2, "VERB": 4, "AUX": 4, "PROPN": 8, "X": 8, None: 0}
_FUNCTION_WORD = 16
_COUNT_STEPS = np.array([1, 2, 4, 12, 60])
# Each view looks a stem up by one attribute of `describe_letters`. Corpora restore spelling only inside
# a segmented token, so the `restored` views, which count just those, know where a hamza belongs.
_VIEWS = {
    "spelled": "spelled",
    "folded": "folded",
    "core": "core",
    "base": "base",
    "verb_base": "verb_base",
    "spelled_base": "spelled_base",
    "restored": "spelled",
    "restored_base": "spelled_base",
    "pattern": "pattern",
}


def class_bits(upos: str | None) -> int:
    return _CLASS_BITS.get(upos, _FUNCTION_WORD)


class StemLexicon:
    def __init__(self, keys: np.ndarray, values: np.ndarray) -> None:
        self.keys, self.values = keys, values
        self._slots = build_index(keys)

    @classmethod
    def of(
        cls, stems: Mapping[str, np.ndarray], counts: np.ndarray, classes: np.ndarray, restored: np.ndarray
    ) -> StemLexicon:
        """From described stems, each with its count, its `class_bits`, and whether it had an affix."""
        counted = [(counts > 0) & (restored | (not view.startswith("restored"))) for view in _VIEWS]
        kept = np.flatnonzero(counted)
        keys, rows = np.unique(short_keys(_keys(stems).ravel()[kept]), return_inverse=True)
        owners = kept % len(counts)
        values = np.searchsorted(_COUNT_STEPS, np.bincount(rows, counts[owners]), "right") << 5
        np.bitwise_or.at(values, rows, classes[owners])
        return cls(keys, np.append(0, values).astype(np.uint8))

    def describe(self, stems: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """For each view, `<view>_count` on a scale of 0 to 5, and `<view>_classes`."""
        values = self.values[find_all(self._slots, _keys(stems).ravel())].reshape(len(_VIEWS), -1)
        counts = {f"{view}_count": row >> 5 for view, row in zip(_VIEWS, values, strict=True)}
        return counts | {f"{view}_classes": row & 31 for view, row in zip(_VIEWS, values, strict=True)}


def _keys(stems: Mapping[str, np.ndarray]) -> np.ndarray:
    # The attributes are hashes already, so a constant for each view keeps them apart.
    salts = mix_arrays(np.arange(len(_VIEWS)), 0)
    return np.stack([stems[attribute] for attribute in _VIEWS.values()]) ^ salts[:, None]
