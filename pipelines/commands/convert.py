"""`persian-nlp convert`."""

from __future__ import annotations

import click

from persian_nlp.corpora.options import WORD_LEVEL_FORMATS, ReadOptions
from pipelines.beam_flags import JobCommand
from pipelines.flags import (
    choose_model,
    inputs_argument,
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
@job_flags
def command(
    inputs: tuple[str, ...],
    output: str,
    lang: str | None,
    model: str | None,
    output_format: str,
    read_options: ReadOptions,
    output_options: OutputOptions,
    run_options: RunOptions,
    beam_args: list[str],
) -> int:
    """Write a corpus in another format, with the labels that it has.

    Raw text stays raw, with one row for each document. Only for the CoNLL formats, which need words, does the
    model tokenize it.

    \b
    Example:
      persian-nlp convert bijankhan.txt --output-format conllu --output converted
    """
    with run_options.beam_log():
        from persian_nlp.annotator import Annotator
        from pipelines.annotate import AnnotateJob
        from pipelines.job import runner_for

    with runner_for(output, run_options, beam_args) as runner:
        chosen = choose_model(lang, model, runner.storage.read)
        tokenizer = Annotator(chosen, "tokens") if output_format in WORD_LEVEL_FORMATS else None
        return AnnotateJob(
            "convert",
            runner,
            inputs,
            output,
            read_options,
            output_options,
            tokenizer,
            tokenized="keep",
            output_format=output_format,
            lang=chosen.lang,
        ).run()
