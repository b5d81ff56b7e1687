"""What the commands share: their help layout, the model flags, and flags made from dataclasses."""

from __future__ import annotations

import functools
import inspect
import typing
from collections.abc import Callable, Collection
from dataclasses import Field, fields
from typing import TYPE_CHECKING, Any

import click

from persian_nlp.errors import UsageError
from persian_nlp.model.registry import LANGUAGES, LAYERS

if TYPE_CHECKING:
    from persian_nlp.model.folder import Model, ReadFile

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class SectionOption(click.Option):
    """An option that `--help` lists under a heading of its own."""

    def __init__(self, *args: Any, section: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.section = section


class Command(click.Command):
    """A command whose help has its options in sections."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "section", "Options"), []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


inputs_argument = click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)


def output_flag(help: str = "The folder to write.") -> Decorator:
    return click.option("--output", "-o", metavar="DIR", required=True, help=help)


def layers_flag(default: str) -> Decorator:
    """`--layers`, passed on as the text that `registry.parse_layers` reads, or None."""
    help = f"Any of {', '.join(LAYERS)}, with commas; or all; or tokens for none. Default: {default}."
    return click.option("--layers", metavar="LIST", help=help)


def model_flags(function: Callable[..., Any]) -> Callable[..., Any]:
    """`--lang` and `--model`, for `choose_model`."""
    lang = click.option(
        "--lang", type=click.Choice(LANGUAGES), help="The language. Default: the model's, else fa."
    )
    model = click.option("--model", metavar="DIR", help="A model folder. Default: the bundled model.")
    return lang(model(function))


def model_location(lang: str | None, model: str | None) -> str:
    return model or lang or "fa"


def choose_model(lang: str | None, model: str | None, read: ReadFile | None = None) -> Model:
    """Open the model that `model_flags` name. `read` fetches one file of a remote folder."""
    from persian_nlp.model.folder import open_model

    opened = open_model(model_location(lang, model), read)
    if lang and opened.lang != lang:
        raise UsageError(f"model {opened.name} is for {opened.lang}, but --lang is {lang}")
    return opened


def dataclass_flags(
    cls: type, name: str, *, only: Collection[str] = (), exclude: Collection[str] = ()
) -> Decorator:
    """A flag for each `option(...)` field of a dataclass. The command gets one instance, as `name`."""
    chosen = [
        field
        for field in fields(cls)
        if "help" in field.metadata and field.name not in exclude and (not only or field.name in only)
    ]
    hints = typing.get_type_hints(cls)
    # A dataclass's own fields come last, and matter most.
    own = inspect.get_annotations(cls)
    chosen.sort(key=lambda field: field.name not in own)

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def with_instance(**values: Any) -> Any:
            instance = cls(**{field.name: values.pop(field.name) for field in chosen})
            return function(**{name: instance}, **values)

        for field in reversed(chosen):
            _flag(field, hints[field.name], _section(cls, field.name))(with_instance)
        return with_instance

    return decorate


def _section(cls: type, field_name: str) -> str:
    owner = next(base for base in cls.__mro__ if field_name in inspect.get_annotations(base))
    return f"{owner.__name__.removesuffix('Options') or 'Back end'} options"


def _flag(field: Field[Any], hint: Any, section: str) -> Decorator:
    """A tuple field is a flag that may be repeated, and one that is on by default has a `--no-` form."""
    repeated = typing.get_origin(hint) is tuple
    kind = next((arg for arg in typing.get_args(hint) if arg is not type(None)), hint)
    flag = field.name.replace("_", "-")
    choices = field.metadata["choices"]
    settings: dict[str, Any] = {"type": click.Choice(choices) if choices else kind, "multiple": repeated}
    if len("|".join(map(str, choices))) > 24:
        settings["metavar"] = "NAME"
    listed = f" One of: {', '.join(map(str, choices))}." if "metavar" in settings else ""
    return click.option(
        f"--{flag}/--no-{flag}" if kind is bool and field.default is not False else f"--{flag}",
        field.name,
        cls=SectionOption,
        section=section,
        default=field.default,
        show_default=field.default is not False and field.default not in (None, "", ()),
        help=field.metadata["help"] + listed,
        **({"is_flag": True} if kind is bool else settings),
    )
