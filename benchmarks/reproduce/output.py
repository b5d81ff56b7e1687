"""Tables as Markdown, and curves as images."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

Cell = str | int | float | None


def print_table(title: str, sizes: str, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    lines = [list(header), *([_text(cell) for cell in row] for row in rows)]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    print(f"## {title}\n\n{sizes}\n")
    for line in lines:
        print("| " + " | ".join(map(str.ljust, line, widths)) + " |")
    print(flush=True)


def plot(
    path: Path,
    title: str,
    x_label: str,
    x_values: Sequence[float],
    panels: Mapping[str, Mapping[str, Sequence[float | None]]],
    x_scale: str = "linear",
) -> None:
    """Panels side by side. Each is named for its y axis, and has named curves."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5 * len(panels), 3.6), layout="constrained")
    figure.suptitle(title)
    for column, (y_label, curves) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(1, len(panels), column, xlabel=x_label, ylabel=y_label, xscale=x_scale)
        for name, values in curves.items():
            axes.plot(x_values, values, marker="o", markersize=3, label=name)
        axes.grid(alpha=0.3)
        if len(curves) > 1:
            axes.legend(fontsize="small")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)
    print(f"Plot: {path}\n", flush=True)


def _text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.2f}"
    return f"{cell:,}" if isinstance(cell, int) else cell or ""
