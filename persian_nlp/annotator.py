"""Runs a model's layers over strings, Arrow tables and batches, without Beam."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from persian_nlp.errors import UsageError
from persian_nlp.model.folder import Model
from persian_nlp.model.registry import DEFAULT_LAYERS, LAYERS, parse_layers
from persian_nlp.options import Options
from persian_nlp.records import SCHEMA, Batch


class Annotator:
    """Safe to share between threads. `persian_nlp.load` makes one."""

    def __init__(
        self, model: Model, layers: str | Sequence[str] | None = None, options: Options | None = None
    ) -> None:
        self.model = model
        self.options = options or Options()
        if layers is None:
            layers = [name for name in DEFAULT_LAYERS if name in model.layers or self.options.backend(name)]
        self.layers = parse_layers(layers, model.layers)
        needed = {need for layer in self.layers for need in LAYERS[layer].needs if need in model.layers}
        self.tokenizer = model.component("tokens", self.options)
        self.components = {
            layer: model.component(layer, self.options)
            for layer in LAYERS
            if layer in self.layers or layer in needed
        }

    def __call__(self, text: str) -> list[dict[str, Any]]:
        """One dictionary for each sentence of a text, with the output's columns as keys."""
        return self.annotate(text).to_pylist()

    def annotate(
        self,
        source: str | Iterable[str | None] | pa.Table | pa.RecordBatch,
        *,
        text_field: str = "text",
        id_field: str | None = None,
    ) -> pa.Table:
        """One row for each sentence of a text, several texts, a table of texts, or earlier output."""
        if not isinstance(source, pa.Table | pa.RecordBatch):
            texts = [source] if isinstance(source, str) else list(source)
            source = pa.table({text_field: pa.array(texts, pa.string())})
        if "form" in source.schema.names and pa.types.is_nested(source.schema.field("form").type):
            return self.annotate_batch(Batch.from_arrow(source)).to_arrow()
        return self.annotate_documents(_documents(pa.table(source), text_field, id_field)).to_arrow()

    def annotate_documents(self, documents: pa.Table) -> Batch:
        """Annotate a table of `doc_id` and `text`. Its other columns are repeated on each sentence."""
        return self._run_layers(self.tokenizer.tokenize(documents))

    def annotate_batch(self, batch: Batch) -> Batch:
        """Annotate text that is already tokenized. Labels of layers that were not asked for are kept."""
        return self._run_layers(self.tokenizer.annotate(batch))

    def explain(self, batch: Batch) -> list[str]:
        return [line for component in self.components.values() for line in component.explain(batch)]

    def _run_layers(self, batch: Batch) -> Batch:
        if not len(batch):
            return batch
        for layer, component in self.components.items():
            if layer in self.layers:
                batch = component.annotate(batch)
            else:
                batch = _fill_in(batch, LAYERS[layer].columns[0], component)
        return batch


def _fill_in(batch: Batch, column: str, component: Any) -> Batch:
    """Run a needed layer on just the sentences that lack it, so that batching cannot change a result."""
    if not batch.has(column):
        return component.annotate(batch)
    lacking = np.zeros(len(batch), bool)
    lacking[batch.sentence_of_word[batch.words[column].is_null().to_numpy(zero_copy_only=False)]] = True
    if not lacking.any():
        return batch
    kept, redone = np.flatnonzero(~lacking), np.flatnonzero(lacking)
    if not len(kept):
        return component.annotate(batch)
    merged = Batch.concat([batch.take(kept), component.annotate(batch.take(redone))])
    return merged.take(np.argsort(np.concatenate([kept, redone])))


def _documents(table: pa.Table, text_field: str, id_field: str | None) -> pa.Table:
    id_field = id_field or ("doc_id" if "doc_id" in table.column_names else None)
    for name in filter(None, (text_field, id_field)):
        if name not in table.column_names:
            raise UsageError(f"the table has no column {name!r}: it has {', '.join(table.column_names)}")
    ids = table[id_field] if id_field else pa.array(np.arange(len(table)))
    columns = {"doc_id": ids.cast(pa.string()), "text": table[text_field].cast(pa.string()).fill_null("")}
    for name in table.column_names:
        if name not in (text_field, id_field):
            columns[f"input_{name}" if name in SCHEMA.names else name] = table[name]
    return pa.table(columns)
