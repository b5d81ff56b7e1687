"""Options of the papers' taggers and Ezafe recognizers."""

from dataclasses import dataclass

from persian_nlp.option_fields import option

# The first seven are the rows of Table 8 of Forsati and Shamsfard (2014), in order.
FITNESS_FUNCTIONS = (
    "context",
    "emission",
    "weighted-emission",
    "lexical",
    "weighted-lexical",
    "ratio",
    "harmonic",
)
# Tags before the word, then tags after it: the rows of their Table 6.
WINDOWS = ("3-0", "2-0", "1-0", "0-1", "0-2", "0-3", "1-1")


@dataclass(frozen=True)
class SearchOptions:
    lexicalized: int | None = option(
        None,
        "In training the count-based taggers: how many common words get states of their own. Default: 100 in "
        "a corpus of 100,000 words or more, else none.",
        minimum=0,
    )
    fitness: str | None = option(
        None, "What the searching taggers maximize. Default: each one's own.", choices=FITNESS_FUNCTIONS
    )
    context_weight: float | None = option(
        None, "The context's share of a weighted fitness. Default: the function's own.", minimum=0, maximum=1
    )
    window: str = option("1-1", "Tags before and after a word that its fitness reads.", choices=WINDOWS)
    search_scope: str = option(
        "stretch",
        "Search each independent stretch of ambiguous words on its own, or a sentence at once.",
        choices=("stretch", "sentence"),
    )
    iterations: int | None = option(
        None, "The most iterations or generations of a search. Default: each one's own.", minimum=1
    )
    bees: int | None = option(None, "A fixed number of bees, in place of --bees-per-word.", minimum=1)
    bees_per_word: int = option(3, "Bees for each word of the sentence.", minimum=1)
    harmony_memory: int = option(20, "Taggings that harmony search remembers.", minimum=2)
    hmcr: float = option(0.9, "The chance that harmony search takes a tag from memory.", minimum=0, maximum=1)
    pitch_adjustment: float = option(
        0.2, "The chance that a remembered tag is drawn again from the lexicon.", minimum=0, maximum=1
    )
    population: int = option(50, "Individuals of the genetic algorithms.", minimum=2)
    crossover: float = option(0.6, "The genetic algorithms' chance of crossover.", minimum=0, maximum=1)
    mutation: float = option(
        0.05, "The genetic algorithms' chance that a gene mutates.", minimum=0, maximum=1
    )
    maxent_form: str | None = option(
        None,
        "The maxent tagger's form. Default: train both, and tag with left3words.",
        choices=("left3words", "bidirectional"),
    )
    ezafe_weights: str | None = option(
        None,
        "Weights of the Ezafe fitness terms F1 to F4, such as 0.8,0.5,0.1,0.1, or `tuned` for those that "
        "training found best. Default: the paper's.",
    )
