"""`persian-nlp show`: one text, annotated without Beam."""

from __future__ import annotations

import json
import sys

import click

from persian_nlp.errors import InputError, UsageError
from persian_nlp.options import Options
from pipelines.flags import Command, choose_model, dataclass_flags, layers_flag, model_flags

_NOTHING_TO_EXPLAIN = "These back ends give no reasons: try --ezafe hybrid or --tagger morph."


@click.command(cls=Command)
@click.argument("words", metavar="[TEXT]", nargs=-1)
@model_flags
@layers_flag("those of pos, ezafe and lemma that the model has")
@click.option("--explain", is_flag=True, help="Add the rules, searches and word trees behind the labels.")
@click.option("--json", "as_json", is_flag=True, help="Print each sentence as a line of JSON instead.")
@dataclass_flags(Options, "options")
def command(
    words: tuple[str, ...],
    lang: str | None,
    model: str | None,
    layers: str | None,
    explain: bool,
    as_json: bool,
    options: Options,
) -> None:
    """Print the annotation of one text, or of standard input.

    \b
    Examples:
      persian-nlp show "کیف چرمی من گم شد."
      persian-nlp show --layers all "من کتاب را خواندم."
      persian-nlp show --ezafe hybrid --explain < letter.txt
    """
    import pyarrow as pa

    from persian_nlp.annotator import Annotator
    from persian_nlp.display.cells import visible
    from persian_nlp.display.terminal import format_sentence
    from persian_nlp.kernel_cache import announce_compiling

    click.get_current_context().with_resource(announce_compiling())
    annotator = Annotator(choose_model(lang, model), layers, options)
    batch = annotator.annotate_documents(pa.table({"doc_id": ["0"], "text": [_text(words)]}))
    if not len(batch):
        return
    for index, row in enumerate(batch.to_arrow().to_pylist()):
        reasons = annotator.explain(batch.take([index])) if explain else []
        if as_json:
            fields = {name: value for name, value in row.items() if value is not None}
            click.echo(json.dumps(fields | ({"explanation": reasons} if explain else {}), ensure_ascii=False))
            continue
        click.echo("\n" * (index > 0) + format_sentence(row, fence=sys.stdout.isatty()))
        if reasons:
            click.echo("\n" + "\n".join(map(visible, reasons)))
    if explain and not annotator.explain(batch):
        click.echo(_NOTHING_TO_EXPLAIN, err=True)


def _text(words: tuple[str, ...]) -> str:
    if words and words != ("-",):
        return _decode(" ".join(words).encode(errors="surrogateescape"), "TEXT")
    if not words and sys.stdin.isatty():
        raise UsageError('give a TEXT, as in: persian-nlp show "هوا سرد است.", or pipe one in')
    return _decode(sys.stdin.buffer.read(), "standard input")


def _decode(content: bytes, name: str) -> str:
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(
            f"{name} is not UTF-8 at byte {error.start}: `annotate` reads files in other encodings"
        ) from None
