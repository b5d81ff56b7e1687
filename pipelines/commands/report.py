"""`persian-nlp report`: one HTML page on an annotated corpus."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from persian_nlp.corpora.options import ReadOptions
from persian_nlp.errors import InputError
from pipelines.cli import DONE, REJECTED
from pipelines.flags import Command, dataclass_flags
from pipelines.run_options import RunOptions

if TYPE_CHECKING:
    from persian_nlp.corpora.storage import Storage


@click.command(cls=Command)
@click.argument("corpus", metavar="DIR")
@click.option(
    "--output", "-o", metavar="FILE", help="The page to write. Default: DIR/_report.html, or FILE.html."
)
@click.option("--samples", type=click.IntRange(0), default=6, show_default=True, help="Sentences to draw.")
@dataclass_flags(ReadOptions, "read_options", only=("input_format", "encoding", "tagset"))
def command(corpus: str, output: str | None, samples: int, read_options: ReadOptions) -> int:
    """Write a self-contained HTML page on an annotated corpus.

    DIR is a folder that `annotate` or `convert` wrote. A labelled corpus will do too.

    \b
    Examples:
      persian-nlp report annotated
      persian-nlp report treebank.conllu --output treebank.html
    """
    from persian_nlp.corpora.reading import read_chunks
    from persian_nlp.display.pages import corpus_page
    from persian_nlp.display.summary import CorpusSummary

    corpus, storage = corpus.rstrip("/") or "/", _storage(corpus)
    summary, unreadable = CorpusSummary(samples), Counter[str]()
    rejected = _rejected_by_the_job(corpus, storage)
    for chunk in read_chunks(corpus, storage, **asdict(read_options)):
        if chunk.documents is not None:
            raise InputError(f"{corpus} holds raw text: annotate it first")
        unreadable.update(record.reason for record in chunk.rejected)
        if chunk.batch is not None:
            summary.add(chunk.batch)
    if unreadable and not summary.sentences:
        raise InputError(f"cannot read {corpus}: {next(iter(unreadable))}")
    output = output or (f"{corpus}.html" if Path(corpus).is_file() else f"{corpus}/_report.html")
    _write(output, corpus_page(corpus, summary, rejected + unreadable).encode())
    click.echo(f"Report: {output}", err=True)
    if unreadable:
        click.echo(f"Bad records left out: {unreadable.total():,}. The page has the reasons.", err=True)
    return REJECTED if unreadable else DONE


def _storage(location: str) -> Any:
    """Only a URL makes this command wait for Beam."""
    from persian_nlp.corpora.storage import LocalStorage

    if "://" not in location:
        return LocalStorage()
    with RunOptions().beam_log():
        from persian_nlp.beam.storage import BeamStorage
    return BeamStorage()


def _rejected_by_the_job(folder: str, storage: Storage) -> Counter[str]:
    path = f"{folder}/_report.json"
    if not storage.match(path):
        if storage.match(f"{folder}/_job.json"):
            raise InputError(f"{folder} is the output of an unfinished job: run that job again first")
        return Counter()
    with storage.open(path) as file:
        try:
            return Counter({reason: int(n) for reason, n in json.load(file)["rejected_by_reason"].items()})
        except (ValueError, LookupError, TypeError, AttributeError):
            raise InputError(f"{path} is damaged") from None


def _write(path: str, content: bytes) -> None:
    if "://" in path:
        _storage(path).publish(path, content)
    else:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_bytes(content)
