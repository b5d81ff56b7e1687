"""Builds HTML in which every string is escaped unless it was built here."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from pathlib import Path

from persian_nlp import __version__
from persian_nlp.display.cells import visible

# A second guard behind the escaping: the page may run no script and fetch nothing.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


class Markup(str):
    """Text that is already HTML."""


def element(name: str, /, *children: object, **attributes: object) -> Markup:
    """In attribute names `_` stands for `-`, and a last `_` is dropped, as in `class_`."""
    settings = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escape(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{settings}>{join(children)}</{name}>")


def join(children: Iterable[object]) -> Markup:
    return Markup("".join(_escape(child) for child in children if child is not None))


def page(title: str, subject: str, *content: object) -> str:
    style = Markup((Path(__file__).parent / "data" / "page.css").read_text(encoding="utf-8"))
    head = Markup(
        f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
    )
    header = element("header", element("h1", title), element("p", element("bdi", subject)))
    body = element("body", header, element("main", *content), element("footer", f"persian-nlp {__version__}"))
    head = element("head", head, element("title", f"{title}: {subject}"), element("style", style))
    return f"<!DOCTYPE html>\n{element('html', head, body, lang='en')}\n"


def panel(heading: str, *content: object, wide: bool = False, note: str | None = None) -> Markup:
    remark = element("p", note, class_="note") if note else None
    return element("section", element("h2", heading), remark, *content, class_="wide" if wide else None)


def tiles(figures: Iterable[tuple[str, str]]) -> Markup:
    """Headline figures, as label and value."""
    boxes = (element("div", element("dd", value), element("dt", label)) for label, value in figures)
    return element("dl", *boxes, class_="tiles wide")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Markup:
    """Numbers are set to the right, and each text keeps its own direction."""
    body = [[_cell(value) for value in row] for row in rows]
    kinds = [kind for _, kind in body[0]] if body else [None] * len(header)
    heading = element(
        "tr", *(element("th", name, class_=kind) for name, kind in zip(header, kinds, strict=True))
    )
    lines = (element("tr", *(element("td", text, class_=kind) for text, kind in row)) for row in body)
    return element("table", heading, *lines)


def _cell(value: object) -> tuple[object, str | None]:
    if isinstance(value, int | float):
        return f"{value:,}" if isinstance(value, int) else f"{value:.2f}", "number"
    return element("bdi", value), None


def _escape(value: object) -> str:
    if isinstance(value, Markup):
        return value
    return f"{value:.1f}" if isinstance(value, float) else html.escape(visible(str(value)))
