"""64-bit hashes of strings and features. Stored models depend on these exact values."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from persian_nlp.kernels import kernel, step

_FNV_START = np.uint64(0xCBF29CE484222325)
_FNV_PRIME = np.uint64(0x100000001B3)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_SCRAMBLE = np.uint64(0xD6E8FEB86659FD93)
_HALF = np.uint64(32)


@step
def mix(first: Any, second: Any) -> np.uint64:
    """Combine two integers, in order. A feature is `mix(template, value)`, nested for conjunctions."""
    value = np.uint64(first) * _GOLDEN + np.uint64(second) + _FNV_START
    value = (value ^ (value >> _HALF)) * _SCRAMBLE
    return value ^ (value >> _HALF)


@step
def hash_bytes(data: np.ndarray, start: int, end: int) -> np.uint64:
    value = _FNV_START
    for position in range(start, end):
        value = (value ^ np.uint64(data[position])) * _FNV_PRIME
    return mix(value, end - start)


def mix_arrays(first: Any, second: Any) -> np.ndarray:
    """`mix` in NumPy, element by element."""
    value = np.atleast_1d(first).astype(np.uint64) * _GOLDEN + np.atleast_1d(second).astype(np.uint64)
    value += _FNV_START
    value = (value ^ (value >> _HALF)) * _SCRAMBLE
    return value ^ (value >> _HALF)


def utf8_buffers(strings: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """A string array's UTF-8 bytes and int32 offsets, as read-only views for kernels."""
    _, offsets, data = strings.buffers()
    bounds = np.frombuffer(offsets or bytes(4), np.int32)[strings.offset : strings.offset + len(strings) + 1]
    content = np.frombuffer(data or b"", np.uint8)
    # Arrow's buffers are sometimes writable, and Numba would compile each kernel for both kinds.
    content.flags.writeable = bounds.flags.writeable = False
    return content, bounds


def hash_strings(strings: pa.Array | Sequence[str]) -> np.ndarray:
    """`hash_bytes` of each string's UTF-8."""
    array = strings if isinstance(strings, pa.Array) else pa.array(strings, pa.string())
    return _hash_strings(*utf8_buffers(array))


def hash_column(column: tuple[np.ndarray, pa.Array]) -> np.ndarray:
    """The hash of each word's value in a `Batch.strings` column, and 0 for a null."""
    codes, values = column
    return np.append(hash_strings(values), np.uint64(0))[codes]


@kernel
def _hash_strings(data: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    hashes = np.empty(len(bounds) - 1, np.uint64)
    for index in range(len(hashes)):
        hashes[index] = hash_bytes(data, bounds[index], bounds[index + 1])
    return hashes
