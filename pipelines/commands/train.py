"""`persian-nlp train`."""

from __future__ import annotations

import click

from persian_nlp.corpora.options import ReadOptions
from persian_nlp.model.registry import LANGUAGES, parse_layers
from persian_nlp.options import Options
from pipelines.beam_flags import JobCommand
from pipelines.flags import dataclass_flags, inputs_argument, layers_flag, output_flag
from pipelines.run_options import OutputOptions, RunOptions


@click.command(cls=JobCommand)
@inputs_argument
@output_flag("The model folder to write.")
@click.option("--lang", type=click.Choice(LANGUAGES), default="fa", show_default=True, help="The language.")
@layers_flag("every layer that the input has labels for")
@click.option(
    "--word-list",
    "word_lists",
    metavar="PATH",
    multiple=True,
    help="Words with counts, classes or lemmas: a file or a folder. May be repeated.",
)
@dataclass_flags(ReadOptions, "read_options")
@dataclass_flags(OutputOptions, "output_options", only=("strict", "overwrite"))
@dataclass_flags(RunOptions, "run_options")
@dataclass_flags(Options, "options")
def command(
    inputs: tuple[str, ...],
    output: str,
    lang: str,
    layers: str | None,
    word_lists: tuple[str, ...],
    options: Options,
    read_options: ReadOptions,
    output_options: OutputOptions,
    run_options: RunOptions,
    beam_args: list[str],
) -> int:
    """Train a model from labelled corpora, raw text and word lists.

    Each INPUT is one corpus, and may have only some layers labelled. The first with labels for a layer
    sets the scheme that the model emits. Every tagger and Ezafe recognizer is trained, unless --tagger or
    --ezafe names one, which is then the model's default.

    \b
    Examples:
      persian-nlp train treebank.conllu --output my-model
      persian-nlp train perdt.conllu seraji.conllu raw/ --word-list words.tsv --output my-model
      persian-nlp train bijankhan.txt --layers pos,ezafe --tagger linear --output my-model
    """
    parse_layers(layers or "all", [])
    with run_options.beam_log():
        from pipelines.runner import Runner
        from pipelines.train import TrainJob

    with Runner(run_options, beam_args) as runner:
        job = TrainJob(runner, output, read_options, output_options)
        return job.run(inputs, word_lists, lang, layers, options)
