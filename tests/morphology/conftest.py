import pytest

from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.model.folder import Model, open_model
from persian_nlp.records import Batch
from persian_nlp.training import train_parts


def sentences(*texts):
    """A batch from sentences of `word/UPOS/lemma`, in which the last one or two may be left out."""
    rows = []
    for text in texts:
        words = [[*word.split("/"), None, None] for word in text.split()]
        form, upos, lemma = ([word[field] for word in words] for field in range(3))
        rows.append({"text": " ".join(form), "form": form, "norm": form, "upos": upos, "lemma": lemma})
    return Batch.from_rows(rows)


def trained(parts, *batches, lang="fa", **data):
    model = Model(lang)
    corpora = [Corpus(f"corpus {number}", batch) for number, batch in enumerate(batches)]
    train_parts(TrainingData(corpora, **data), model, parts)
    return model


@pytest.fixture(name="sentences", scope="session")
def sentences_fixture():
    return sentences


@pytest.fixture(name="trained", scope="session")
def trained_fixture():
    return trained


@pytest.fixture(scope="session")
def persian():
    return open_model("fa")
