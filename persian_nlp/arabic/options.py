"""Options for Arabic."""

from dataclasses import dataclass

from persian_nlp.option_fields import option


@dataclass(frozen=True)
class ArabicOptions:
    tag_depth: int | None = option(
        None,
        "Arabic: cut xpos to this many levels, without gender, number and person. 1 gives No, Ve and Pa, "
        "and 3 the paper's 13 tags. Default: whole tags.",
        minimum=1,
    )
    sentence_graphs: bool = option(True, "Arabic: hold the hmm tagger to the nominal and verbal graphs.")
