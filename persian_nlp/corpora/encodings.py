"""Tells a file's encoding, and turns it into UTF-8 in a way that can be undone."""

import codecs
import re
from collections.abc import Iterable, Iterator

from persian_nlp.errors import InputError

UTF8 = "utf-8"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: UTF8,
}
_DECLARED = re.compile(rb"<\?xml[^>]{0,80}encoding=[\"'](windows-125\d|cp125\d|iso-8859-[1-9])[\"']", re.I)
_UTF8_ARABIC = re.compile(rb"((?:[\xd8-\xdb][\x80-\xbf]){3,50})")
# Too few letters for their counts to tell, but all that is not ASCII stands as whole Persian words.
_FEW_WORDS = re.compile(r"[\0-\x7f]*(?:(?<!\S)(?:[ء-يپچژکگ]{2,}|[و،؛؟])(?![^\s.!/،؛؟])[\0-\x7f]*){1,12}")
_ESCAPED = re.compile("([\udc00-\udcff]+)")
_ASCII = bytes(range(128))
_CONTROLS = bytes([*range(9), *range(14, 26), *range(28, 32)])
_UTF16_HIGH_BYTES = b"\x00\x06\x20\xfb\xfe"  # of Latin, Arabic, punctuation and presentation forms
_SAMPLE_BYTES, _SEARCHED_BYTES = 64 << 10, 64 << 20


def _escape(data: bytes) -> str:
    return "".join(chr(0xDC00 + byte) for byte in data)


def _escape_error(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return _escape(error.object[error.start : error.end]), error.end


# Unlike `surrogateescape`, this takes bytes under 128 too, which a broken UTF-16 unit may hold.
codecs.register_error("persian_nlp.escape", _escape_error)


def detect_encoding(head: bytes, rest: Iterable[bytes], named: str | None) -> str:
    """The encoding of a file that starts with `head`. A byte-order mark outranks the user's choice."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if named:
        name = codecs.lookup(named).name
        unmarked = {"utf-8-sig": UTF8, "utf-16": _utf16_order(head) or "utf-16-le", "utf-32": "utf-32-le"}
        return unmarked.get(name, name)
    start = head[:4096]
    if controls := len(start) - len(start.translate(None, _CONTROLS)):
        if order := _utf16_order(start):
            return order
        if controls > 4 + len(start) // 20:
            raise InputError("not a text file; if it is one, name its encoding with --encoding")
    sample = _beyond_ascii(head, rest)
    try:
        codecs.utf_8_decode(sample)
    except UnicodeDecodeError:
        declared = _DECLARED.match(head)
        return codecs.lookup(declared[1].decode()).name if declared else _weigh(sample)
    return UTF8


def _utf16_order(data: bytes) -> str | None:
    units = len(data) // 2
    for order, high, low in (("utf-16-le", data[1::2], data[::2]), ("utf-16-be", data[::2], data[1::2])):
        is_likely = len(high.translate(None, _UTF16_HIGH_BYTES)) <= units / 10
        if is_likely and high.count(0) + high.count(6) > low.count(0) + low.count(6) + units / 2 > 0.5:
            return order
    return None


def _beyond_ascii(head: bytes, rest: Iterable[bytes]) -> bytes:
    """The first stretch that tells encodings apart: a file may start with pages of plain ASCII."""
    sample, searched = b"" if head.isascii() else head, 0
    for piece in rest:
        searched += len(piece)
        if len(sample) > _SAMPLE_BYTES or searched > _SEARCHED_BYTES:
            break
        if sample or not piece.isascii():
            sample += piece
    return sample


def _weigh(sample: bytes) -> str:
    """Tell UTF-8 with stray bytes from Windows-1256, and refuse to guess at other code pages."""
    text = sample.decode(UTF8, "surrogateescape")
    stray = sum(map(len, _ESCAPED.findall(text)))
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if _UTF8_ARABIC.search(sample) or beyond_ascii >= 2 * stray:
        return UTF8
    letters = sample.translate(None, _ASCII).decode("cp1256")
    common = sum(map(letters.count, "الينردموهتبسک"))
    latin = sum(map(letters.count, "àâçèéêëîïôùûü"))
    if re.search("[ء-يپچژکگ]{3}", sample.decode("cp1256")) and common > len(letters) / 4 > latin * 5:
        return "cp1256"
    if len(letters) > 1 and _FEW_WORDS.fullmatch(sample.decode("cp1256")):
        return "cp1256"
    lines = text.splitlines()
    if sum(bool(_ESCAPED.search(line)) for line in lines) <= max(2, len(lines) // 20):
        return UTF8
    raise InputError("neither UTF-8, UTF-16 nor Persian or Arabic in Windows-1256: name it with --encoding")


def to_utf8(pieces: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    """Bytes that do not decode come out as invalid UTF-8, and so cost only the record that holds them."""
    decoder = codecs.getincrementaldecoder(encoding)("persian_nlp.escape")
    for piece in pieces:
        # Any bytes are valid Windows-1256, so UTF-8 that was pasted into such a file must be looked for.
        parts = _UTF8_ARABIC.split(piece) if encoding == "cp1256" else [piece]
        text = "".join(_escape(part) if i % 2 else decoder.decode(part) for i, part in enumerate(parts))
        yield text.encode(UTF8, "surrogatepass")
    yield decoder.decode(b"", final=True).encode(UTF8, "surrogatepass")


def original_bytes(data: bytes, encoding: str) -> bytes:
    """The inverse of `to_utf8`. A character that was cut short at the end is dropped."""
    if encoding == UTF8:
        return data
    parts = _ESCAPED.split(codecs.utf_8_decode(data, "surrogatepass")[0])
    return b"".join(
        bytes(ord(escape) - 0xDC00 for escape in part) if i % 2 else part.encode(encoding, "replace")
        for i, part in enumerate(parts)
    )


def tidy(data: bytes) -> bytes:
    """UTF-8 lines that end in LF, without the marks that editors leave at the ends of joined files."""
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\xef" in data:
        data = data.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    return data.removesuffix(b"\x1a")
