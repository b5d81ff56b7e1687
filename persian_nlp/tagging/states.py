"""Between a corpus's tag columns and the states that the papers' taggers choose among.

A state is a pair of UPOS and XPOS. Features would thin the counts out, so they are looked up afterwards.
The commonest words can have states of their own (Pla and Molina 2004), which lets a context tell them apart.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.data import TrainingData
from persian_nlp.model.component import Part
from persian_nlp.records import Batch, coded, codes_of
from persian_nlp.tagging.counts import count_lexicon, count_words
from persian_nlp.tagging.lattice import Lattice, TagLexicon, spellings
from persian_nlp.tagging.tagset import TAG_COLUMNS, TagSet, tagged_corpora

_STATE_COLUMNS = TAG_COLUMNS[:2]
# A later corpus follows the first one's scheme if this share of its tags are in it.
_SAME_SCHEME = 0.9
# In a corpus of this size, so many words get a state of their own for each tag that they have this often.
# A smaller corpus loses more by thinner counts than it gains.
_LARGE_CORPUS, _OWN_WORDS, _OWN_STATE_COUNT = 100_000, 100, 6
_FEATURES = "features_"

Learner = Callable[[TrainingData, Sequence[Batch]], Part]


def train_on_states(
    data: TrainingData, learn: Learner, lexicalized: int | None = 0, *, retagged: bool = False
) -> Part | None:
    """The part that `learn` makes of batches with states in `xpos`, and what `Scheme` needs to read it.

    A corpus in another scheme is left out, or with `retagged` is read as the default tagger has tagged it.
    """
    batches = _in_first_scheme(data, retagged)
    if not batches:
        return None
    merged = Batch.concat(batches)
    states, full = TagSet.of(merged, _STATE_COLUMNS), TagSet.of(merged)
    numbered = [_numbered(batch, states) for batch in batches]
    if lexicalized is None:
        lexicalized = _OWN_WORDS if merged.word_count >= _LARGE_CORPUS else 0
    if lexicalized:
        own_states = _commonest_pairs(data.count(count_words, numbered), lexicalized)
        numbered = [_with_own_states(batch, own_states) for batch in numbered]
    part = learn(data, numbered)
    part.config["tagset"] = full.tags
    part.config["states"] = [states.tags[int(name.split()[0])] for name in part.config["tags"]]
    if len(full) > len(states):
        features = count_lexicon(data, [_numbered(batch, full) for batch in batches])
        part.arrays |= {_FEATURES + name: array for name, array in features.arrays.items()}
    return part


class Scheme:
    def __init__(self, part: Part) -> None:
        self.states = TagSet.load(part.config["states"], _STATE_COLUMNS)
        self._full = TagSet.load(part.config["tagset"])
        # The full tags are in order of frequency, so the first with a state's pair is its commonest.
        pairs = [tag[:2] for tag in self._full.tags]
        first = {pair: number for number, pair in reversed(list(enumerate(pairs)))}
        self._commonest = np.array([first[state] for state in self.states.tags])
        self._commonest_like = np.array([first[pair] for pair in pairs])
        own = {n.removeprefix(_FEATURES): a for n, a in part.arrays.items() if n.startswith(_FEATURES)}
        self._features = TagLexicon(Part({}, own)) if own else None

    def write(self, batch: Batch, states: np.ndarray, lattice: Lattice) -> Batch:
        """The batch with these states, and the features that each word most often has in its state."""
        numbers = self._commonest[states]
        if self._features is not None:
            full = self._features.lattice(batch)
            agrees = (self._commonest_like[full.tags] == numbers[:, None]) & (full.chances > 0)
            numbers = np.where(agrees.any(axis=1), full.chosen(agrees.argmax(axis=1)), numbers)
        return batch.with_words(**self._full.decode(numbers), unknown=lattice.seen == 0)


def _in_first_scheme(data: TrainingData, retagged: bool) -> list[Batch]:
    corpora = tagged_corpora(data)
    if not corpora:
        return []
    kept = ["form", "norm", *filter(corpora[0].batch.has, TAG_COLUMNS)]

    def trimmed(batch: Batch) -> Batch:
        return Batch(batch.offsets, {}, {name: batch.words[name] for name in kept if name in batch.words})

    batches = [trimmed(corpora[0].batch)]
    states = TagSet.of(batches[0], _STATE_COLUMNS)
    for corpus in corpora[1:]:
        if (states.encode(trimmed(corpus.batch)) >= 0).mean() >= _SAME_SCHEME:
            batches.append(trimmed(corpus.batch))
        elif retagged and corpus.predicted:
            batches.append(trimmed(corpus.predicted))
    return batches


def _numbered(batch: Batch, tags: TagSet) -> Batch:
    # Padded, so that the counts' alphabetical numbering is the tag set's own.
    return batch.with_words(xpos=coded(tags.encode(batch), [f"{number:05}" for number in range(len(tags))]))


def _commonest_pairs(lexicon: pa.Table, word_limit: int) -> list[tuple[str, str]]:
    """The lower-case words and tags that get a state of their own."""
    words: Counter[str] = Counter()
    pairs: Counter[tuple[str, str]] = Counter()
    columns = pc.utf8_lower(lexicon["word"]), lexicon["tag"], lexicon["count"]
    for word, tag, count in zip(*(column.to_pylist() for column in columns), strict=True):
        words[word] += count
        pairs[word, tag] += count
    chosen = dict(words.most_common(word_limit))
    return [pair for pair, count in pairs.items() if pair[0] in chosen and count >= _OWN_STATE_COUNT]


def _with_own_states(batch: Batch, pairs: list[tuple[str, str]]) -> Batch:
    (codes, words), (states, names) = spellings(batch), batch.strings("xpos")
    lower = pc.utf8_lower(words).dictionary_encode()
    word_of = codes_of(lower)[codes]
    own = states.copy()
    for number, (word, name) in enumerate(pairs):
        matches = (word_of == lower.dictionary.index(word).as_py()) & (states == int(name))
        own[matches] = len(names) + number
    own_names = [f"{name} {number}" for number, (_, name) in enumerate(pairs)]
    return batch.with_words(xpos=coded(own, [*names.to_pylist(), *own_names]))
