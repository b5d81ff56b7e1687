"""Options of the normalizer, tokenizer and spell checker."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TextOptions:
    pass
