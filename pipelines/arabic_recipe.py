"""What the bundled Arabic model is trained on, and whom it credits."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from persian_nlp.corpora.reading import read_corpus
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.records import Batch

DESCRIPTION = "Classical Arabic, in the segments of the Quranic Arabic Corpus and the tags of El Hadj et al."
LICENCE = "The Quranic Arabic Corpus's terms: any use, with its credit and a link to http://corpus.quran.com"
CREDITS = (
    "The Quranic Arabic Corpus, version 0.4, Copyright (C) 2011 Kais Dukes, http://corpus.quran.com, GNU "
    "General Public License, in the table of NoorBayan/Quranic: segments, tags and lemmas",
    "Tanzil Quran Text, Copyright (C) 2008-2010 Tanzil.net, http://tanzil.net, CC BY 3.0: standard spelling",
    "Lists of names and function words in persian_nlp/arabic/data: model-labelled",
)
EVALUATION_NAME = "the suras of the Quran whose number ends in 5 (no punctuation marks their verses)"


def split_quran(corpora: Path) -> tuple[Batch, Batch]:
    """The suras to train on, and those to score on."""
    quran = read_corpus(corpora / "ar" / "quran" / "morphology.tsv.gz")
    held_out = np.array([sura.endswith("5") for sura in quran.sentences["doc_id"].to_pylist()])
    return quran.take(np.flatnonzero(~held_out)), quran.take(np.flatnonzero(held_out))


def arabic_data(corpora: Path) -> TrainingData:
    return TrainingData([Corpus("quran", split_quran(corpora)[0])])


def arabic_evaluation(corpora: Path) -> Batch:
    return split_quran(corpora)[1]
