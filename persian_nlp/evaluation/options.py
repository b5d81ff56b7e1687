"""Options of an evaluation."""

from dataclasses import dataclass

from persian_nlp.errors import UsageError
from persian_nlp.model.registry import LAYERS
from persian_nlp.option_fields import check_options, option

# The gold columns that the annotator may be shown, by the name that asks for them.
GIVEN_COLUMNS = {name: LAYERS[name].columns for name in ("pos", "ezafe", "lemma", "parse")} | {
    "predicates": ("sense",)
}


@dataclass(frozen=True)
class EvaluationOptions:
    from_text: bool = option(
        False, "Start from raw text, and score the splitting into sentences and words too."
    )
    given: str = option(
        "",
        f"Gold labels to give the model, with commas: {', '.join(GIVEN_COLUMNS)}.",
    )
    paragraph_sentences: int = option(
        20, "With --from-text, how many sentences are joined into each paragraph.", minimum=1
    )

    def __post_init__(self) -> None:
        check_options(self)
        for name in self.given_names:
            if name not in GIVEN_COLUMNS:
                raise UsageError(f"cannot give gold {name!r}: choose from {', '.join(GIVEN_COLUMNS)}")
        if self.from_text and self.given_names:
            raise UsageError("--given needs the gold words, so it cannot go with --from-text")

    @property
    def given_names(self) -> list[str]:
        return [name.strip() for name in self.given.split(",") if name.strip()]
