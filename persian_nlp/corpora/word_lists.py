"""Word lists for training: words with counts, classes or lemmas, in the layouts that people publish."""

import os
import re
from collections.abc import Iterable, Iterator

import pyarrow as pa

from persian_nlp.corpora.reading import read_documents
from persian_nlp.corpora.storage import Storage, find_files
from persian_nlp.errors import InputError
from persian_nlp.learning.data import WORD_LIST_SCHEMA

# Word, label, lemma and count.
Row = tuple[str, str | None, str | None, int]

_LABEL = re.compile(r"[A-Za-z][\w,;.+-]*", re.ASCII)


def read_word_lists(paths: Iterable[str | os.PathLike[str]], storage: Storage | None = None) -> pa.Table:
    """Rows in `WORD_LIST_SCHEMA`. Each line is in one of these layouts, and `##` starts a comment.

    `word`; `word<TAB>count[<TAB>tags]`; `word<TAB>tag`; `word,class,...`; `word<TAB>lemma`, labelled
    `lemma`; `past#present`, labelled `verb_stems` with the past stem as the lemma of the present;
    and UniMorph's `lemma<TAB>word<TAB>features`.
    """
    rows = [
        dict(zip(WORD_LIST_SCHEMA.names, (file.name, *row), strict=True))
        for file in find_files(paths, storage)
        if file.named or not file.name.upper().startswith(("LICEN", "README"))
        for row in _rows(read_documents(file.path, storage, input_format="text"))
    ]
    return pa.Table.from_pylist(rows, WORD_LIST_SCHEMA)


def _rows(lines: pa.Table) -> Iterator[Row]:
    for place, line in zip(lines["doc_id"].to_pylist(), lines["text"].to_pylist(), strict=True):
        line = line.strip()
        if not line or line.startswith(("##", "# ")):
            continue
        word, *rest = (field.strip() for field in line.split("\t" if "\t" in line else ","))
        if not rest and "#" in word:
            past, present = word.split("#")[-2:]
            yield present, "verb_stems", past or present, 0
        elif not rest or not rest[0]:
            yield word, None, None, 0
        elif rest[0].isdecimal():
            yield word, rest[1] if rest[1:] and _LABEL.fullmatch(rest[1]) else None, None, int(rest[0])
        elif len(rest) == 2 and ";" in rest[1]:
            yield rest[0], rest[1], word, 0
        elif _LABEL.fullmatch(rest[0]):
            yield word, rest[0], None, 0
        elif len(rest) == 1 or "\t" not in line:
            yield word, "lemma", rest[0], 0
        else:
            raise InputError(f"{place}: not a word list layout: {line[:60]!r}")
