"""Where input comes from: finds files by name, on any file system that can list and open them."""

from __future__ import annotations

import glob
import os
import posixpath
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import BinaryIO, Protocol

from persian_nlp.errors import InputError

_HIDDEN = re.compile(r"(?:^|/)(?:_|\.(?!\.?(?:/|\Z)))")


@dataclass(frozen=True)
class FileInfo:
    path: str
    size: int
    modified: float = 0.0


@dataclass(frozen=True)
class InputFile:
    path: str
    name: str  # short, unique in the job, and the start of the ids of its documents
    size: int
    modified: float = 0.0
    named: bool = True  # by the user, and not found in a folder or by a glob


class Storage(Protocol):
    def match(self, pattern: str) -> list[FileInfo]:
        """Every file that a path, a folder or a glob stands for."""

    def open(self, path: str) -> BinaryIO:
        """A seekable file with the bytes as they are stored."""


class LocalStorage:
    def match(self, pattern: str) -> list[FileInfo]:
        if os.path.exists(pattern):
            return list(_walk(pattern))
        # Brackets are far more often part of a folder's name than a character class.
        found = glob.glob(pattern.replace("[", "[[]"), recursive=True) or glob.glob(pattern, recursive=True)
        return [file for path in found for file in _walk(path)]

    def open(self, path: str) -> BinaryIO:
        return open(path, "rb")


def _walk(path: str, above: frozenset[str] = frozenset()) -> Iterator[FileInfo]:
    if os.path.isfile(path):
        status = os.stat(path)
        yield FileInfo(path, status.st_size, status.st_mtime)
    elif not os.path.isdir(path):
        raise InputError(f"{path} is a broken link, a pipe or a device: save the input to a file")
    elif (real := os.path.realpath(path)) not in above:
        with os.scandir(path) as listing:
            entries = [entry for entry in listing if not is_hidden(entry.name)]
        for entry in entries:
            if entry.is_file():
                status = entry.stat()
                yield FileInfo(entry.path, status.st_size, status.st_mtime)
            else:
                yield from _walk(entry.path, above | {real})


def is_hidden(relative_path: str) -> bool:
    """Whether a file or one of its folders starts with `_` or `.`, as reports and unfinished parts do."""
    return bool(_HIDDEN.search(relative_path))


def find_files(inputs: Iterable[str | os.PathLike[str]], storage: Storage | None = None) -> list[InputFile]:
    """The files of each input, in name order, each once. Nothing is opened."""
    storage = storage or LocalStorage()
    found: dict[str, tuple[FileInfo, str, bool]] = {}
    for pattern in map(str, inputs):
        matches = {_absolute(file.path): file for file in storage.match(pattern)}
        whole = _absolute(pattern)
        root = len(_root(whole, list(matches)))
        paths = sorted(path for path in matches if path == whole or not is_hidden(path[root:]))
        if not paths:
            raise InputError(f"no input file found at {pattern}")
        for path in paths:
            found.setdefault(path, (matches[path], path[root:], path == whole))
    names = [name for _, name, _ in found.values()]
    if len(set(names)) < len(names):
        root = len(_common_folder(list(found)))
        names = [path[root:] for path in found]
    return [
        InputFile(path, name.encode(errors="backslashreplace").decode(), file.size, file.modified, named)
        for name, (path, (file, _, named)) in zip(names, found.items(), strict=True)
    ]


def _absolute(path: str) -> str:
    return path if "://" in path else os.path.abspath(path).replace(os.sep, "/")


def _root(pattern: str, paths: Sequence[str]) -> str:
    """The folder that an input names, or the one above its first wildcard."""
    if pattern in paths:
        return _common_folder([pattern])
    folder = pattern.rstrip("/") + "/"
    if all(path.startswith(folder) for path in paths):
        return folder
    return _common_folder([re.split(r"[*?]", pattern)[0], *paths])


def _common_folder(paths: Sequence[str]) -> str:
    prefix = posixpath.commonprefix(paths)
    return prefix[: prefix.rfind("/") + 1]
