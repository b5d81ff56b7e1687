"""What all writers share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp import __version__
from persian_nlp.corpora.fields import SCHEMA_NAMES, conform, to_json
from persian_nlp.records import SCHEMA, SCHEMA_VERSION, Batch, coded, codes_of


class Writer(ABC):
    """Streams batches to a file, which it leaves open. Every row gets the columns of `metadata`."""

    def __init__(
        self, file: IO[bytes], metadata: pa.Schema, lang: str, provenance: Mapping[str, Any]
    ) -> None:
        self.file, self.metadata, self.lang = file, metadata, lang
        self.schema = pa.schema([*SCHEMA, *metadata])
        self.labels = {
            "persian_nlp.schema_version": str(SCHEMA_VERSION),
            "persian_nlp.provenance": to_json({"version": __version__, "lang": lang, **provenance}),
        }

    @abstractmethod
    def write(self, batch: Batch) -> None: ...

    def close(self) -> None:  # noqa: B027
        """Write what ends the file."""

    def __enter__(self) -> Writer:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        try:
            self.close()
        except Exception:
            if error_type is None:  # otherwise the first error is the cause
                raise

    def own_fields(self, batch: Batch) -> dict[str, pa.Array]:
        if unknown := batch.sentences.keys() - SCHEMA_NAMES - set(self.metadata.names):
            raise ValueError(f"the writer was opened without the columns {', '.join(sorted(unknown))}")
        return {
            column.name: conform(
                batch.sentences.get(column.name, pa.nulls(len(batch), column.type)), column.type
            )
            for column in self.metadata
        }

    def table(self, batch: Batch, *, dictionaries: bool = False) -> pa.Table:
        words = {name: compacted(column) for name, column in batch.words.items()}
        whole = replace(batch, words=words).with_sentences(**self.own_fields(batch))
        return whole.to_arrow(dictionaries=dictionaries).select(self.schema.names)

    def write_strings(self, strings: pa.Array) -> None:
        offsets = np.frombuffer(strings.buffers()[1], np.int32)
        self.file.write(
            strings.buffers()[2][
                offsets[strings.offset] : offsets[strings.offset + len(strings)]
            ].to_pybytes()
        )


def compacted(column: pa.Array) -> pa.Array:
    """A column without the values in its dictionary that no word uses."""
    if not pa.types.is_dictionary(column.type):
        return column
    codes = codes_of(column)
    used = np.zeros(len(column.dictionary) + 1, bool)
    used[codes] = True
    if used[:-1].all():
        return column
    renumbered = np.append(np.cumsum(used[:-1], dtype=np.int32) - 1, np.int32(-1))
    return coded(renumbered[codes], column.dictionary.filter(used[:-1]))


def rewrite_values(strings: pa.Array, pattern: str, rewrite: Callable[[str], str]) -> pa.Array:
    """Pass the few strings in which a pattern is found through a Python function."""
    found = pc.match_substring_regex(strings, pattern).fill_null(False)
    if not found.true_count:
        return strings
    return pc.replace_with_mask(
        strings, found, pa.array(map(rewrite, strings.filter(found).to_pylist()), pa.string())
    )
