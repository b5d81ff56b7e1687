"""Declares an option once, for Python and for the command line."""

from collections.abc import Sequence
from dataclasses import field, fields
from typing import Any, TypeVar

from persian_nlp.errors import UsageError

Value = TypeVar("Value")


def option(
    default: Value,
    help: str,
    *,
    choices: Sequence[Any] = (),
    minimum: float | None = None,
    maximum: float | None = None,
) -> Value:
    """A dataclass field from which the command line makes a `--flag`."""
    metadata = {"help": help, "choices": tuple(choices), "minimum": minimum, "maximum": maximum}
    return field(default=default, metadata=metadata)


def check_options(options: Any) -> None:
    """Refuse values outside the choices or the range that `option` declared."""
    for declared in fields(options):
        value = getattr(options, declared.name)
        choices, minimum, maximum = map(declared.metadata.get, ("choices", "minimum", "maximum"))
        if value is None:
            continue
        if choices and value not in choices:
            raise UsageError(f"unknown {declared.name} {value!r}: choose from {', '.join(map(str, choices))}")
        if minimum is not None and value < minimum:
            raise UsageError(f"{declared.name} must be at least {minimum}, not {value}")
        if maximum is not None and value > maximum:
            raise UsageError(f"{declared.name} must be at most {maximum}, not {value}")
