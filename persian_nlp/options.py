"""Everything that changes how text is annotated, apart from the model and the layers."""

from dataclasses import dataclass

from persian_nlp.arabic.options import ArabicOptions
from persian_nlp.model.registry import backends
from persian_nlp.morphology.options import MorphologyOptions
from persian_nlp.option_fields import check_options, option
from persian_nlp.syntax.options import SyntaxOptions
from persian_nlp.tagging.options import SearchOptions
from persian_nlp.text.options import TextOptions


@dataclass(frozen=True)
class Options(SyntaxOptions, ArabicOptions, SearchOptions, MorphologyOptions, TextOptions):
    tagger: str | None = option(None, "The tagger. Default: the model's own.", choices=backends("pos"))
    ezafe: str | None = option(
        None, "The Ezafe recognizer. Default: the model's own.", choices=backends("ezafe")
    )
    seed: int = option(0, "Seed of random search and of training.", minimum=0)

    def __post_init__(self) -> None:
        check_options(self)

    def backend(self, layer: str) -> str | None:
        """The back end that the user chose for a layer, if any."""
        return {"pos": self.tagger, "ezafe": self.ezafe}.get(layer)
