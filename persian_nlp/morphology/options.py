"""Options of the stemmer and the morphology-based tagger."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MorphologyOptions:
    pass
