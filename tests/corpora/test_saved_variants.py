"""Every format, as editors and archivers save it, gives the rows of the clean file."""

import bz2
import codecs
import gzip
import io
import lzma
import zipfile

import pyarrow as pa
import pytest

from persian_nlp.errors import InputError


def zipped(data):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("inner", data)
    return file.getvalue()


SAVED = {
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1256": lambda text: text.encode("cp1256"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip("\n").encode(),
    "trailing spaces": lambda text: text.replace("\n\n", "\n  \n").encode() + b" \n\n",
    "gz": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zst": lambda text: pa.compress(text.encode(), "zstd", asbytes=True),
    "gz of utf-16": lambda text: gzip.compress(text.encode("utf-16")),
}


def test_every_way_of_saving_gives_the_same_rows(read, save, samples, sample_name):
    text = samples[sample_name].replace("ی", "ي")  # Windows-1256 has no Persian yeh
    clean = read(save(sample_name, text))
    assert clean.rows and not clean.rejected
    for way, encode in SAVED.items():
        result = read(save(sample_name, encode(text)))
        assert (result.rows, result.rejected) == (clean.rows, []), way
    assert read(save("a.zip", zipped(text))).column("text") == clean.column("text")


def test_files_that_were_joined_keep_no_marks(read, save):
    assert read(save("a.txt", "یک\n".encode("utf-8-sig") * 2)).column("text") == ["یک", "یک"]
    assert read(save("a.gz", gzip.compress("یک\n".encode()) * 2)).column("text") == ["یک", "یک"]


def test_windows_1256_after_pages_of_ascii(read, save):
    result = read(save("a.txt", b"plain line\n" * 30_000 + "سلام بر شما".encode("cp1256")))
    assert result.rows[-1]["text"] == "سلام بر شما"


@pytest.mark.parametrize(
    ("line", "encoding"),
    [
        ("déjà vu, très bien", "latin-1"),
        ("привет всем друзьям", "cp1251"),
        ("السلام عليكم ورحمة", "iso-8859-6"),
    ],
)
def test_other_code_pages_are_not_guessed(read, save, line, encoding):
    path = save("a.txt", (line + "\n").encode(encoding) * 5)
    with pytest.raises(InputError, match="--encoding"):
        read(path)
    assert read(path, encoding=encoding).column("text") == [line] * 5


@pytest.mark.parametrize("text", ["W * N N,COM,SING گچ", "پل  N_SING\n؟  DELM", "آب و يخ."])
def test_windows_1256_with_very_few_letters(read, save, text):
    result = read(save("a.txt", text.encode("cp1256")))
    assert result.rows and (result.rows, result.rejected) == (read(save("a.txt", text)).rows, [])
