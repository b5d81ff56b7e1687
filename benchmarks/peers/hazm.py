"""Hazm's normalizer, tokenizers and lemmatizer, with its CRFsuite tagger trained on UPOS."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

import hazm

from benchmarks.peers.harness import Annotate, conllu_sentence, conllu_words, main

# The tags by which Hazm's lemmatizer chooses between its verb, adjective and pronoun rules.
_LEMMATIZER_TAGS = {"VERB": "VERB", "AUX": "VERB", "ADJ": "ADJ", "PRON": "PRON"}


def train(treebank: Path, model: Path) -> None:
    tagged = [[(word[1], word[3]) for word in sentence] for sentence in conllu_words(treebank)]
    hazm.POSTagger().train(tagged, file_name=str(model / "pos.crf"), verbose=False)


def load(model: Path, mode: str) -> Annotate:
    """In mode `words` each line is one sentence, with tabs between its words."""
    normalizer, sentences, words = hazm.Normalizer(), hazm.SentenceTokenizer(), hazm.WordTokenizer()
    tagger, lemmatizer = hazm.POSTagger(model=str(model / "pos.crf")), hazm.Lemmatizer()

    def tokenize(paragraph: str) -> list[list[str]]:
        if mode == "words":
            return [paragraph.split("\t")]
        return [words.tokenize(sentence) for sentence in sentences.tokenize(normalizer.normalize(paragraph))]

    def lemma(form: str, tag: str) -> str:
        """A verb comes as `past#present`, and PerDT has the past stem."""
        return lemmatizer.lemmatize(form, _LEMMATIZER_TAGS.get(tag, "NOUN")).lstrip("#").partition("#")[0]

    def annotate(paragraphs: Iterable[str]) -> Iterator[str]:
        for paragraph in paragraphs:
            for forms in filter(None, tokenize(paragraph)):
                tagged = tagger.tag(forms)
                yield conllu_sentence({"form": f, "upos": tag, "lemma": lemma(f, tag)} for f, tag in tagged)

    return annotate


if __name__ == "__main__":
    main(train, load)
