"""Options of the stemmer and the morphology-based tagger."""

from dataclasses import dataclass

from persian_nlp.option_fields import option


@dataclass(frozen=True)
class MorphologyOptions:
    morph_lexicon: str = option(
        "model",
        "The lexicon that the morph tagger starts from: the words it was trained on, or none.",
        choices=("model", "empty"),
    )
