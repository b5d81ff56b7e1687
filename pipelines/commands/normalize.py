"""`persian-nlp normalize`."""

from __future__ import annotations

from dataclasses import asdict

import click

from persian_nlp.corpora.options import ReadOptions
from persian_nlp.text.options import TextOptions
from pipelines.beam_flags import JobCommand
from pipelines.flags import choose_model, dataclass_flags, inputs_argument, model_flags, output_flag
from pipelines.job_flags import job_flags
from pipelines.run_options import OutputOptions, RunOptions


@click.command(cls=JobCommand)
@inputs_argument
@output_flag()
@click.option(
    "--output-format",
    type=click.Choice(("text", "jsonl", "parquet", "avro")),
    default="text",
    show_default=True,
    help="The format of the part files. All but text keep ids and other fields.",
)
@model_flags
@dataclass_flags(TextOptions, "options", exclude=("split_clitics", "user_words"))
@job_flags
def command(
    inputs: tuple[str, ...],
    output: str,
    lang: str | None,
    model: str | None,
    output_format: str,
    options: TextOptions,
    read_options: ReadOptions,
    output_options: OutputOptions,
    run_options: RunOptions,
    beam_args: list[str],
) -> int:
    """Write raw text back out, cleaned.

    Letters get their standard shapes, affixes their ZWNJ, and punctuation its spaces. Nothing is annotated.

    \b
    Example:
      persian-nlp normalize news.txt --digits persian --output cleaned
    """
    with run_options.beam_log():
        from persian_nlp.annotator import Annotator
        from persian_nlp.options import Options
        from pipelines.job import runner_for
        from pipelines.normalize import NormalizeJob

    with runner_for(output, run_options, beam_args) as runner:
        chosen = choose_model(lang, model, runner.storage.read)
        return NormalizeJob(
            "normalize",
            runner,
            inputs,
            output,
            read_options,
            output_options,
            Annotator(chosen, "tokens", Options(**asdict(options))),
            tokenized="keep",
            output_format="txt" if output_format == "text" else output_format,
            lang=chosen.lang,
        ).run()
