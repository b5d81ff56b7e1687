"""The attributes of a word type that the default tagger and Ezafe model make features of."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import hash_bytes, hash_strings, mix, utf8_buffers
from persian_nlp.learning.lexicon import COLUMNS, axis_values
from persian_nlp.morphology.stemmer import SIGNATURES

if TYPE_CHECKING:
    from persian_nlp.model.folder import Model

_SUFFIXES, _PREFIXES = 5, 4
_SPELLING = (
    "word",
    "exact",
    "lower",
    "shape",
    "length",
    "first_part",
    "last_part",
    *(f"suffix{size}" for size in range(1, _SUFFIXES + 1)),
    *(f"prefix{size}" for size in range(1, _PREFIXES + 1)),
)


def describe_spelling(words: pa.Array) -> dict[str, np.ndarray]:
    return dict(zip(_SPELLING, _spelling(*utf8_buffers(words)), strict=True))


def describe(words: pa.Array, model: Model) -> dict[str, np.ndarray]:
    """Attributes by name, each with one uint32 for each normalized word. Stored models rely on them."""

    def compute(missing: np.ndarray) -> list[np.ndarray]:
        attributes = _describe(words.take(pa.array(missing)), model)
        columns = np.array([values.astype(np.uint32) for values in attributes.values()])
        record = np.dtype([(name, np.uint32) for name in attributes])
        return [np.ascontiguousarray(columns.T).view(record)[:, 0]]

    # Each pass of the tagger, and then the Ezafe model, asks about the same new words.
    rows, (records,) = model.component("lexicon").descriptions.lookup(hash_strings(words), compute)
    names = records.dtype.names
    columns = records.view(np.uint32).reshape(-1, len(names))[rows].T
    return dict(zip(names, columns, strict=True))


def _describe(words: pa.Array, model: Model) -> dict[str, np.ndarray]:
    attributes = describe_spelling(words)
    lexicon = model.component("lexicon")
    rows = lexicon.lookup(attributes["word"])
    attributes |= dict(zip(COLUMNS, rows.T, strict=True))
    attributes |= {f"axis{axis}": values for axis, values in enumerate(axis_values(rows).T)}
    attributes |= {f"ending{bit}": attributes["endings"] >> bit & 1 for bit in range(16)}
    bases, attributes["base_ending"] = lexicon.bases(words)
    related = {"base": bases, "lower": lexicon.lookup(attributes["lower"])}
    related["part"] = lexicon.lookup(attributes["last_part"])
    if model.backends("morphology"):
        signatures = model.component("morphology").signatures(words)
        attributes |= {f"stem_{name}": values for name, values in zip(SIGNATURES, signatures.T, strict=True)}
        related["stem"] = lexicon.lookup(np.ascontiguousarray(attributes["stem_stem"]))
    for prefix, table in related.items():
        for name in ("listed", "coarse", "medium"):
            attributes[f"{prefix}_{name}"] = table[:, COLUMNS.index(name)]
    return attributes


@step
def _is_joiner(data: np.ndarray, position: int, end: int) -> bool:
    """Whether a hyphen or a ZWNJ starts here."""
    if data[position] == 0x2D:
        return True
    return position + 2 < end and data[position] == 0xE2 and data[position + 2] == 0x8C


@step
def _character_kind(data: np.ndarray, position: int, end: int) -> int:
    lead = int(np.int64(data[position]))
    if lead < 0x80:
        return (
            1 if 0x30 <= lead <= 0x39 else 2 if 0x41 <= lead <= 0x5A else 3 if 0x61 <= lead <= 0x7A else lead
        )
    trail = data[min(position + 1, end - 1)]
    if (lead == 0xDB and 0xB0 <= trail <= 0xB9) or (lead == 0xD9 and 0xA0 <= trail <= 0xA9):
        return 1
    return 4 if 0xD9 <= lead <= 0xDB or (lead == 0xD8 and trail > 0xA0) else lead


@kernel
def _spelling(data: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    table = np.zeros((7 + _SUFFIXES + _PREFIXES, len(bounds) - 1), np.uint64)
    for word in range(len(bounds) - 1):
        start, end = int(np.int64(bounds[word])), int(np.int64(bounds[word + 1]))
        table[1, word] = hash_bytes(data, start, end)
        # A final hamza is a written Ezafe: the word is the same without it.
        if end - start > 2 and data[end - 2] == 0xD9 and data[end - 1] == 0x94:
            end -= 2
        table[0, word] = hash_bytes(data, start, end)
        lower = np.empty(end - start, np.uint8)
        shape, previous, letters = np.uint64(0), 0, 0
        for position in range(start, end):
            byte = data[position]
            lower[position - start] = byte + 32 if 0x41 <= byte <= 0x5A else byte
        for position in range(start, end):
            if data[position] & 0xC0 == 0x80:
                continue
            kind = _character_kind(data, position, end)
            shape = shape if kind == previous else mix(shape, kind)
            previous = kind
            if 0 < letters <= _PREFIXES:
                table[6 + _SUFFIXES + letters, word] = hash_bytes(lower, 0, position - start)
            letters += 1
            if position > start and _is_joiner(data, position, end):
                if not table[5, word]:
                    table[5, word] = hash_bytes(data, start, position)
                table[6, word] = hash_bytes(data, position + (1 if data[position] == 0x2D else 3), end)
        table[2, word], table[3, word] = hash_bytes(lower, 0, end - start), shape
        table[4, word] = min(letters, 10)
        letters = 0
        for position in range(end - 1, start - 1, -1):
            if data[position] & 0xC0 != 0x80 and letters < _SUFFIXES:
                table[7 + letters, word] = hash_bytes(lower, position - start, end - start)
                letters += 1
    return table
