"""What each bundled model is trained on, whom it credits, and what it is scored on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from persian_nlp.corpora.reading import read_corpus, read_documents
from persian_nlp.corpora.word_lists import read_word_lists
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.records import Batch
from pipelines import arabic_recipe


@dataclass(frozen=True)
class Recipe:
    description: str
    licence: str
    credits: tuple[str, ...]
    training_data: Callable[[Path], TrainingData]
    evaluation_name: str
    evaluation_data: Callable[[Path], Batch]
    left_out: tuple[str, ...] = ()


def persian_data(corpora: Path) -> TrainingData:
    folder = corpora / "fa"
    treebanks = ("perdt", "seraji", "iperudt", "seraji-ezafe")
    raw = [folder / "raw" / f"{name}.txt.gz" for name in ("perdt", "wikipedia", "farstail", "commonvoice")]
    return TrainingData(
        [Corpus(name, read_corpus(folder / name / "train.conllu")) for name in treebanks],
        documents=read_documents(raw),
        word_lists=read_word_lists([folder / "lexicon"]),
    )


def english_data(corpora: Path) -> TrainingData:
    folder = corpora / "en" / "ewt"
    return TrainingData(
        [Corpus(name, read_corpus(folder / f"{name}.conllu.gz")) for name in ("train", "srl-train")]
    )


RECIPES = {
    "fa": Recipe(
        description="Persian, formal and informal, in the scheme of UD Persian-PerDT.",
        licence="CC BY-SA 4.0",
        credits=(
            "UD Persian-PerDT (Rasooli, Safari, Moloodi, Nourian), CC BY-SA 4.0: the trees of its "
            "development file, and the text of its training file",
            "UD Persian-Seraji (Seraji, Ginter, Nivre), CC BY-SA 4.0: the trees of its development file, and "
            "the words and UPOS of an older release (via AminMozhgani/Persian_POS_Tagger)",
            "Google's vowelled edition of Seraji (google/language-resources), Apache-2.0: derived Ezafe",
            "iPerUDT (Kabiri et al.), CC0: trees",
            "Wikipedia paragraphs from PQuAD (AUT-NLP), CC BY-SA 4.0; FarsTail (dml-qom), Apache-2.0; "
            "Common Voice, CC0: raw text",
            "Hazm (roshan-research), MIT; Lilak (Mostafa Sedaghat Joo), Apache-2.0; broken plurals "
            "(H. Taghi-Zadeh), BSD; UniMorph Persian, CC BY-SA 3.0: word lists, kept as hashed classes",
        ),
        training_data=persian_data,
        evaluation_name="half of UD Persian-PerDT's test file",
        evaluation_data=lambda corpora: read_corpus(corpora / "fa" / "perdt" / "eval.conllu"),
    ),
    "ar": Recipe(
        description=arabic_recipe.DESCRIPTION,
        licence=arabic_recipe.LICENCE,
        credits=arabic_recipe.CREDITS,
        training_data=arabic_recipe.arabic_data,
        evaluation_name=arabic_recipe.EVALUATION_NAME,
        evaluation_data=arabic_recipe.arabic_evaluation,
        left_out=("tag_counts", "maxent", "spelling"),
    ),
    "en": Recipe(
        description="English web text, in the scheme of UD English-EWT, with PropBank roles.",
        licence="CC BY-SA 4.0",
        credits=(
            "UD English-EWT (Silveira et al.), CC BY-SA 4.0: the trees of its training file",
            "PropBank (propbank/propbank-release), CC BY-SA 4.0: roles, from its spans joined with EWT",
        ),
        training_data=english_data,
        evaluation_name="UD English-EWT's evaluation file",
        evaluation_data=lambda corpora: read_corpus(corpora / "en" / "ewt" / "eval.conllu.gz"),
        left_out=("maxent",),
    ),
}
