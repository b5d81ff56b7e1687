"""Separates Beam's own options from a job's, and refuses any that neither knows."""

from __future__ import annotations

import argparse
import difflib
import importlib
from typing import Any, NoReturn

import click

from pipelines.flags import Command
from pipelines.run_options import RunOptions

_HELP = (
    "Beam's own options, such as --runner DataflowRunner, are passed on. "
    "Give one that only a runner's job server knows as --runner-option NAME=VALUE."
)


class JobCommand(Command):
    """A command that runs on Beam. Its function gets Beam's options as `beam_args`, a list of strings."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        own, beam_args = self._separate(ctx, args)
        remaining = super().parse_args(ctx, own)
        ctx.params["beam_args"] = beam_args
        return remaining

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_options(ctx, formatter)
        with formatter.section("Beam options"):
            formatter.write_text(_HELP)

    def _separate(self, ctx: click.Context, args: list[str]) -> tuple[list[str], list[str]]:
        value_counts = {
            name: 0 if parameter.is_flag or parameter.count else parameter.nargs
            for parameter in self.get_params(ctx)
            if isinstance(parameter, click.Option)
            for name in (*parameter.opts, *parameter.secondary_opts)
        }
        own: list[str] = []
        beam_args: list[str] = []
        rest = list(args)
        while rest and rest[0] != "--":
            name = rest[0].partition("=")[0]
            if name in value_counts or not name.startswith("--") or ctx.resilient_parsing:
                own += _take(rest, value_counts.get(name, 0))
            elif name == "--runner-option":
                beam_args.append(_runner_option(_take(rest, 1)))
            else:
                beam_args += _take_beam_option(rest, name, list(value_counts))
        return own + rest, beam_args


class _Parser(argparse.ArgumentParser):
    def add_value_provider_argument(self, *args: Any, **kwargs: Any) -> None:
        self.add_argument(*args, **kwargs)

    def error(self, message: str) -> NoReturn:
        raise click.UsageError(message)


def _take(args: list[str], values: int) -> list[str]:
    """Remove and return the first argument, with its values unless it is `--name=value`."""
    count = 1 if "=" in args[0] else 1 + values
    taken, args[:count] = args[:count], []
    return taken


def _runner_option(taken: list[str]) -> str:
    setting = taken[-1].removeprefix("--runner-option=")
    if "=" not in setting:
        raise click.UsageError("--runner-option takes NAME=VALUE")
    return f"--{setting.lstrip('-')}"


def _take_beam_option(args: list[str], name: str, own_names: list[str]) -> list[str]:
    try:
        parser = _beam_parser(with_dask=name.startswith("--dask"))
    except ModuleNotFoundError as error:
        raise click.UsageError(f"{name} needs an extra: pip install 'persian-nlp[dask]'") from error
    actions = parser._option_string_actions
    if name not in actions:
        close = difflib.get_close_matches(name, own_names, 1, 0.7)
        close = close or difflib.get_close_matches(name, [*actions, *own_names], 1)
        raise click.UsageError(f"No such option {name}." + (f" Did you mean {close[0]}?" if close else ""))
    taken = _take(args, 0 if actions[name].nargs == 0 else 1)
    parser.parse_args(taken)
    return taken


def _beam_parser(with_dask: bool) -> _Parser:
    # Importing Beam warns about cloud libraries that a job may never need.
    with RunOptions().beam_log():
        from apache_beam.options.pipeline_options import PipelineOptions

        if with_dask:
            # Dask's options exist only once its runner is imported.
            importlib.import_module("apache_beam.runners.dask.dask_runner")
    parser = _Parser(add_help=False, allow_abbrev=False, conflict_handler="resolve")
    for options_class in PipelineOptions.__subclasses__():
        options_class._add_argparse_args(parser)
    return parser
