import json

import numpy as np
import pyarrow as pa
import pytest

from persian_nlp.errors import ModelError
from persian_nlp.model.component import Part
from persian_nlp.model.folder import BUNDLED, FORMAT_VERSION, MANIFEST, Model, open_model, save_model
from persian_nlp.model.registry import LANGUAGES

WEIGHTS = np.arange(6, dtype=np.int8).reshape(2, 3)


@pytest.fixture
def folder(tmp_path):
    model = Model("fa")
    model.add("tagger", Part({"tags": ["اسم"]}, {"weights": WEIGHTS, "words": pa.table({"word": ["گل"]})}))
    save_model(model, str(tmp_path))
    return tmp_path


def edit_manifest(folder, **changes):
    manifest = json.loads((folder / MANIFEST).read_bytes())
    (folder / MANIFEST).write_text(json.dumps(manifest | changes))


def test_a_part_reads_back_as_it_was_saved(folder):
    part = open_model(str(folder)).part("tagger")
    assert part.config == {"tags": ["اسم"]}
    assert part.arrays["weights"].dtype == np.int8
    assert part.arrays["weights"].tolist() == WEIGHTS.tolist()
    assert part.arrays["words"].to_pylist() == [{"word": "گل"}]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda f: (f / "tagger.weights.arrow").write_bytes(b"x"), "tagger.weights.arrow fails its checksum"),
        (lambda f: (f / "tagger.words.arrow").unlink(), "tagger.words.arrow: No such file"),
        (lambda f: (f / MANIFEST).unlink(), "manifest.json: No such file"),
        (lambda f: (f / MANIFEST).write_text("[1"), "not a model manifest"),
        (lambda f: edit_manifest(f, lang="en"), "manifest.json fails its checksum"),
        (lambda f: edit_manifest(f, format_version=FORMAT_VERSION + 1), "upgrade persian-nlp"),
    ],
)
def test_damage_is_named(folder, damage, message):
    damage(folder)
    with pytest.raises(ModelError, match=message):
        open_model(str(folder)).part("tagger")


def test_an_author_may_edit_the_card(folder):
    edit_manifest(folder, card={"licence": "CC0"})
    assert open_model(str(folder)).card == {"licence": "CC0"}


def test_a_missing_layer_or_back_end_is_named(folder):
    model = open_model(str(folder))
    with pytest.raises(ModelError, match="no parse layer"):
        model.component("parse")
    with pytest.raises(ModelError, match="it has linear"):
        model.component("pos", backend="hmm")


@pytest.mark.parametrize("lang", LANGUAGES)
def test_a_bundled_model_is_whole_and_has_its_card(lang):
    model = open_model(lang)
    assert sorted(model.files()) == sorted(path.name for path in (BUNDLED / lang).iterdir())
    assert all(model.card[key] for key in ("description", "licence", "credits", "data", "scores"))


def test_bundled_models_stay_under_40_mb():
    assert sum(path.stat().st_size for path in BUNDLED.glob("*/*")) < 40_000_000
