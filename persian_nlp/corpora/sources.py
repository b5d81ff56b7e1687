"""Opens one file, or one member of a zip archive, whatever its compression."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Generator, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from typing import IO, Any

import pyarrow as pa

from persian_nlp.corpora import limits
from persian_nlp.corpora.encodings import UTF8, to_utf8
from persian_nlp.corpora.storage import Storage, is_hidden
from persian_nlp.errors import InputError

PIECE_BYTES = 64 << 10
_SIGNATURES = re.compile(
    rb"(?P<gz>\x1f\x8b)|(?P<bz2>BZh[1-9](?:1AY|\x17rE))|(?P<xz>\xfd7zXZ)|(?P<zst>\x28\xb5\x2f\xfd|\x50\x2a\x4d\x18)"
    rb"|(?P<zip>PK(?:\x03\x04|\x05\x06))"
)
_DECOMPRESSORS: dict[str, Any] = {
    "gz": gzip.open,
    "bz2": bz2.open,
    "xz": lzma.open,
    "zst": lambda file: pa.CompressedInputStream(file, "zstd"),
}
_DECODER_ERRORS = (
    EOFError,
    OSError,
    UnicodeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    pa.ArrowException,
)
_TOO_LARGE = f"expands to more than {limits.EXPANSION_RATIO} times its size: unpack it first if you trust it"


class DamagedError(InputError):
    """The rest of a file cannot be read. What came before stands."""


@dataclass(frozen=True)
class Source:
    path: str
    name: str
    size: int
    member: int | None = None  # its place in the zip archive at `path`
    compression: str | None = None
    encoding: str = UTF8
    format: str = "text"
    facts: Mapping[str, Any] = field(default_factory=dict)  # what its reader learnt in the survey
    fault: str | None = None  # why none of it can be read

    @property
    def seekable(self) -> bool:
        return self.member is None and self.compression is None and self.encoding == UTF8


def compression_of(head: bytes) -> str | None:
    signature = _SIGNATURES.match(head)
    return signature.lastgroup if signature else None


@contextmanager
def damage_reported() -> Iterator[None]:
    """Turn the complaints of decoders into DamagedError. A failure of the storage itself passes."""
    try:
        yield
    except _DECODER_ERRORS as error:
        if getattr(error, "errno", None) or isinstance(error, ConnectionError | TimeoutError | MemoryError):
            raise
        raise DamagedError(f"the file is damaged or cut short: {' '.join(str(error).split())}") from error


class Opener:
    """Keeps the last zip archive and the last small file, since they are opened again and again."""

    def __init__(self, storage: Storage) -> None:
        self.storage = storage
        self._open = ExitStack()
        self._archive: tuple[str, zipfile.ZipFile] | None = None
        self._small: tuple[str, bytes] | None = None

    def close(self) -> None:
        self._archive = None
        self._open.close()

    def members(self, archive: Source) -> list[Source]:
        entries = self._zip(archive.path).infolist()
        if any(entry.filename in ("[Content_Types].xml", "mimetype") for entry in entries):
            raise InputError("an office document or an e-book: save it as text or CSV")
        if _is_bomb(sum(entry.file_size for entry in entries), archive.size):
            raise InputError(_TOO_LARGE)
        members = [
            replace(archive, name=f"{archive.name}/{name}", size=entry.file_size, member=index)
            for index, entry in enumerate(entries)
            if not entry.is_dir() and not is_hidden(name := _member_name(entry))
        ]
        return sorted(members, key=lambda member: member.name)

    def stored(self, source: Source) -> IO[bytes]:
        if source.member is None:
            return self.storage.open(source.path) if source.size > PIECE_BYTES else self._whole(source.path)
        archive = self._zip(source.path)
        try:
            return archive.open(archive.infolist()[source.member])
        except (RuntimeError, zipfile.BadZipFile) as error:
            raise InputError("encrypted, damaged, or packed by an unknown method: unpack it first") from error

    def pieces(self, source: Source, start: int = 0) -> Generator[bytes]:
        """The content from `start` on, decompressed and in UTF-8."""
        with self.stored(source) as file:
            if source.seekable:
                file.seek(start)
                yield from iter(lambda: file.read(PIECE_BYTES), b"")
                return
            pieces = _decompressed(file, source.compression)
            for piece in pieces if source.encoding == UTF8 else to_utf8(pieces, source.encoding):
                if start < len(piece):
                    yield piece[start:]
                start = max(start - len(piece), 0)

    @contextmanager
    def random_access(self, source: Source) -> Iterator[IO[bytes]]:
        """The content as a seekable file, which for a compressed one is a temporary copy."""
        with self.stored(source) as file:
            if source.seekable:
                yield file
                return
            with tempfile.TemporaryFile() as copy:
                copy.writelines(_decompressed(file, source.compression))
                copy.seek(0)
                yield copy

    def _whole(self, path: str) -> IO[bytes]:
        if self._small is None or self._small[0] != path:
            with self.storage.open(path) as file:
                self._small = path, file.read()
        return io.BytesIO(self._small[1])

    def _zip(self, path: str) -> zipfile.ZipFile:
        if self._archive is None or self._archive[0] != path:
            self.close()
            file = self._open.enter_context(closing(self.storage.open(path)))
            with damage_reported():
                self._archive = path, self._open.enter_context(zipfile.ZipFile(file))
        return self._archive[1]


def _member_name(entry: zipfile.ZipInfo) -> str:
    """Many programs write names in UTF-8 without setting the flag that says so."""
    try:
        return entry.filename.encode("cp437").decode()
    except UnicodeError:
        return entry.filename


def _is_bomb(expanded: int, stored: int) -> bool:
    return expanded > max(limits.EXPANSION_BYTES, stored * limits.EXPANSION_RATIO)


def _decompressed(file: IO[bytes], compression: str | None) -> Iterator[bytes]:
    # Small reads of a fixed size lose little of a damaged file, and the same in every pass.
    with damage_reported():
        stream: Any = _DECOMPRESSORS[compression](file) if compression else file
        read, expanded = stream.read if compression in (None, "zst") else stream.read1, 0
        while piece := read(PIECE_BYTES):
            expanded += len(piece)
            if expanded > limits.EXPANSION_BYTES and _is_bomb(expanded, file.tell()):
                raise InputError(_TOO_LARGE)
            yield piece
