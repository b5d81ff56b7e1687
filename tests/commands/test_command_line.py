import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass

import click
import pytest

from persian_nlp.model.folder import BUNDLED
from persian_nlp.option_fields import option
from pipelines.beam_flags import JobCommand
from pipelines.flags import dataclass_flags, inputs_argument


@dataclass(frozen=True)
class Settings:
    size: int | None = option(None, "A number.")
    loud: bool = option(False, "Off by default.")
    tidy: bool = option(True, "On by default.")
    word: tuple[str, ...] = option((), "May be repeated.")


@click.command(cls=JobCommand)
@inputs_argument
@dataclass_flags(Settings, "settings")
def job(**values):
    return values


def parsed(line):
    return job.main(line.split(), standalone_mode=False)


def test_flags_fill_a_dataclass():
    assert parsed("a")["settings"] == Settings()
    assert parsed("a --size 3 --loud --no-tidy --word x --word y")["settings"] == Settings(
        3, True, False, ("x", "y")
    )


def test_beam_options_are_told_from_inputs_by_whether_they_take_a_value():
    values = parsed("--runner X a --streaming b --job_name=n --word --runner --runner-option k=v -- --c")
    assert values["inputs"] == ("a", "b", "--c")
    assert values["beam_args"] == ["--runner", "X", "--streaming", "--job_name=n", "--k=v"]
    assert values["settings"].word == ("--runner",)


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("anotate", 2, "Did you mean annotate?"),
        ("annotate a -o b --layer pos", 2, "Did you mean --layers?"),
        ("annotate a -o b --input_format text", 2, "Did you mean --input-format?"),
        ("annotate a -o b --runer DirectRunner", 2, "Did you mean --runner?"),
        ("annotate a -o b --num_workers many", 2, "num_workers"),
        ("annotate a", 2, "--output"),
        ("show a --taggr hmm", 2, "--tagger"),
        ("show a --tagger best", 2, "'best'"),
        ("show a --layers pos,tree", 2, "unknown layer 'tree'"),
        ("show a --seed -1", 2, "at least 0"),
        ("show a --model en --lang fa", 2, "is for en"),
        ("show a --lang en --layers ezafe", 1, "no ezafe layer"),
        ("show a --model nowhere", 1, "nowhere"),
        ("evaluate nowhere.conllu", 1, "nowhere.conllu"),
        ("evaluate a --folds 2 --model fa", 2, "--folds"),
        ("report nowhere", 1, "nowhere"),
        ("tags penn", 2, "upos"),
    ],
)
def test_an_error_is_one_line_that_names_the_cause(run, line, status, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run(*line.split())
    assert (result.status, result.out, result.err.count("\n")) == (status, "", 1)
    assert cause in result.err


def test_a_damaged_model_is_named(run, tmp_path):
    model = shutil.copytree(BUNDLED / "fa", tmp_path / "model")
    damaged = next(model.glob("tagger.*.arrow"))
    damaged.write_bytes(damaged.read_bytes()[:-1])
    result = run("show", "هوا", "--model", model)
    assert result.status == 1
    assert f"{damaged.name} fails its checksum" in result.err


@pytest.mark.parametrize(
    ("args", "unwanted"),
    [(["--help"], "pyarrow"), (["tags"], "pyarrow"), (["models"], "numba"), (["show", "هوا"], "apache_beam")],
)
def test_a_command_imports_only_what_it_needs(args, unwanted):
    script = f"import sys, pipelines.cli as c; sys.exit(c.run({args!r}) or {unwanted!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_persian_passes_through_an_ascii_locale():
    locale = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run([sys.executable, "-m", "pipelines", "show", "هوا"], capture_output=True, env=locale)
    assert done.stdout.decode().startswith("هوا\n")


def test_tags_gives_each_tag_a_meaning(run):
    sets = json.loads(run("tags", "--json").out)
    assert len(sets["upos"]) == 17
    assert all(row["tag"] and row["meaning"] for rows in sets.values() for row in rows)
    assert "proper noun" in run("tags", "upos").out


def test_models_prints_the_card_of_each_bundled_model(run):
    cards = json.loads(run("models", "--json").out)
    assert [card["lang"] for card in cards.values()] == ["fa", "ar", "en"]
    assert all(card["licence"] and card["credits"] and card["scores"] for card in cards.values())
    assert cards["fa"]["licence"] in run("models", "fa").out
