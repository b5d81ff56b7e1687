"""Files on any of Beam's file systems, with the behaviour that differs between them evened out."""

from __future__ import annotations

import contextlib
import os
import re
import uuid
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import apache_beam as beam
from apache_beam.io.filesystem import BeamIOError, CompressionTypes
from apache_beam.io.filesystems import FileSystems
from apache_beam.options.pipeline_options import PipelineOptions

from persian_nlp.corpora.storage import FileInfo, LocalStorage
from persian_nlp.errors import PersianNlpError, UsageError

_EXTRAS = {"s3": ("aws", "boto3"), "gs": ("gcp", "google.cloud.storage")}
_WILDCARD = re.compile(r"[\[*?]")


def is_local(path: str) -> bool:
    return FileSystems.get_scheme(path) is None


def join(folder: str, *names: str) -> str:
    return "/".join([folder.rstrip("/"), *names])


class BeamStorage:
    """Travels to workers. There, a relative path still means what it meant where the job was started."""

    def __init__(self, worker_options: dict[str, Any] | None = None) -> None:
        self._working_folder = os.getcwd()
        self._worker_options = worker_options

    @classmethod
    def for_runner(cls, runner: beam.runners.PipelineRunner, options: PipelineOptions) -> BeamStorage:
        # These do not give worker processes the pipeline's options, which name endpoints and accounts.
        if type(runner).__name__ not in ("DaskRunner", "FnApiRunner"):
            return cls()
        given = options.get_all_options(drop_default=True)
        return cls({name: value for name, value in given.items() if name != "runner"})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self._worker_options is not None:
            FileSystems.set_options(PipelineOptions([], **self._worker_options))

    def resolve(self, path: str) -> str:
        return os.path.normpath(os.path.join(self._working_folder, path)) if is_local(path) else path

    def canonical(self, path: str) -> str:
        """One spelling for every way to name a place, links included."""
        return os.path.realpath(self.resolve(path)).replace(os.sep, "/") if is_local(path) else path

    def match(self, pattern: str) -> list[FileInfo]:
        """Every file that a path, folder or glob names. A name that exists is never read as a glob."""
        if is_local(pattern):
            # Beam's local matching finds nothing for `*.txt`, and walks the whole tree for `a/*.txt`.
            return LocalStorage().match(pattern)
        path = pattern.rstrip("/")
        found = self._listed(path if path.count("/") > 2 else f"{path}/")
        found = [file for file in found if file.path == path or file.path.startswith(f"{path}/")]
        if found or not _WILDCARD.search(path):
            return found
        # As in a shell, `**/` may stand for no folder at all, and a folder that matches is taken whole.
        globs = {glob + tail for glob in (path, path.replace("**/", "")) for tail in ("", "/**")}
        return list({file.path: file for glob in sorted(globs) for file in self._matched(glob)}.values())

    def sizes(self, folder: str) -> dict[str, int]:
        """The size of every file below a folder, by its name from there."""
        prefix = join(self.resolve(folder), "")
        if not is_local(folder):
            return {file.path[len(prefix) :]: file.size for file in self._listed(prefix)}
        sizes = {}
        for parent, _, names in os.walk(prefix):
            for path in (os.path.join(parent, name) for name in names):
                with contextlib.suppress(FileNotFoundError):  # a draft that a worker has just renamed
                    sizes[path[len(prefix) :].replace(os.sep, "/")] = os.path.getsize(path)
        return sizes

    def exists(self, path: str) -> bool:
        with _explained("read", path):
            return FileSystems.exists(self.resolve(path))

    def open(self, path: str) -> BinaryIO:
        if is_local(path):  # for a small file, Beam's search for the file system costs more than reading
            return LocalStorage().open(path if os.path.isabs(path) else self.resolve(path))
        with _explained("read", path):
            return FileSystems.open(self.resolve(path), compression_type=CompressionTypes.UNCOMPRESSED)

    def read(self, path: str) -> bytes:
        with self.open(path) as file:
            # A remote file's own `read()` asks for 8 kB at a time.
            return b"".join(iter(lambda: file.read(1 << 24), b""))

    @contextlib.contextmanager
    def create(self, path: str) -> Iterator[BinaryIO]:
        if FileSystems.get_scheme(path) not in (None, "s3") and _WILDCARD.search(path):
            # Beam would read the name as a glob when it deletes, and might hit other files.
            raise UsageError(f"cannot write {path}: in this store, use a name without [, * or ?")
        with _explained("write", path):
            file = FileSystems.create(self.resolve(path), compression_type=CompressionTypes.UNCOMPRESSED)
        try:
            yield file
        except BaseException:
            with contextlib.suppress(Exception):
                file.close()
            raise
        with _explained("write", path), file:
            if FileSystems.get_scheme(path) == "s3" and not file.tell():
                file.write(b"\n")  # Beam's upload of nothing has no parts, and S3 refuses it

    @contextlib.contextmanager
    def publishing(self, path: str, drafts: str) -> Iterator[BinaryIO]:
        """A file that appears at `path` whole or not at all, however many attempts write it at once.

        Object stores need the draft too: they complete an upload on close, even after an error.
        """
        draft = draft_in(drafts)
        try:
            with self.create(draft) as file:
                yield file
            self.rename(draft, path)
        except BaseException as error:
            with contextlib.suppress(OSError):
                self.delete([draft])
            if isinstance(error, OSError) and error.strerror and not error.filename:
                error.filename = path  # a full disk does not say which file it stopped
            raise

    def publish(self, path: str, content: bytes, drafts: str | None = None) -> None:
        with self.publishing(path, drafts or FileSystems.split(self.resolve(path))[0]) as file:
            file.write(content)

    def rename(self, source: str, target: str) -> None:
        """On an object store this is a copy and a delete, and the copy appears whole."""
        source, target = self.resolve(source), self.resolve(target)
        if is_local(target):
            # Beam's own rename makes no folder, and on Windows replaces no file.
            os.makedirs(os.path.dirname(target), exist_ok=True)
            os.replace(source, target)
            return
        with _explained("write", target):
            if FileSystems.get_filesystem(target).has_dirs():  # HDFS renames only to a free name
                with contextlib.suppress(OSError):
                    FileSystems.mkdirs(FileSystems.split(target)[0])
                if FileSystems.exists(target):
                    FileSystems.delete([target])
            FileSystems.rename([source], [target])

    def delete(self, paths: Iterable[str]) -> None:
        """Delete exactly these files. Beam's local delete would read their names as globs."""
        resolved = [self.resolve(path) for path in paths]
        for path in filter(is_local, resolved):
            with contextlib.suppress(FileNotFoundError):
                os.remove(path)
        if remote := [path for path in resolved if not is_local(path)]:
            with _explained("delete", remote[0]):
                FileSystems.delete(remote)

    def clear(self, folder: str) -> None:
        """Delete a folder that holds only our own files."""
        self.delete(join(folder, name) for name in self.sizes(folder))
        self.prune(folder)

    def prune(self, folder: str) -> None:
        """Remove a folder if it holds no file. An object store has none to remove."""
        if is_local(folder):
            for parent, _, _ in os.walk(self.resolve(folder), topdown=False):
                with contextlib.suppress(OSError):
                    os.rmdir(parent)

    def _listed(self, prefix: str) -> list[FileInfo]:
        found = self._matched(_WILDCARD.sub("?", prefix) + "**")
        return [file for file in found if file.path.startswith(prefix)]

    def _matched(self, glob: str) -> list[FileInfo]:
        with _explained("list", glob.rstrip("*")):
            found = FileSystems.match([glob])[0].metadata_list
        # A key that ends in a slash is how some tools mark a folder.
        files = [file for file in found if not file.path.endswith("/")]
        return [FileInfo(file.path, file.size_in_bytes, file.last_updated_in_seconds) for file in files]


