"""`persian-nlp tags`: each tag set, with the meaning of each tag."""

from __future__ import annotations

import json
from pathlib import Path

import click

import persian_nlp
from persian_nlp.display.cells import columns
from persian_nlp.tables import read_table
from pipelines.flags import Command

# For each set: the package that has its table, the table, and what it is.
_TAG_SETS = {
    "upos": ("corpora", "upos.tsv", "Universal parts of speech: the upos column"),
    "dadegan": ("corpora", "dadegan.tsv", "Dadegan and PerDT: the xpos column of the bundled Persian model"),
    "bijankhan": ("corpora", "bijankhan.tsv", "The Bijankhan corpus, by the parts of a tag"),
    "peykareh": ("corpora", "peykareh.tsv", "The Peykareh corpus, by the parts of a tag"),
    "arabic": (
        "arabic",
        "tags.tsv",
        "El Hadj et al.'s hierarchy: the xpos column of the bundled Arabic model",
    ),
    "brown": ("corpora", "brown.tsv", "The Brown corpus"),
    "relations": ("syntax", "relations.tsv", "Universal Dependencies relations: the deprel column"),
    "chunks": ("syntax", "chunk_kinds.tsv", "Kinds of phrase: the chunks column"),
    "roles": ("semantics", "roles.tsv", "PropBank's semantic roles: the roles column"),
}
_SHOWN = ("tag", "upos", "reduced", "parsipardaz", "words", "meaning")


@click.command(cls=Command, epilog=f"SET is one of: {', '.join(_TAG_SETS)}.")
@click.argument("names", metavar="[SET]...", nargs=-1, type=click.Choice(list(_TAG_SETS)))
@click.option("--json", "as_json", is_flag=True, help="Print the tags as JSON.")
def command(names: tuple[str, ...], as_json: bool) -> None:
    """List tag sets, with each tag's meaning and its counterparts in other sets.

    \b
    Examples:
      persian-nlp tags
      persian-nlp tags upos relations
    """
    tables = {name: _rows(name) for name in names or _TAG_SETS}
    if as_json:
        click.echo(json.dumps(tables, ensure_ascii=False, indent=2))
        return
    sections = (
        [f"{name}: {_TAG_SETS[name][2]}", *columns([list(rows[0]), *(list(row.values()) for row in rows)])]
        for name, rows in tables.items()
    )
    click.echo("\n\n".join("\n  ".join(lines) for lines in sections))


def _rows(name: str) -> list[dict[str, str]]:
    package, table, _ = _TAG_SETS[name]
    rows = read_table(str(Path(persian_nlp.__file__).parent / package / "__init__.py"), table)
    filled = {column for row in rows for column, cell in row.items() if cell}
    return [{column: row[column] for column in _SHOWN if column in filled} for row in rows]
