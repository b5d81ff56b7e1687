"""Bar charts, a histogram and a confusion matrix, in plain HTML."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from persian_nlp.display.markup import Markup, element

_MOST_COLUMNS = 30
_MOST_LABELS = 24


def bars(counts: Sequence[tuple[str, int]]) -> Markup:
    longest = max((count for _, count in counts), default=1)
    rows = (
        (
            element("span", element("bdi", label), class_="label", title=label),
            element("span", element("i", style=f"width:{100 * count / longest:.1f}%")),
            element("span", f"{count:,}", class_="number"),
        )
        for label, count in counts
    )
    return element("div", *(cell for row in rows for cell in row), class_="bars")


def histogram(counts: Mapping[int, int]) -> Markup:
    """Of positive whole numbers. The last column also holds the highest hundredth, if that lies beyond."""
    total, seen, top = sum(counts.values()), 0, 1
    for top in sorted(counts):
        seen += counts[top]
        if seen >= 0.99 * total:
            break
    step = max(1, -(-top // _MOST_COLUMNS))
    heights = [0] * max(1, -(-top // step))
    for value, count in counts.items():
        heights[min(max(value - 1, 0) // step, len(heights) - 1)] += count
    tick, drawn = -(-len(heights) // 8), []
    for i, height in enumerate(heights):
        last = max(counts) if i == len(heights) - 1 else (i + 1) * step
        span = f"{i * step + 1} to {last}" if last > i * step + 1 else last
        bar = element("i", style=f"height:{100 * height / max(heights):.1f}%")
        label = element("span", i * step + 1) if i % tick == 0 else None
        drawn.append(element("div", bar, label, title=f"{span}: {height:,}"))
    return element("div", *drawn, class_="histogram")


def confusion_matrix(cells: Mapping[tuple[str, str], int]) -> Markup:
    """Gold labels in rows, the commonest first. A cell is as dark as its share of the row."""
    totals: Counter[str] = Counter()
    for (gold, predicted), count in cells.items():
        totals[gold] += count
        totals.setdefault(predicted, 0)
    labels = [label for label, _ in totals.most_common(_MOST_LABELS)]
    names = {label: label for label in labels}
    folded: Counter[tuple[str, str]] = Counter()
    for (gold, predicted), count in cells.items():
        folded[names.get(gold, "(other)"), names.get(predicted, "(other)")] += count
    labels += ["(other)"] * (len(totals) > len(labels))

    def row(gold: str) -> Markup:
        counts = [folded[gold, predicted] for predicted in labels]
        boxes = (_box(n, sum(counts), gold, label) for n, label in zip(counts, labels, strict=True))
        return element("tr", element("th", gold), *boxes)

    header = element("tr", element("th"), *(element("th", element("span", label)) for label in labels))
    return element("div", element("table", header, *map(row, labels), class_="matrix"), class_="scroll")


def _box(count: int, total: int, gold: str, predicted: str) -> Markup:
    if not count:
        return element("td")
    colour = "--right" if gold == predicted else "--wrong"
    shade = f"background:rgba(var({colour}),{0.08 + 0.5 * (count / total) ** 0.5:.2f})"
    return element("td", f"{count:,}", style=shade, title=f"{gold} taken for {predicted}")
