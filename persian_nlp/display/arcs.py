"""Draws a sentence in SVG, in its own direction, with tags, Ezafe marks and dependency arcs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate

from persian_nlp.display.cells import is_right_to_left, width
from persian_nlp.display.markup import Markup, element
from persian_nlp.display.terminal import Row

_LEVEL_HEIGHT, _LINE_HEIGHT, _MARGIN = 21, 19, 14
_LETTER_WIDTH, _LABEL_LETTER_WIDTH, _NARROWEST = 10.5, 7.0, 74
_KASRA_AND_DASH = "\u0640\u0650"


def draw_sentence(row: Row) -> Markup:
    """`row` is one row of the output. Layers that it lacks are left out."""
    right_to_left = is_right_to_left("".join(row["form"]))
    captions = [row[name] for name in ("upos" if row.get("upos") else "xpos", "lemma") if row.get(name)]
    widths = [_room(row, captions, i) for i in range(len(row["form"]))]
    total = sum(widths) + 2 * _MARGIN
    centres = [_MARGIN + end - room / 2 for end, room in zip(accumulate(widths), widths, strict=True)]
    if right_to_left:
        centres = [total - x for x in centres]
    levels = _levels(row.get("head") or [])
    floor = _MARGIN + _LEVEL_HEIGHT * max(levels.values(), default=0)
    shapes = [*_arcs(row, levels, centres, floor)]
    for i, x in enumerate(centres):
        if row.get("ezafe") and row["ezafe"][i]:
            shapes += _ezafe_mark(x, centres[i + 1] if i + 1 < len(centres) else x, widths[i], floor)
        shapes.append(element("text", row["form"][i], x=x, y=floor + 24, class_="word"))
        for line, caption in enumerate(captions):
            shapes.append(
                element("text", caption[i], x=x, y=floor + 48 + line * _LINE_HEIGHT, class_="caption")
            )
    height = floor + 40 + len(captions) * _LINE_HEIGHT
    direction = "rtl" if right_to_left else "ltr"
    drawing = element("svg", *shapes, width=total, height=height, direction=direction, role="img")
    sentence = element("figcaption", row.get("text") or " ".join(row["form"]))
    return element("figure", sentence, element("div", drawing, class_="scroll"), dir=direction)


def _room(row: Row, captions: list[list[str | None]], index: int) -> float:
    labels = [*captions, row["deprel"]] if row.get("deprel") else captions
    longest_label = max((width(column[index] or "") for column in labels), default=0)
    word = _LETTER_WIDTH * width(row["form"][index])
    return max(_NARROWEST, word + 26, _LABEL_LETTER_WIDTH * longest_label + 16)


def _levels(heads: list[int | None]) -> dict[int, int]:
    """The height of each word's arc: above every shorter arc that it overlaps, and the root above all."""
    spans = {i: sorted((i, head - 1)) for i, head in enumerate(heads) if head and head <= len(heads)}
    reached, levels = [0] * len(heads), {}
    for i, (first, last) in sorted(spans.items(), key=lambda arc: arc[1][1] - arc[1][0]):
        levels[i] = max(reached[first:last], default=0) + 1
        reached[first:last] = [levels[i]] * (last - first)
    return levels | {i: max(reached) + 1 for i, head in enumerate(heads) if head == 0}


def _arcs(row: Row, levels: dict[int, int], centres: list[float], floor: int) -> Iterator[Markup]:
    labels = []
    for i, level in levels.items():
        x, top, head = centres[i], floor - level * _LEVEL_HEIGHT, row["head"][i]
        way = 1 if head and centres[head - 1] < x else -1
        # Higher arcs leave their head nearer its centre, so that they do not cross the lower ones.
        start = centres[head - 1] + way * max(4, 19 - 3 * level) if head else x
        path = f"M{x:.1f} {top}"
        if head:
            path = (
                f"M{start:.1f} {floor}V{top + 8}q0 -8 {8 * way} -8H{x - 8 * way:.1f}q{8 * way} 0 {8 * way} 8"
            )
        yield element("path", d=f"{path}V{floor - 4}", class_="arc")
        yield element("path", d=f"M{x:.1f} {floor + 1}l-3.5 -7h7z", class_="tip")
        if row.get("deprel"):
            labels.append(element("text", row["deprel"][i], x=(start + x) / 2, y=top - 3, class_="relation"))
    yield from labels


def _ezafe_mark(x: float, next_x: float, room: float, floor: int) -> list[Markup]:
    box = element("rect", x=x - room / 2 + 9, y=floor + 4, width=room - 18, height=29, rx=6, class_="ezafe")
    edge = x + (room / 2 if next_x > x else -room / 2)
    return [box, element("text", _KASRA_AND_DASH, x=edge, y=floor + 21, class_="word kasra")]
