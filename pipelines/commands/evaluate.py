"""`persian-nlp evaluate`."""

from __future__ import annotations

import json
import statistics
from typing import TYPE_CHECKING

import click

from persian_nlp.corpora.options import ReadOptions
from persian_nlp.errors import InputError, UsageError
from persian_nlp.evaluation.options import EvaluationOptions
from persian_nlp.options import Options
from pipelines.beam_flags import JobCommand
from pipelines.cli import DONE, REJECTED
from pipelines.flags import choose_model, dataclass_flags, layers_flag, model_flags
from pipelines.run_options import RunOptions

if TYPE_CHECKING:
    from persian_nlp.evaluation.scores import Scores


@click.command(cls=JobCommand)
@click.argument("inputs", metavar="GOLD...", nargs=-1, required=True)
@model_flags
@layers_flag("those that both the model and GOLD have")
@click.option(
    "--folds",
    type=click.IntRange(2),
    help="Cross-validate on GOLD instead of scoring a model: train and score this many times.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the scores as JSON.")
@click.option("--html", metavar="FILE", help="Also write a page with confusion matrices and common errors.")
@click.option("--strict", is_flag=True, help="Fail on a bad gold record, instead of leaving it out.")
@click.option(
    "--split-bytes", type=click.IntRange(1), help="Input bytes for each task. The scores stay the same."
)
@dataclass_flags(EvaluationOptions, "protocol")
@dataclass_flags(ReadOptions, "read_options")
@dataclass_flags(RunOptions, "run_options")
@dataclass_flags(Options, "options")
def command(
    inputs: tuple[str, ...],
    lang: str | None,
    model: str | None,
    layers: str | None,
    folds: int | None,
    as_json: bool,
    html: str | None,
    strict: bool,
    split_bytes: int | None,
    protocol: EvaluationOptions,
    read_options: ReadOptions,
    run_options: RunOptions,
    options: Options,
    beam_args: list[str],
) -> int:
    """Score a model against a labelled corpus, in percent.

    \b
    Examples:
      persian-nlp evaluate test.conllu --from-text --html scores.html
      persian-nlp evaluate bijankhan.txt --model my-model --ezafe hybrid --given pos --json
      persian-nlp evaluate brown.zip --lang en --tagset reduced --tagger hmm --folds 10
    """
    if folds and model:
        raise UsageError("--folds trains its own models, so it cannot go with --model")
    with run_options.beam_log():
        from persian_nlp.display.pages import evaluation_page
        from persian_nlp.evaluation.cross_validation import CrossValidation
        from persian_nlp.evaluation.scores import Scores
        from pipelines.evaluate import EvaluateJob
        from pipelines.runner import Runner

    with Runner(run_options, beam_args) as runner:
        job = EvaluateJob(runner, inputs, read_options, split_bytes)
        if strict and job.rejected:
            raise InputError(job.first_rejection)
        if folds:
            parts = job.cross_validate(CrossValidation(folds, lang or "fa", layers, options, protocol))
        else:
            parts = [job.score(choose_model(lang, model, runner.storage.read), layers, options, protocol)]
        total = sum(parts, Scores())
        _print(total, parts if folds else [], as_json)
        if html:
            runner.storage.publish(html, evaluation_page(", ".join(inputs), total).encode())
    if job.rejected:
        click.echo(f"Bad records left out: {job.rejected:,}. The first: {job.first_rejection}", err=True)
    return REJECTED if job.rejected else DONE


def _print(total: Scores, folds: list[Scores], as_json: bool) -> None:
    if as_json:
        each = {"folds": [fold.to_dict() for fold in folds]} if folds else {}
        click.echo(json.dumps(total.to_dict() | each, indent=2))
        return
    click.echo(total)
    if folds:
        click.echo(f"\nF1 of the {len(folds)} folds: mean, and standard deviation")
    for metric in total.to_dict():
        if len(figures := [f1 for fold in folds if (f1 := fold.f1(metric)) is not None]) > 1:
            click.echo(f"{metric:<18}{statistics.mean(figures):>10.2f}{statistics.stdev(figures):>8.2f}")
