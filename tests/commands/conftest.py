from pathlib import Path
from types import SimpleNamespace

import pytest

from pipelines import cli


@pytest.fixture(scope="session")
def sample():
    return Path(__file__).parents[2] / "examples" / "sample.txt"


@pytest.fixture
def run(capsys):
    def run_command(*args):
        capsys.readouterr()
        status = cli.run(list(map(str, args)))
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run_command


@pytest.fixture(scope="session")
def treebank(sample, tmp_path_factory):
    """The sample text with the model's own labels, as CoNLL-U."""
    folder = tmp_path_factory.mktemp("treebank") / "parts"
    options = ["--layers", "pos,ezafe,lemma,parse", "--output-format", "conllu"]
    assert cli.run(["annotate", str(sample), "-o", str(folder), *options]) == 0
    return next(folder.glob("part-*"))
