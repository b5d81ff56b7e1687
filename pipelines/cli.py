"""The `persian-nlp` command: finds the commands, and turns errors into one line and an exit status."""

from __future__ import annotations

import difflib
import gc
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence

import click

from persian_nlp import __version__
from persian_nlp.errors import PersianNlpError, UsageError
from pipelines import commands

DONE, FAILED, WRONG_USAGE, REJECTED = 0, 1, 2, 3
INTERRUPTED = 130


class _Commands(click.Group):
    """Imports only the command that runs."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [module.name.replace("_", "-") for module in pkgutil.iter_modules(commands.__path__)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        names = self.list_commands(ctx)
        if cmd_name in names:
            return importlib.import_module(f"{commands.__name__}.{cmd_name.replace('-', '_')}").command
        if ctx.resilient_parsing:
            return None
        close = difflib.get_close_matches(cmd_name, names, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(names)}."
        raise click.UsageError(f"No such command {cmd_name!r}. {hint}")


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, message="persian-nlp %(version)s")
def cli() -> None:
    """Annotate Persian, Arabic and English corpora: tokens, tags, Ezafe, lemmas, trees and roles.

    Exit status: 0 done, 1 failed, 2 wrong usage, 3 done but some input was rejected.

    \b
    Examples:
      persian-nlp annotate corpus.txt --output annotated
      persian-nlp annotate --help
    """


def run(args: Sequence[str] | None = None) -> int:
    """Run one command line and return its exit status. A command returns None for `DONE`."""
    try:
        return cli.main(args, "persian-nlp", standalone_mode=False) or DONE
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        return WRONG_USAGE
    except click.ClickException as error:
        return _fail(error.format_message(), error.exit_code)
    except click.Abort:
        return _fail("interrupted", INTERRUPTED)
    except (PersianNlpError, OSError) as error:
        if os.environ.get("PERSIAN_NLP_DEBUG"):
            raise
        return _fail(_describe(error), WRONG_USAGE if isinstance(error, UsageError) else FAILED)


def main() -> None:
    # Persian must print whatever the locale is, as in a container or a Windows pipe.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    gc.set_threshold(100_000)  # imports and planning make many objects, and next to no garbage
    if sys.argv[1:2] == ["show"]:
        # It lives for a second, of which Arrow's look for pandas would take a quarter.
        sys.meta_path.insert(0, _WithoutPandas())
    status = run()
    gc.freeze()  # spares a last collection, over everything that Numba and Beam imported
    sys.exit(status)


class _WithoutPandas:
    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    return str(error)


def _fail(message: str, status: int) -> int:
    click.echo(f"persian-nlp: error: {' '.join(line.strip() for line in message.splitlines())}", err=True)
    return status
