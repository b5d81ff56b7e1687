"""Gets an annotator to workers without pickling its model."""

from __future__ import annotations

import logging
import threading
from collections.abc import Hashable
from dataclasses import dataclass

from persian_nlp.annotator import Annotator
from persian_nlp.beam.storage import BeamStorage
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

    @classmethod
    def of(cls, annotator: Annotator, storage: BeamStorage, location: str | None = None) -> SharedAnnotator:
        """`location` is where workers find the model, if not where it was opened."""
        model = annotator.model
        if not model.fingerprint:
            raise ModelError("workers cannot load a model that was never saved")
        handle = cls(
            location or model.name, model.fingerprint, tuple(annotator.layers), annotator.options, storage
        )
        with _lock:
            handle._keep(annotator)
        return handle

    def get(self) -> Annotator:
        with _lock:
            return _loaded.get(self._key) or self._keep(self._load())

    @property
    def _key(self) -> Hashable:
        return self.fingerprint, self.layers, self.options

    def _load(self) -> Annotator:
        _log.info("loading model %s", self.location)
        model = open_model(self.location, self.storage.read)
        if model.fingerprint != self.fingerprint:
            raise ModelError(
                f"model {self.location} on a worker is not the one that the job was started with: "
                "install the same release on every machine, and leave the model folder alone during a job"
            )
        return Annotator(model, self.layers, self.options)

    def _keep(self, annotator: Annotator) -> Annotator:
        _loaded[self._key] = annotator
        if len(_loaded) > _KEPT:
            del _loaded[next(iter(_loaded))]
        return annotator
