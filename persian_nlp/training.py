"""Trains a model's parts in order, each seeing the ones before it."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from persian_nlp.errors import InputError
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.model.folder import Model
from persian_nlp.model.registry import LAYERS, Entry, entries_for, parse_layers
from persian_nlp.options import Options

Announce = Callable[[str], object]


def train_model(
    data: TrainingData,
    lang: str = "fa",
    layers: str | Sequence[str] | None = None,
    options: Options | None = None,
    announce: Announce | None = None,
) -> Model:
    """Train the named layers and those that they need, or else every layer that the data has labels for.

    Every back end of a layer is trained, unless the options name one, which becomes the model's default.
    """
    options = options or Options()
    asked = parse_layers("all" if layers is None else layers, list(LAYERS))
    wanted = {*asked, *(need for layer in asked for need in LAYERS[layer].needs)}
    entries = [entry for entry in entries_for(lang).values() if _is_wanted(entry, wanted, options)]
    model = Model(lang)
    model.defaults = {layer: backend for layer in LAYERS if (backend := options.backend(layer))}
    train_parts(data, model, {entry.part for entry in entries}, options, announce)
    required = [] if layers is None else parse_layers(layers, [])
    for layer in (*required, *model.defaults):
        if layer not in model.layers:
            raise InputError(f"cannot train {layer}: the input has no labels for it")
    return model


def train_parts(
    data: TrainingData,
    model: Model,
    parts: Collection[str],
    options: Options | None = None,
    announce: Announce | None = None,
) -> TrainingData:
    """Add the named parts to a model. Returns the data as they saw it: normalized, raw text tokenized."""
    options = options or Options()
    pending = set(parts)
    for entry in entries_for(model.lang).values():
        if entry.part in pending:
            pending.remove(entry.part)
            started = time.perf_counter()
            part = entry.load_class().train(data, model, options)
            if part is not None:
                model.add(entry.part, part)
                if announce:
                    announce(f"Trained {entry.part} in {time.perf_counter() - started:.0f} s")
        if entry.layer == "tokens" and "tokens" in model.part_names:
            data = _tokenized(data, model, options)
    return data


def _is_wanted(entry: Entry, layers: set[str], options: Options) -> bool:
    if entry.layer not in LAYERS:
        return True
    return entry.layer in layers and options.backend(entry.layer) in (None, entry.backend)


def _tokenized(data: TrainingData, model: Model, options: Options) -> TrainingData:
    tokenizer = model.component("tokens", options)
    corpora = [Corpus(c.name, tokenizer.annotate(c.batch), c.predicted) for c in data.corpora]
    raw = data.raw if data.documents is None else tokenizer.tokenize(data.documents)
    return replace(data, corpora=corpora, raw=raw)
