"""The flags of the commands that write an output folder."""

from collections.abc import Callable
from typing import Any

import click

from persian_nlp.corpora.options import OUTPUT_FORMATS, ReadOptions
from pipelines.flags import dataclass_flags
from pipelines.run_options import OutputOptions, RunOptions

output_format_flag = click.option(
    "--output-format",
    type=click.Choice(OUTPUT_FORMATS),
    default="parquet",
    show_default=True,
    help="The format of the part files.",
)


def job_flags(function: Callable[..., Any]) -> Callable[..., Any]:
    """The command gets `read_options`, `output_options` and `run_options`."""
    for cls, name in (
        (RunOptions, "run_options"),
        (OutputOptions, "output_options"),
        (ReadOptions, "read_options"),
    ):
        function = dataclass_flags(cls, name)(function)
    return function
