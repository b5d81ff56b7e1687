"""The Arrow schema of annotated sentences, and the batch that every stage takes and returns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

SCHEMA_VERSION = 1

_STRING, _INT = pa.string(), pa.int32()


def _structs(**fields: pa.DataType) -> pa.DataType:
    return pa.list_(pa.struct(fields))


# One value for each word. Word numbers, here and below, count from 1 as in UD.
WORD_COLUMNS = {
    "form": _STRING,
    "norm": _STRING,
    "char_start": _INT,
    "char_end": _INT,
    "joined": pa.bool_(),  # continues the multiword token of the word before
    "upos": _STRING,
    "xpos": _STRING,
    "feats": _STRING,
    "unknown": pa.bool_(),  # not in the tagger's training data
    "ezafe": pa.bool_(),
    "ezafe_prob": pa.float32(),
    "lemma": _STRING,
    "stem": _STRING,
    "present_stem": _STRING,
    "spelling": _STRING,
    "head": _INT,
    "deprel": _STRING,
    "sense": _STRING,
    # What a treebank holds beyond the layers, so that it can be written back as it came.
    "restored": _STRING,  # its FORM, where that is not the word as written
    "deps": _STRING,
    "misc": _STRING,
}
# A null in these means "nothing to say of this word", not "not annotated".
SPARSE_COLUMNS = frozenset({"present_stem", "spelling", "sense"})

SENTENCE_COLUMNS = {
    "doc_id": _STRING,
    "sent_index": pa.int64(),
    "text": _STRING,
    "sentence_type": _STRING,
    "chunks": _structs(kind=_STRING, first=_INT, last=_INT, head=_INT),
    "clauses": _structs(verb=_INT, subject=_INT, object=_INT),
    "roles": _structs(predicate=_INT, role=_STRING, head=_INT, first=_INT, last=_INT),
    "triples": _structs(property=_STRING, object=_STRING, value=_STRING),
    # From CoNLL-U only: its comments, and its multiword tokens and empty nodes with the word they follow.
    "comments": pa.list_(_STRING),
    "extra_lines": _structs(after=_INT, line=_STRING),
}

_LEADING = ("doc_id", "sent_index", "text")
SCHEMA = pa.schema(
    [(name, SENTENCE_COLUMNS[name]) for name in _LEADING]
    + [(name, pa.list_(kind)) for name, kind in WORD_COLUMNS.items()]
    + [(name, kind) for name, kind in SENTENCE_COLUMNS.items() if name not in _LEADING]
)


def coded(codes: np.ndarray, values: Sequence[str] | pa.Array) -> pa.DictionaryArray:
    """A string column from indices into `values`. A negative code is null."""
    codes = codes.astype(np.int32, copy=False)
    missing = codes < 0
    indices = pa.array(codes, mask=missing if missing.any() else None)
    values = values if isinstance(values, pa.Array) else pa.array(values, _STRING)
    return pa.DictionaryArray.from_arrays(indices, values, safe=False)


def recoded(codes: np.ndarray, values: Sequence[str | None] | np.ndarray | pa.Array) -> pa.DictionaryArray:
    """As `coded`, where `values` may hold repeats and nulls."""
    distinct = (values if isinstance(values, pa.Array) else pa.array(values, _STRING)).dictionary_encode()
    return coded(np.append(codes_of(distinct), np.int32(-1)).take(codes), distinct.dictionary)


def codes_of(column: pa.DictionaryArray) -> np.ndarray:
    """A string column's indices, with -1 for null."""
    return _to_numpy(column.indices, -1)


def _to_numpy(array: pa.Array, null: Any) -> np.ndarray:
    # Always writable, because Numba compiles a kernel again for read-only arrays.
    filled = array.fill_null(null) if array.null_count else array
    return filled.to_numpy(zero_copy_only=False, writable=True)


