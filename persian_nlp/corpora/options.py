"""How input is read."""

from dataclasses import dataclass

from persian_nlp.errors import UsageError
from persian_nlp.option_fields import check_options, option

RAW_FORMATS = ("text", "jsonl", "csv", "tsv", "parquet", "avro", "hamshahri", "openiti")
TAGGED_FORMATS = (
    "conllu",
    "bijankhan",
    "peykareh",
    "dadegan",
    "brown",
    "tagged",
    "quran",
    "propositions",
    "conll2009",
)
OUTPUT_FORMATS = ("parquet", "avro", "conllu", "jsonl", "propositions", "conll2009")
# These have a line for each word, so raw text must be tokenized before it is written in them.
WORD_LEVEL_FORMATS = ("conllu", "propositions", "conll2009")


@dataclass(frozen=True)
class ReadOptions:
    input_format: str | None = option(
        None,
        "The format of the input. Default: detected, file by file.",
        choices=RAW_FORMATS + TAGGED_FORMATS,
    )
    encoding: str | None = option(
        None, "The text encoding. Default: UTF-8, UTF-16 or Windows-1256, detected."
    )
    text_field: str = option("text", "The field or column that holds the text.")
    id_field: str | None = option(
        None, "The field or column that names each document. Default: doc_id, else the file and line."
    )
    delimiter: str | None = option(None, "The character between CSV fields, or 'tab'. Default: detected.")
    document: str = option(
        "line", "What one document of plain text is.", choices=("line", "paragraph", "file")
    )
    join_lines: bool = option(False, "Join hard-wrapped lines: only an empty line ends a paragraph.")
    tagset: str = option(
        "native",
        "The tags in xpos: the corpus's own, its reduced set, or ParsiPardaz's fine or coarse set.",
        choices=("native", "reduced", "parsipardaz", "parsipardaz-coarse"),
    )

    def __post_init__(self) -> None:
        check_options(self)
        if self.delimiter not in (None, "tab", "\\t") and len(self.delimiter or "") != 1:
            raise UsageError(f"the delimiter must be one character or 'tab', not {self.delimiter!r}")
        try:
            "a".encode(self.encoding or "utf-8")
        except LookupError:
            raise UsageError(f"unknown encoding {self.encoding!r}: try utf-8, utf-16 or cp1256") from None
