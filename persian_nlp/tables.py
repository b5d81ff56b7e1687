"""Linguistic tables: tab-separated files in a package's `data` folder."""

from pathlib import Path


def read_table(module_file: str, name: str) -> list[dict[str, str]]:
    """The rows of `data/<name>` beside a module, by header. Empty lines and `#` comments are skipped."""
    text = (Path(module_file).parent / "data" / name).read_text(encoding="utf-8-sig")
    header, *rows = [line.split("\t") for line in text.splitlines() if line.strip() and line[0] != "#"]
    return [dict(zip(header, row + [""] * (len(header) - len(row)), strict=True)) for row in rows]