@dataclass(frozen=True)
class Batch:
    """Sentences in columns. Sentence `i` has the words from `offsets[i]` up to `offsets[i + 1]`.

    Word columns are flat, and string ones are dictionary-encoded with distinct values. A column that
    is absent was not annotated; a null is a label that is not known. Sentence columns outside the
    schema are the input's own metadata.
    """

    offsets: np.ndarray
    sentences: Mapping[str, pa.Array] = field(default_factory=dict)
    words: Mapping[str, pa.Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def word_count(self) -> int:
        return int(self.offsets[-1])

    @cached_property
    def sentence_of_word(self) -> np.ndarray:
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.offsets))

    def has(self, name: str) -> bool:
        """Whether any word or sentence has a value in this column."""
        column = self.words.get(name, self.sentences.get(name))
        return column is not None and column.null_count < len(column)

    def strings(self, name: str) -> tuple[np.ndarray, pa.Array]:
        """A string word column as int32 codes (-1 for null or absent) and its distinct values."""
        if name not in self.words:
            return np.full(self.word_count, -1, np.int32), pa.array([], _STRING)
        return codes_of(self.words[name]), self.words[name].dictionary

    def numbers(self, name: str, null: Any = -1) -> np.ndarray:
        """A numeric word column. Booleans come as int8, so that `null` can stand apart."""
        column = self.words.get(name)
        column = pa.nulls(self.word_count, WORD_COLUMNS[name]) if column is None else column
        return _to_numpy(column.cast(pa.int8()) if pa.types.is_boolean(column.type) else column, null)

    def values(self, name: str) -> list[Any]:
        """A word column as Python objects: for training, tests and display, not for the compiled path."""
        if name not in self.words:
            return [None] * self.word_count
        return self.words[name].cast(WORD_COLUMNS[name]).to_pylist()

    def with_words(self, **columns: Any) -> Batch:
        """Add or replace word columns, given as Arrow arrays, NumPy arrays or lists."""
        added = {name: _word_column(name, column) for name, column in columns.items()}
        return replace(self, words={**self.words, **added})

    def with_sentences(self, **columns: pa.Array) -> Batch:
        return replace(self, sentences={**self.sentences, **columns})

    def without(self, *names: str) -> Batch:
        sentences = {name: column for name, column in self.sentences.items() if name not in names}
        words = {name: column for name, column in self.words.items() if name not in names}
        return Batch(self.offsets, sentences, words)

    def word_indices(self, rows: np.ndarray) -> np.ndarray:
        """The flat indices of the words of these sentences."""
        lengths = np.diff(self.offsets)[rows]
        return np.repeat(self.offsets[rows] - (np.cumsum(lengths) - lengths), lengths) + np.arange(
            lengths.sum()
        )

    def take(self, rows: np.ndarray | Sequence[int]) -> Batch:
        """The sentences at these indices. Dictionaries keep the values that are no longer used."""
        chosen = np.asarray(rows, np.int64)
        words = pa.array(self.word_indices(chosen))
        return Batch(
            offsets_from(np.diff(self.offsets)[chosen]),
            {name: column.take(chosen) for name, column in self.sentences.items()},
            {name: column.take(words) for name, column in self.words.items()},
        )

    def to_arrow(self, *, dictionaries: bool = False) -> pa.Table:
        """One row for each sentence, in `SCHEMA`, then the input's own columns.

        `dictionaries` leaves string words encoded, which Parquet writes several times faster.
        """
        offsets, columns = pa.array(self.offsets, _INT), {}
        for declared in SCHEMA:
            name, flat = declared.name, self.words.get(declared.name)
            if flat is None:
                columns[name] = self.sentences.get(name, pa.nulls(len(self), declared.type))
                continue
            flat = flat if dictionaries else flat.cast(WORD_COLUMNS[name])
            columns[name] = pa.ListArray.from_arrays(offsets, flat)
            if flat.null_count and name not in SPARSE_COLUMNS:
                columns[name] = self._null_where_unlabelled(columns[name])
        return pa.table(columns | {name: c for name, c in self.sentences.items() if name not in columns})

    def _null_where_unlabelled(self, lists: pa.ListArray) -> pa.ListArray:
        labelled = offsets_from(_to_numpy(lists.values.is_valid(), False))
        return lists.take(pa.array(np.arange(len(self)), mask=np.diff(labelled[self.offsets]) == 0))

    @classmethod
    def from_arrow(cls, table: pa.Table | pa.RecordBatch) -> Batch:
        """The inverse of `to_arrow`. Raises ValueError if a word column is not parallel to `form`."""
        columns = {
            name: column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
            for name, column in zip(table.schema.names, table.columns, strict=True)
        }
        lengths = _to_numpy(pc.list_value_length(columns["form"]), 0)
        sentences, words = {}, {}
        for name, column in columns.items():
            if name in SCHEMA.names and len(column) and column.null_count == len(column):
                continue
            if name in WORD_COLUMNS:
                words[name] = _word_column(name, _flatten(name, column, lengths))
            else:
                sentences[name] = column.cast(SENTENCE_COLUMNS[name]) if name in SENTENCE_COLUMNS else column
        return cls(offsets_from(lengths), sentences, words)

    @classmethod
    def from_rows(cls, rows: Iterable[Mapping[str, Any]]) -> Batch:
        """From one dictionary for each sentence, with the schema's names. `form` is required."""
        return cls.from_arrow(pa.Table.from_pylist(list(rows), schema=SCHEMA))

    @classmethod
    def concat(cls, batches: Sequence[Batch]) -> Batch:
        if len(batches) < 2:
            return batches[0] if batches else cls.from_rows([])
        return cls.from_arrow(pa.concat_tables([b.to_arrow() for b in batches], promote_options="permissive"))


def offsets_from(lengths: np.ndarray | Sequence[int]) -> np.ndarray:
    offsets = np.zeros(len(lengths) + 1, np.int32)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def _flatten(name: str, lists: pa.Array, lengths: np.ndarray) -> pa.Array:
    own_lengths = _to_numpy(pc.list_value_length(lists), -1)
    present = own_lengths >= 0
    if (own_lengths != lengths)[present].any():
        raise ValueError(f"column {name} does not have one value for each word of form")
    flat = lists.flatten()
    if present.all():
        return flat
    kept = np.repeat(present, lengths)
    return flat.take(pa.array(np.cumsum(kept) - 1, mask=~kept))


def _word_column(name: str, column: Any) -> pa.Array:
    kind = WORD_COLUMNS[name]
    array = column if isinstance(column, pa.Array) else pa.array(column, kind)
    if kind != _STRING:
        return array.cast(kind)
    return array if array.type == pa.dictionary(_INT, _STRING) else array.cast(kind).dictionary_encode()
