"""Checks tokenized sentences once, on the way in, so that no later stage meets an index out of range."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.corpora import limits
from persian_nlp.records import SENTENCE_COLUMNS, WORD_COLUMNS

_WORD_NUMBERS = ("first", "last", "head", "verb", "subject", "object", "predicate", "after")


def sentence_faults(table: pa.Table) -> dict[int, str]:
    """The first thing wrong with each unsound row of a table in the schema."""
    faults: dict[int, str] = {}
    lengths = pc.list_value_length(table["form"])
    for name in WORD_COLUMNS:
        if table[name].null_count < len(table):
            for row in _where(pc.not_equal(pc.list_value_length(table[name]), lengths)):
                faults.setdefault(row, f"{name} does not have one value for each word of form")
    for row in _where(pc.greater(lengths, limits.SENTENCE_WORDS)):
        faults.setdefault(row, f"the sentence has more than the limit of {limits.SENTENCE_WORDS} words")
    sound = np.setdiff1d(_where(lengths.is_valid()), list(faults)).astype(np.int64)
    for rows, reason in _word_faults(table if len(sound) == len(table) else table.take(sound)):
        for row in sound[rows].tolist():
            faults.setdefault(row, reason)
    return faults


def _where(mask: pa.Array) -> list[int]:
    return np.flatnonzero(mask.fill_null(False).to_numpy(zero_copy_only=False)).tolist()


def _word_faults(table: pa.Table) -> Iterator[tuple[np.ndarray, str]]:
    def flat(name: str) -> tuple[np.ndarray, pa.Array]:
        lists = table[name].combine_chunks()
        return pc.list_parent_indices(lists).to_numpy(), lists.flatten()

    def numbers(values: pa.Array, null: int) -> np.ndarray:
        return values.fill_null(null).to_numpy()

    words = numbers(pc.list_value_length(table["form"]), 0)
    rows, forms = flat("form")
    lengths = numbers(pc.utf8_length(forms), 0)
    yield (
        rows[(lengths == 0) | numbers(pc.utf8_is_space(forms).cast(pa.int8()), 0).astype(bool)],
        "a word is empty",
    )
    too_long = f"a word is longer than the limit of {limits.WORD_CHARACTERS} characters"
    yield rows[lengths > limits.WORD_CHARACTERS], too_long
    starts, ends = (numbers(flat(name)[1], -1) for name in ("char_start", "char_end"))
    characters = numbers(pc.utf8_length(table["text"]), 0)
    yield (
        rows[(starts < 0) | (ends < starts) | (ends > characters[rows])],
        "a word's span is outside the text",
    )
    numbered = {"a head": flat("head")}
    for name, kind in SENTENCE_COLUMNS.items():
        if pa.types.is_list(kind) and table[name].null_count < len(table):
            rows, items = flat(name)
            for member in kind.value_type if pa.types.is_struct(kind.value_type) else ():
                if member.name in _WORD_NUMBERS and pa.types.is_integer(member.type):
                    numbered[f"{member.name} in {name}"] = rows, pc.struct_field(items, member.name)
    for label, (rows, values) in numbered.items():
        word = numbers(values, 0)
        yield rows[(word < 0) | (word > words[rows])], f"{label} is not a word of the sentence"
    rows, heads = numbered["a head"]
    yield rows[_in_cycles(rows, numbers(heads, 0), words)], "the heads form a cycle"


def _in_cycles(rows: np.ndarray, heads: np.ndarray, words: np.ndarray) -> np.ndarray:
    """Which words never reach a root. Each round doubles the distance that they have climbed."""
    root = len(heads)
    above = np.searchsorted(rows, rows) + heads - 1
    above = np.append(np.where((heads > 0) & (heads <= words[rows]), above, root), root)
    for _ in range(int(words.max(initial=0)).bit_length()):
        above = above[above]
    return above[:-1] != root
