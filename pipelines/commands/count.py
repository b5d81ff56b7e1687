"""`persian-nlp count`."""

from __future__ import annotations

import click

from persian_nlp.corpora.options import ReadOptions
from persian_nlp.options import Options
from pipelines.beam_flags import JobCommand
from pipelines.flags import (
    choose_model,
    dataclass_flags,
    inputs_argument,
    model_flags,
    output_flag,
)
from pipelines.job_flags import job_flags
from pipelines.run_options import CountOptions, OutputOptions, RunOptions


@click.command(cls=JobCommand)
@inputs_argument
@output_flag()
@model_flags
@dataclass_flags(CountOptions, "counts")
@job_flags
@dataclass_flags(Options, "options")
def command(
    inputs: tuple[str, ...],
    output: str,
    lang: str | None,
    model: str | None,
    counts: CountOptions,
    options: Options,
    read_options: ReadOptions,
    output_options: OutputOptions,
    run_options: RunOptions,
    beam_args: list[str],
) -> int:
    """Count a lexicon, word and tag n-grams, and tag contexts, as Parquet tables.

    Raw text is tagged by the model. Tokenized input is counted with its own labels.

    \b
    Examples:
      persian-nlp count corpus.txt --output counts --min-count 2
      persian-nlp count bijankhan.txt --tags xpos --output counts
    """
    with run_options.beam_log():
        from persian_nlp.annotator import Annotator
        from pipelines.count import CountJob
        from pipelines.job import runner_for

    with runner_for(output, run_options, beam_args) as runner:
        chosen = choose_model(lang, model, runner.storage.read)
        layers = ["pos"] if "pos" in chosen.layers else []
        annotator = Annotator(chosen, [*layers, "lemma"] if counts.words == "lemma" else layers, options)
        return CountJob(
            "count",
            runner,
            inputs,
            output,
            read_options,
            output_options,
            annotator,
            tokenized="annotate" if counts.retag else "normalize",
            output_format="parquet",
            counts=counts,
        ).run()
