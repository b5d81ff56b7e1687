"""Gets an annotator to workers without pickling its model."""

from __future__ import annotations

import logging
import tempfile
import threading
from collections.abc import Hashable
from dataclasses import dataclass, replace
from pathlib import Path

from persian_nlp.annotator import Annotator
from persian_nlp.beam.storage import BeamStorage
from persian_nlp.corpora.storage import find_files
from persian_nlp.errors import ModelError
from persian_nlp.model.folder import open_model
from persian_nlp.options import Options

_log = logging.getLogger(__name__)

# Beam's `Shared` keeps only its last object between bundles, and Dask ends a DoFn with every partition.
_loaded: dict[Hashable, Annotator] = {}
_lock = threading.Lock()
_KEPT = 4


@dataclass(frozen=True)
class SharedAnnotator:
    """A small handle that pickles. `get()` loads the model once in each process, for all its threads."""

    location: str
    fingerprint: str
    layers: tuple[str, ...]
    options: Options
    storage: BeamStorage
    user_words: tuple[bytes, ...] = ()

    @classmethod
    def of(cls, annotator: Annotator, storage: BeamStorage, location: str | None = None) -> SharedAnnotator:
        """`location` is where workers find the model, if not where it was opened."""
        model = annotator.model
        if not model.fingerprint:
            raise ModelError("workers cannot load a model that was never saved")
        layers, options = tuple(annotator.layers), annotator.options
        handle = cls(
            location or model.name, model.fingerprint, layers, options, storage, user_words(annotator)
        )
        with _lock:
            handle._keep(annotator)
        return handle

    def get(self) -> Annotator:
        with _lock:
            return _loaded.get(self._key) or self._keep(self._load())

    @property
    def _key(self) -> Hashable:
        return self.fingerprint, self.layers, self.options, self.user_words

    def _load(self) -> Annotator:
        _log.info("loading model %s", self.location)
        model = open_model(self.location, self.storage.read)
        if model.fingerprint != self.fingerprint:
            raise ModelError(
                f"model {self.location} on a worker is not the one that the job was started with: "
                "install the same release on every machine, and leave the model folder alone during a job"
            )
        with tempfile.TemporaryDirectory() as folder:
            paths = tuple(f"{folder}/{number}" for number in range(len(self.user_words)))
            for path, content in zip(paths, self.user_words, strict=True):
                Path(path).write_bytes(content)
            return Annotator(model, self.layers, replace(self.options, user_words=paths))

    def _keep(self, annotator: Annotator) -> Annotator:
        _loaded[self._key] = annotator
        if len(_loaded) > _KEPT:
            del _loaded[next(iter(_loaded))]
        return annotator


def user_words(annotator: Annotator) -> tuple[bytes, ...]:
    """The spell checker's word files. They are on the driver alone, so their contents travel."""
    paths = annotator.options.user_words if "spelling" in annotator.layers else ()
    return tuple(Path(file.path).read_bytes() for file in find_files(paths))
