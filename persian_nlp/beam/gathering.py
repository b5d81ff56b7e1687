"""Gets small results from workers back to the driver, through one file, on any runner."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable
from typing import Any

import apache_beam as beam

from persian_nlp.beam.storage import BeamStorage


class GatherAll(beam.PTransform):
    """One list of all the elements, also when there are none.

    Unlike `ToList` it needs no side input, and so no branch of the graph, which Dask would not run.
    """

    def expand(self, elements: beam.PCollection) -> beam.PCollection:
        nothing = elements.pipeline | beam.Create([(0, b"")])
        pickled = elements | beam.Map(_pickled)
        return (nothing, pickled) | beam.Flatten() | beam.GroupByKey() | beam.MapTuple(_unpickled)


def _pickled(element: Any) -> tuple[int, bytes]:
    return 0, pickle.dumps(element)


def _unpickled(_: int, contents: Iterable[bytes]) -> Any:
    return [pickle.loads(content) for content in contents if content]


def save_results(results: Any, path: str, storage: BeamStorage) -> None:
    storage.publish(path, pickle.dumps(results))


def load_results(path: str, storage: BeamStorage) -> list[Any]:
    results = pickle.loads(storage.read(path))
    storage.delete([path])
    return results


def apply_numbered(numbered: Any, function: Callable[[Any], Any]) -> Any:
    number, items = numbered
    return number, [function(item) for item in items]
