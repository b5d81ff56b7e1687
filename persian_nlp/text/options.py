"""Options of the normalizer, tokenizer and spell checker."""

from dataclasses import dataclass

from persian_nlp.option_fields import option


@dataclass(frozen=True)
class TextOptions:
    digits: str = option(
        "keep",
        "The digits of normalized numbers. Latin names and links keep theirs.",
        choices=("keep", "persian", "latin"),
    )
    fold_hamza: bool = option(False, "Write Persian letters without hamza and madda.")
    fold_tanwin: bool = option(False, "Drop tanwin from Persian words.")
    repair_spaces: bool = option(True, "Join the parts of a Persian word that were typed with a space.")
    split_clitics: bool = option(True, "Make clitics words of their own.")
    join_verbs: bool = option(False, "Make a Persian verb and its auxiliaries one word.")
    user_words: tuple[str, ...] = option((), "A file of further right words for the spell checker.")
