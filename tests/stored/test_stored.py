"""What a released version stored must open whole in this one. Never rewrite these files: add new ones.

`model-N.zip` is a model folder of format version N, with `expected.json`: what each back end made of some
text when the model was stored. `output-N.zip` holds one annotated text in every output format.
"""

import json
import zipfile
from pathlib import Path

import pytest

import persian_nlp
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.model.folder import FORMAT_VERSION
from persian_nlp.records import SCHEMA_VERSION


def unpacked(name, folder):
    with zipfile.ZipFile(Path(__file__).with_name(name)) as archive:
        archive.extractall(folder)
    return json.loads((folder / "expected.json").read_bytes())


def only(columns, rows):
    return [{name: row[name] for name in columns} for row in rows]


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_model_gives_the_results_that_it_gave(version, tmp_path):
    for run in unpacked(f"model-{version}.zip", tmp_path):
        rows = persian_nlp.load(tmp_path / "model", run["layers"], **run["options"])(run["text"])
        assert only(run["rows"][0], rows) == run["rows"], run["options"]


@pytest.mark.parametrize("version", range(1, SCHEMA_VERSION + 1))
@pytest.mark.parametrize("output_format", ["parquet", "avro", "conllu", "jsonl"])
def test_stored_output_reads_back_whole(version, output_format, tmp_path):
    expected = unpacked(f"output-{version}.zip", tmp_path)
    assert only(expected[0], read_corpus(tmp_path / output_format).to_arrow().to_pylist()) == expected
