"""`persian-nlp annotate`."""

from __future__ import annotations

import click

from persian_nlp.corpora.options import ReadOptions
from persian_nlp.options import Options
from pipelines.beam_flags import JobCommand
from pipelines.flags import (
    choose_model,
    dataclass_flags,
    inputs_argument,
    layers_flag,
    model_flags,
    output_flag,
)
from pipelines.job_flags import job_flags, output_format_flag
from pipelines.run_options import OutputOptions, RunOptions


@click.command(cls=JobCommand)
@inputs_argument
@output_flag()
@output_format_flag
@model_flags
@layers_flag("those of pos, ezafe and lemma that the model has")
@job_flags
@dataclass_flags(Options, "options")
def command(
    inputs: tuple[str, ...],
    output: str,
    lang: str | None,
    model: str | None,
    output_format: str,
    layers: str | None,
    options: Options,
    read_options: ReadOptions,
    output_options: OutputOptions,
    run_options: RunOptions,
    beam_args: list[str],
) -> int:
    """Annotate raw or tokenized text, with one row for each sentence.

    INPUT is a file, folder, glob or URL. After an interruption, the same command resumes.

    \b
    Examples:
      persian-nlp annotate corpus.txt --output annotated
      persian-nlp annotate news.jsonl.gz --text-field body --layers all --output parsed
    """
    with run_options.beam_log():
        from persian_nlp.annotator import Annotator
        from pipelines.annotate import AnnotateJob
        from pipelines.job import runner_for

    with runner_for(output, run_options, beam_args) as runner:
        annotator = Annotator(choose_model(lang, model, runner.storage.read), layers, options)
        return AnnotateJob(
            "annotate",
            runner,
            inputs,
            output,
            read_options,
            output_options,
            annotator,
            tokenized="annotate",
            output_format=output_format,
            lang=annotator.model.lang,
        ).run()