def draft_in(folder: str) -> str:
    return join(folder, f"_{uuid.uuid4().hex}.tmp")


@contextlib.contextmanager
def _explained(action: str, path: str) -> Iterator[None]:
    """Turn what a store's client raises into an `OSError` with one line, or name the missing extra."""
    scheme = FileSystems.get_scheme(path)
    if scheme is None:
        yield
        return
    _require_client(scheme, path)
    try:
        yield
    except PersianNlpError:
        raise
    except Exception as error:
        cause: Any = error
        while isinstance(cause, BeamIOError) and cause.exception_details:
            cause = next(iter(cause.exception_details.values()))
        if isinstance(cause, OSError) and cause.errno:
            raise OSError(cause.errno, os.strerror(cause.errno), path) from error
        raise OSError(f"cannot {action} {path}: {getattr(cause, 'message', None) or cause}") from error


def _require_client(scheme: str, path: str) -> None:
    extra, module = _EXTRAS.get(scheme, (None, None))
    try:
        if module:
            __import__(module)
        FileSystems.get_filesystem(path)
    except (ImportError, ValueError) as error:
        remedy = f"pip install 'persian-nlp[{extra}]'" if extra else "Beam has no such file system here"
        raise UsageError(f"cannot reach {path}: {remedy}") from error
