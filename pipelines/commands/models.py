"""`persian-nlp models`: the cards of the bundled models, or of model folders."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import click

from persian_nlp.model.registry import LANGUAGES
from pipelines.flags import Command, choose_model

_WIDTH = 100


@click.command(cls=Command)
@click.argument("names", metavar="[MODEL]...", nargs=-1)
@click.option("--json", "as_json", is_flag=True, help="Print the cards as JSON.")
def command(names: tuple[str, ...], as_json: bool) -> None:
    """Print model cards: layers, data, credits, licence and scores.

    MODEL is fa, ar, en or a folder that `train` wrote. Default: the bundled models.

    \b
    Examples:
      persian-nlp models
      persian-nlp models my-model --json
    """
    cards = {}
    for name in names or LANGUAGES:
        model = choose_model(None, name)
        layers = {layer: ", ".join(model.backends(layer)) for layer in ("tokens", *model.layers)}
        cards[name] = {"lang": model.lang, **model.card, "layers": layers, "fingerprint": model.fingerprint}
    if as_json:
        click.echo(json.dumps(cards, ensure_ascii=False, indent=2))
    else:
        click.echo("\n\n".join("\n".join([name, *_lines(card)]) for name, card in cards.items()))


def _lines(card: dict[str, Any]) -> Iterator[str]:
    from persian_nlp.display.cells import visible

    margin = max(map(len, card)) + 4
    for key, value in card.items():
        if isinstance(value, dict):
            value = [f"{name:<{max(map(len, value))}}  {entry}" for name, entry in value.items()]
        label = f"  {key.replace('_', ' ')}"
        for item in value if isinstance(value, list) else [value]:
            yield click.wrap_text(visible(str(item)), _WIDTH, label.ljust(margin), " " * (margin + 2))
            label = ""
