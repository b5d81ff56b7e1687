import pyarrow as pa
import pytest

from persian_nlp.model.folder import open_model
from persian_nlp.options import Options


@pytest.fixture(scope="session")
def models():
    return {lang: open_model(lang) for lang in ("fa", "en")}


@pytest.fixture(scope="session")
def tokenize(models):
    """The sentences of some texts, as rows. `model` is a bundled one's language, or a model."""

    def run(*texts, model="fa", **options):
        documents = pa.table(
            {"doc_id": [str(n) for n in range(len(texts))], "text": pa.array(texts, pa.string())}
        )
        tokenizer = models.get(model, model).component("tokens", Options(**options))
        return tokenizer.tokenize(documents).to_arrow().to_pylist()

    return run


@pytest.fixture(scope="session")
def written(tokenize):
    """A text's words with / between them, // between sentences, and _ for ZWNJ, here and in the text."""

    def run(text, column="norm", **options):
        sentences = tokenize(text.replace("_", "\u200c"), **options)
        return " // ".join(" / ".join(row[column]) for row in sentences).replace("\u200c", "_")

    return run
