"""A model: parts in memory, and the folder of Arrow files with a JSON manifest that stores them."""

from __future__ import annotations

import hashlib
import json
import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from persian_nlp.errors import ModelError
from persian_nlp.model.component import Part
from persian_nlp.model.registry import ENTRIES, LANGUAGES, LAYERS, Entry, entries_for
from persian_nlp.options import Options

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
BUNDLED = Path(__file__).parent / "bundled"

ReadFile = Callable[[str], bytes]
WriteFile = Callable[[str, bytes], object]


class Model:
    """Parts are read and checked on first use, so a job pays only for the layers that it runs."""

    def __init__(self, lang: str, name: str = "model") -> None:
        self.lang = lang
        self.name = name
        self.card: dict[str, Any] = {}
        self.defaults: dict[str, str] = {}
        self.fingerprint = ""
        self._parts: dict[str, Part | Callable[[], Part]] = {}
        self._components: dict[tuple[Entry, Options], Any] = {}
        self._lock = threading.RLock()

    @property
    def part_names(self) -> list[str]:
        return list(self._parts)

    @property
    def layers(self) -> list[str]:
        return [layer for layer in LAYERS if self.backends(layer)]

    def backends(self, layer: str) -> list[str]:
        entries = entries_for(self.lang).values()
        return [entry.backend for entry in entries if entry.layer == layer and entry.part in self._parts]

    def add(self, name: str, part: Part | Callable[[], Part]) -> None:
        with self._lock:
            self._parts[name] = part
            self._components.clear()

    def files(self) -> list[str]:
        """The names that `save_model` writes."""
        parts = self.part_names
        return [MANIFEST, *(_file_name(name, key) for name in parts for key in self.part(name).arrays)]

    def part(self, name: str) -> Part:
        with self._lock:
            part = self._parts[name]
            if callable(part):
                part = self._parts[name] = part()
            return part

    def component(self, layer: str, options: Options | None = None, backend: str | None = None) -> Any:
        """The component of a layer or resource: the named back end, else the user's, else the default."""
        options = options or Options()
        available = self.backends(layer)
        if not available:
            layers = ", ".join(["tokens", *self.layers])
            raise ModelError(f"model {self.name} has no {layer} layer: it has {layers}")
        backend = backend or options.backend(layer) or self.defaults.get(layer)
        backend = backend or ("linear" if "linear" in available else available[0])
        if backend not in available:
            raise ModelError(f"model {self.name} has no {backend} {layer}: it has {', '.join(available)}")
        entry = entries_for(self.lang)[layer, backend]
        with self._lock:
            if (entry, options) not in self._components:
                self._components[entry, options] = entry.load_class()(self.part(entry.part), self, options)
            return self._components[entry, options]


def save_model(model: Model, location: str, write: WriteFile | None = None) -> None:
    """Write the folder, the manifest last. `write` stores one file where the folder is not local."""
    write = write or _write_local
    parts = {}
    for name in model.part_names:
        part, checksums = model.part(name), {}
        for key, array in part.arrays.items():
            content = _encode(array)
            write(_join(location, _file_name(name, key)), content)
            checksums[key] = hashlib.sha256(content).hexdigest()
        parts[name] = {"config": part.config, "sha256": checksums}
    body = {"lang": model.lang, "defaults": model.defaults, "parts": parts}
    model.fingerprint = _digest(body)
    manifest = {"format_version": FORMAT_VERSION, "sha256": model.fingerprint, "card": model.card, **body}
    write(_join(location, MANIFEST), (json.dumps(manifest, ensure_ascii=False, indent=1) + "\n").encode())


def open_model(location: str, read: ReadFile | None = None) -> Model:
    """Open a bundled model by its language, or a folder. `read` fetches one file of a remote folder."""
    name = location
    if location in LANGUAGES:
        location, read = str(BUNDLED / location), None
    read_file = read or (lambda path: Path(path).read_bytes())

    def fetch(file: str) -> bytes:
        try:
            return read_file(_join(location, file))
        except OSError as error:
            raise ModelError(f"cannot read model {name}: {file}: {error.strerror or error}") from error

    def reader(part: str, stored: dict[str, Any]) -> Callable[[], Part]:
        def read_part() -> Part:
            arrays = {}
            for key, checksum in stored["sha256"].items():
                content = fetch(_file_name(part, key))
                if hashlib.sha256(content).hexdigest() != checksum:
                    raise ModelError(f"model {name} is damaged: {_file_name(part, key)} fails its checksum")
                arrays[key] = _decode(content)
            return Part(stored["config"], arrays)

        return read_part

    manifest = _parse_manifest(fetch(MANIFEST), name)
    model = Model(manifest["lang"], name)
    model.card, model.defaults = manifest.get("card", {}), manifest["defaults"]
    model.fingerprint = manifest["sha256"]
    for part, stored in manifest["parts"].items():
        model.add(part, reader(part, stored))
    return model


def _write_local(path: str, content: bytes) -> None:
    unfinished = Path(f"{path}.{os.getpid()}.tmp")
    unfinished.parent.mkdir(parents=True, exist_ok=True)
    unfinished.write_bytes(content)
    unfinished.replace(path)


def _parse_manifest(content: bytes, name: str) -> dict[str, Any]:
    try:
        manifest = json.loads(content)
        if manifest["format_version"] > FORMAT_VERSION:
            raise ModelError(
                f"model {name} has format version {manifest['format_version']}, and this release reads up "
                f"to {FORMAT_VERSION}: upgrade persian-nlp"
            )
        intact = manifest["sha256"] == _digest({key: manifest[key] for key in ("lang", "defaults", "parts")})
    except (ValueError, KeyError, TypeError) as error:
        raise ModelError(f"model {name} is damaged: {MANIFEST} is not a model manifest") from error
    if not intact:
        raise ModelError(f"model {name} is damaged: {MANIFEST} fails its checksum")
    return manifest


def _digest(body: dict[str, Any]) -> str:
    # The round trip turns keys into strings before they are sorted, as they are when read back.
    return hashlib.sha256(json.dumps(json.loads(json.dumps(body)), sort_keys=True).encode()).hexdigest()


def is_model_file(name: str) -> bool:
    """Whether `save_model` could have written a file of this name."""
    part, *rest = name.split(".")
    return name == MANIFEST or (rest[1:] == ["arrow"] and any(entry.part == part for entry in ENTRIES))


def _file_name(part: str, key: str) -> str:
    return f"{part}.{key}.arrow"


def _join(location: str, file: str) -> str:
    return f"{location.rstrip('/')}/{file}"


def _encode(array: Any) -> bytes:
    table = array
    if isinstance(array, np.ndarray):
        table = pa.table({"values": array.ravel()}, metadata={"shape": json.dumps(array.shape)})
    sink = pa.BufferOutputStream()
    options = pa.ipc.IpcWriteOptions(compression=pa.Codec("zstd", 9))
    with pa.ipc.new_file(sink, table.schema, options=options) as writer:
        writer.write_table(table.combine_chunks())
    return sink.getvalue().to_pybytes()


def _decode(content: bytes) -> Any:
    table = pa.ipc.open_file(pa.py_buffer(content)).read_all()
    shape = (table.schema.metadata or {}).get(b"shape")
    # A copy, because Numba compiles a kernel again for read-only arrays.
    return table if shape is None else table["values"].to_numpy().reshape(json.loads(shape)).copy()
