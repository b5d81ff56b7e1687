"""`python -m benchmarks.reproduce [EXPERIMENT...]`"""

import time
from pathlib import Path
from typing import Any

import click

from benchmarks.reproduce import brown, curves, persian
from benchmarks.reproduce.study import Study
from benchmarks.workspace import ROOT, note

EXPERIMENTS = {
    "taggers": brown.compare_taggers,
    "windows": brown.compare_windows,
    "bees": brown.compare_colonies,
    "fitness": brown.compare_fitness,
    "optimum": brown.distance_from_optimum,
    "learning": curves.learning,
    "convergence": curves.convergence,
    "persian": persian.compare_taggers,
    "ezafe": persian.compare_recognizers,
    "ezafe-size": curves.ezafe_training_size,
}
_COUNT = click.IntRange(min=1)


@click.command(context_settings={"show_default": True})
@click.argument("experiments", nargs=-1, type=click.Choice(list(EXPERIMENTS)))
@click.option("--folds", type=click.IntRange(1, 10), default=10, help="Of Brown's ten, to compare taggers.")
@click.option(
    "--learner-folds",
    type=click.IntRange(0, 10),
    default=1,
    help="The same for maxent and linear, which train slowly. 0 leaves them out of every experiment.",
)
@click.option("--table-folds", type=click.IntRange(1, 10), default=2, help="The same for tables and curves.")
@click.option("--sample", type=_COUNT, default=20_000, help="Most test words a fold, in tables and curves.")
@click.option("--corpus-words", type=_COUNT, help="Cut every corpus to about this size.  [default: whole]")
@click.option("--fold-by", type=click.Choice(["sentence", "document"]), default="sentence", help="The unit.")
@click.option("--seed", type=click.IntRange(min=0), default=0, help="Of the searches and of training.")
@click.option(
    "--plots",
    type=click.Path(file_okay=False, path_type=Path),
    default=ROOT / "out" / "reproduce",
    show_default="out/reproduce",
    help="The folder for the plots.",
)
def main(experiments: tuple[str, ...], **settings: Any) -> None:
    """Rerun the named experiments, or all. Tables go to standard output as Markdown."""
    study = Study(**settings)
    for name in experiments or EXPERIMENTS:
        started = time.process_time()
        EXPERIMENTS[name](study)
        note(f"{name} took {time.process_time() - started:.0f} s of CPU")


if __name__ == "__main__":
    main()
