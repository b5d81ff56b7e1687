"""Rebuilds the bundled models: `python -m pipelines.bundled fa`, or `make models` for all."""

from __future__ import annotations

import shutil
from pathlib import Path

import click
import pyarrow.parquet as pq

from persian_nlp.annotator import Annotator
from persian_nlp.evaluation import evaluate
from persian_nlp.learning.data import TrainingData
from persian_nlp.model.card import describe_training
from persian_nlp.model.folder import BUNDLED, MANIFEST, Model, open_model, save_model
from persian_nlp.model.registry import LANGUAGES, entries_for
from persian_nlp.records import Batch
from persian_nlp.training import train_parts
from pipelines.recipes import RECIPES

_CHECKOUT = Path(__file__).parents[1]
_HELD_OUT = _CHECKOUT / "out" / "held-out"


@click.command()
@click.argument("lang", type=click.Choice(LANGUAGES))
@click.option(
    "--parts", help="Retrain only these parts, with commas, in place. `card` scores the model again."
)
@click.option(
    "--corpora",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    default=_CHECKOUT.parent / "shared" / "corpora",
    envvar="PERSIAN_NLP_CORPORA",
    help="The folder of public corpora that docs/models.md describes.",
)
def main(lang: str, parts: str | None, corpora: Path) -> None:
    """Train a bundled model from public corpora, score it and write its card."""
    recipe, folder = RECIPES[lang], BUNDLED / lang
    known = {entry.part for entry in entries_for(lang).values()} | {"card"}
    wanted = set(parts.split(",")) if parts else known - set(recipe.left_out)
    if wanted - known:
        raise click.UsageError(f"unknown parts {sorted(wanted - known)}: choose from {sorted(known)}")
    in_place = bool(parts) and (folder / MANIFEST).exists()
    model = open_model(lang) if in_place else Model(lang)
    for name in model.part_names:
        model.part(name)
    data = recipe.training_data(corpora)
    if "tagger" not in wanted:
        _recall_held_out(data, lang)
    card = describe_training(data)
    data = train_parts(data, model, wanted, announce=click.echo)
    if wanted & {"tagger", "ezafe"}:
        _keep_held_out(data, lang)
    if in_place:
        trained, model = model, open_model(lang)
        for name in wanted.intersection(trained.part_names):
            model.add(name, trained.part(name))
    if "card" in wanted:
        scores = evaluate(recipe.evaluation_data(corpora), Annotator(model, "all"), from_text=True)
        model.card = card | {
            "description": recipe.description,
            "licence": recipe.licence,
            "credits": recipe.credits,
            "scored_on": f"{recipe.evaluation_name}, from raw text",
            "scores": {name: round(f1, 2) for name in scores.metrics if (f1 := scores.f1(name)) is not None},
        }
        click.echo(scores)
    save_model(model, str(folder))
    for stale in {path.name for path in folder.glob("*.arrow")} - set(model.files()):
        (folder / stale).unlink()


def _keep_held_out(data: TrainingData, lang: str) -> None:
    """Later parts learn from held-out tags, which only training the tagger gives: keep them for `--parts`."""
    shutil.rmtree(_HELD_OUT / lang, ignore_errors=True)
    (_HELD_OUT / lang).mkdir(parents=True)
    for corpus in data.corpora:
        if corpus.predicted:
            table = corpus.predicted.to_arrow().append_column("label", corpus.batch.to_arrow()["ezafe"])
            pq.write_table(table, _HELD_OUT / lang / corpus.name)


def _recall_held_out(data: TrainingData, lang: str) -> None:
    for corpus in data.corpora:
        if (_HELD_OUT / lang / corpus.name).exists():
            table = pq.read_table(_HELD_OUT / lang / corpus.name)
            corpus.predicted = Batch.from_arrow(table.drop_columns("label"))
            labels = Batch.from_arrow(table.select(["form", "label"]).rename_columns(["form", "ezafe"]))
            corpus.batch = corpus.batch.with_words(**{n: c for n, c in labels.words.items() if n == "ezafe"})


if __name__ == "__main__":
    main()
