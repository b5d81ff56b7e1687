"""`persian-nlp learn-words`."""

from __future__ import annotations

from dataclasses import fields

import click

from persian_nlp.corpora.options import ReadOptions
from persian_nlp.morphology.options import MorphologyOptions
from persian_nlp.options import Options
from persian_nlp.text.options import TextOptions
from pipelines.beam_flags import JobCommand
from pipelines.flags import choose_model, dataclass_flags, inputs_argument, model_flags, output_flag
from pipelines.job_flags import job_flags
from pipelines.run_options import CountOptions, OutputOptions, RunOptions

_OPTIONS = tuple(field.name for group in (MorphologyOptions, TextOptions) for field in fields(group))


@click.command(cls=JobCommand)
@inputs_argument
@output_flag()
@model_flags
@dataclass_flags(CountOptions, "counts", only=("min_count",))
@job_flags
@dataclass_flags(Options, "options", only=_OPTIONS)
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
    """List the Persian words that the model has not seen, each with a tag, its probability and a count.

    \b
    Examples:
      persian-nlp learn-words corpus.txt --output words --min-count 2
      persian-nlp learn-words corpus.txt --output words --morph-lexicon empty
    """
    with run_options.beam_log():
        from persian_nlp.annotator import Annotator
        from pipelines.job import runner_for
        from pipelines.word_learning import WordLearningJob

    with runner_for(output, run_options, beam_args) as runner:
        chosen = choose_model(lang, model, runner.storage.read)
        chosen.component("pos", options, backend="morph")  # refuses a model that lacks it, before any work
        return WordLearningJob(
            "learn-words",
            runner,
            inputs,
            output,
            read_options,
            output_options,
            Annotator(chosen, [], options),
            tokenized="normalize",
            output_format="parquet",
            counts=counts,
        ).run()
