"""Sets users' text in aligned columns, whatever its script and whatever control characters it holds."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

_LEFT_TO_RIGHT_MARK = "\u200e"
_BIDI_OVERRIDES = (*range(0x202A, 0x202F), *range(0x2066, 0x206A))
_VISIBLE = {
    **{code: f"\\x{code:02x}" for code in (*range(0x20), *range(0x7F, 0xA0))},
    **{code: f"\\u{code:04x}" for code in _BIDI_OVERRIDES},
    **dict.fromkeys(map(ord, "\t\n\r\u2028\u2029"), " "),
}


def visible(text: str) -> str:
    """One line, in which characters that would steer a terminal or reorder a page are spelt out."""
    return text.translate(_VISIBLE)


def width(text: str) -> int:
    printing = (char for char in text if unicodedata.category(char) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in printing)


def is_right_to_left(text: str) -> bool:
    """Whether most of its letters are."""
    directions = [unicodedata.bidirectional(char) for char in text]
    return directions.count("R") + directions.count("AL") > directions.count("L")


def fenced(text: str) -> str:
    """Keeps a terminal that knows bidirectional text from swapping this with its neighbours."""
    return text if text.isascii() else f"{_LEFT_TO_RIGHT_MARK}{text}{_LEFT_TO_RIGHT_MARK}"


def columns(rows: Sequence[Sequence[str]], *, fence: bool = False) -> list[str]:
    cells = [[visible(cell) for cell in row] for row in rows]
    widths = [max(map(width, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            (fenced(cell) if fence else cell) + " " * (room - width(cell))
            for cell, room in zip(row, widths, strict=True)
        ).rstrip()
        for row in cells
    ]
