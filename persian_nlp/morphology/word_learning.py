"""The paper's word learning: tags the new words of a corpus, and adds each to the lexicon for later ones."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.morphology.letters import letters_of

if TYPE_CHECKING:
    from persian_nlp.tagging.morph import MorphTagger

LEARNED_SCHEMA = pa.schema(
    {"word": "string", "tag": "string", "xpos": "string", "probability": "float32", "count": "int64"}
)
_PERSIAN_WORD = r"^[\x{0621}-\x{064A}\x{0671}-\x{06D3}][\x{0621}-\x{0654}\x{0671}-\x{06D3}\x{200C}]*$"


def new_words(tagger: MorphTagger, counts: pa.Table) -> pa.Table:
    """The rows of a table of `word` and `count` whose words are Persian and not in the lexicon."""
    counts = counts.filter(pc.match_substring_regex(counts["word"], _PERSIAN_WORD))
    rows = tagger.lexicon.rows(letters_of(counts["word"].combine_chunks(), tanwin=True).keys)
    return counts.filter(~tagger.lexicon.chances[rows][:, tagger.grammar.word_categories].any(axis=1))


def learn_words(tagger: MorphTagger, counts: pa.Table) -> pa.Table:
    """The new words in `LEARNED_SCHEMA`, the most frequent first.

    The paper takes words as the text brings them. Here shorter words go first, so that every stem is
    learned before the words made from it, and the result does not depend on the order of the text.
    """
    counts = new_words(tagger, counts).sort_by([("count", "descending"), ("word", "ascending")])
    words, lexicon = counts["word"].combine_chunks(), tagger.lexicon
    letters = letters_of(words, tanwin=True)
    lengths = np.diff(letters.offsets)
    tags, probabilities = np.zeros(len(words), np.int32), np.zeros(len(words), np.float32)
    for length in np.unique(lengths):
        rows = np.flatnonzero(lengths == length)
        derivations = tagger.derive(words.take(rows), lexicon)
        guesses = derivations.best()
        tags[rows], probabilities[rows] = tagger.tag_numbers(guesses, derivations.shapes), guesses.probability
        lexicon = lexicon.updated(letters.keys[rows], guesses.category, guesses.probability)
    decoded = tagger.tags.decode(tags)
    columns = [words, decoded["upos"], decoded["xpos"], probabilities, counts["count"]]
    return pa.table(columns, LEARNED_SCHEMA.names).cast(LEARNED_SCHEMA)
