"""Keeps compiled kernels on disk, and tells the user when there is compiling to wait for.

Numba's own cache needs a writable folder even to read, misses a change in a callee from another file,
and numbers its files through an index that workers starting together can mix up. Here a file is named by
everything that its code depends on, and appears by one rename.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import inspect
import os
import pickle
import sys
import tempfile
import types
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import event, serialize, sigutils
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

NOTICE = "Compiling for this machine. It happens once, and takes up to a minute."


class KernelCache(NullCache):
    """Reads from the first folder that has the kernel, and writes to the first that takes it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Cached code needs only the allocator. Numba's own cache also imports all that compiling needs.
        rtsys.initialize(context)
        for path in self._paths(signature, context.codegen()):
            try:
                payload = pickle.loads(path.read_bytes())
            except (OSError, EOFError, pickle.UnpicklingError):
                continue
            return CompileResult._rebuild(context, *payload)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # holds addresses of this process
            return
        content = serialize.dumps(compiled._reduce())
        for path in self._paths(signature, compiled.codegen):
            draft = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(content)
                draft.replace(path)
                return
            except OSError:
                with contextlib.suppress(OSError):
                    draft.unlink()

    def _paths(self, signature: Any, codegen: Any) -> Iterator[Path]:
        function = self._function
        platform = (sys.implementation.cache_tag, numba.__version__, np.__version__, codegen.magic_tuple())
        arguments = [
            (kind, getattr(kind, "fields", None)) for kind in sigutils.normalize_signature(signature)[0]
        ]
        digest = hashlib.sha256(repr((platform, arguments, numba.config.BOUNDSCHECK)).encode())
        for ingredient in (_source(str(Path(__file__).with_name("kernels.py"))), *_inputs(function, set())):
            digest.update(ingredient)
        name = f"{function.__module__}.{function.__name__}-{digest.hexdigest()[:24]}.nbc"
        return (folder / name for folder in _folders(Path(inspect.getfile(function))))


def _folders(source: Path) -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    else:
        yield source.parent / "__pycache__"
        home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
        if home.is_absolute():
            yield home / "persian-nlp"
    # A cached kernel is code, so a folder in the shared temporary space must be this user's alone.
    with contextlib.suppress(OSError, AttributeError):
        private = Path(tempfile.gettempdir(), f"persian-nlp-kernels-{os.getuid()}")
        private.mkdir(0o700, exist_ok=True)
        status = private.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private


def _inputs(function: Any, seen: set[Any]) -> Iterator[bytes]:
    """What is compiled into a kernel: its file, the constants that it names, and the same of its callees."""
    seen.add(function)
    yield _source(inspect.getfile(function))
    names = _names(function.__code__)
    values: list[Any] = [function.__globals__.get(name) for name in names]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    own_modules = [v for v in values if inspect.ismodule(v) and v.__name__.startswith(f"{__package__}.")]
    values += [vars(module).get(name) for module in own_modules for name in names]
    for value in values:
        if isinstance(value, np.ndarray):
            yield value.tobytes()
        elif isinstance(value, int | float | str | bytes | tuple | np.generic):
            yield repr(value).encode()
        elif numba.extending.is_jitted(value) and value.py_func not in seen:
            yield from _inputs(value.py_func, seen)


def _names(code: types.CodeType) -> list[str]:
    inner = [constant for constant in code.co_consts if isinstance(constant, types.CodeType)]
    return [*code.co_names, *(name for nested in inner for name in _names(nested))]


@functools.cache
def _source(path: str) -> bytes:
    try:
        return hashlib.sha256(Path(path).read_bytes()).digest()
    except OSError:  # typed in at a prompt: match no earlier run
        return uuid.uuid4().bytes


def remember_source(function: Callable[..., Any]) -> None:
    """Hash a function's file as it is imported, since it may be replaced before the function compiles."""
    _source(inspect.getfile(function))


class _Announcer(event.Listener):
    def __init__(self, say: Callable[[str], object]) -> None:
        self._say: Callable[[str], object] | None = say

    def on_start(self, _: event.Event) -> None:
        say, self._say = self._say, None
        if say:
            say(NOTICE)

    def on_end(self, _: event.Event) -> None:
        pass


def announce_compiling(say: Callable[[str], object] | None = None) -> contextlib.AbstractContextManager[Any]:
    """While this is open, the first kernel that is not in the cache prints one line to standard error."""
    announcer = _Announcer(say or (lambda line: print(line, file=sys.stderr, flush=True)))
    return event.install_listener("numba:compile", announcer)
