"""Options of the parser and the role labeller."""

from dataclasses import dataclass

from persian_nlp.option_fields import option


@dataclass(frozen=True)
class SyntaxOptions:
    parse_beam: int | None = option(
        None, "How many parses are kept at each step. Default: the model's own.", minimum=1
    )
    self_training_words: int = option(
        400_000, "How many words of raw text the parser also learns from in training. 0 for none.", minimum=0
    )
