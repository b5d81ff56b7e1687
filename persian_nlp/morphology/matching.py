"""The stemmer's search: every way to read a word as prefixes, a stem and suffixes that a pattern allows."""

import numpy as np

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.index import find
from persian_nlp.morphology.letters import span_key
from persian_nlp.morphology.patterns import (
    FIRST_VERB_KIND,
    PATTERNS,
    RESTORES,
    SCRIPT,
    TOUCH,
    TOUCHES,
    UNBROKEN,
    letter_class,
)
from persian_nlp.morphology.stem_lexicon import KIND, LEMMA_SCRIPT, LEVEL, ONSET

# The columns of a match. The first four are an edit that spells the stem. ENTRY is -1 for a guessed stem.
WORD, START, END, STEM_SCRIPT, PATTERN, PREFIX, SUFFIX, ENTRY, STEM_KINDS, STEM_LEVEL, SHAPE = range(11)
_MAX_MATCHES = 32
_MIN_GUESS = 2
_ELIDED = TOUCH["e"]


@kernel
def match_patterns(
    letters: tuple[np.ndarray, ...],
    prefixes: tuple[np.ndarray, ...],
    suffixes: tuple[np.ndarray, ...],
    lexicon: tuple[np.ndarray, ...],
    guessing: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Matches, and the bounds of each word's. The first one of a word leaves it whole."""
    codes, starts, ends, offsets, keys = letters
    prefix_slots, prefix_groups, prefix_chains = prefixes
    suffix_slots, suffix_groups, suffix_chains = suffixes
    slots, entry_keys, entries, _ = lexicon
    matches = np.empty((len(keys) * _MAX_MATCHES, SHAPE + 1), np.int32)
    groups = np.empty(len(offsets), np.int32)
    groups[0] = count = 0
    for word in range(len(keys)):
        first, last = offsets[word], offsets[word + 1]
        limit, base = count + _MAX_MATCHES, matches[count]
        _describe(base, word, starts, ends, first, first, last, last)
        _look_up(base, slots, entry_keys, entries, keys[word])
        count += 1
        for start in range(first, last):
            prefix_group = find(prefix_slots, span_key(codes, first, start, 0))
            if not prefix_group:
                break
            for end in range(last, start, -1):
                suffix_group = find(suffix_slots, span_key(codes, end, last, 0))
                if not suffix_group:
                    break
                guessed, broken = False, UNBROKEN * (end + 1 < last and ends[end] < starts[end + 1])
                for prefix in range(prefix_groups[prefix_group - 1], prefix_groups[prefix_group]):
                    for suffix in range(suffix_groups[suffix_group - 1], suffix_groups[suffix_group]):
                        allowed = prefix_chains[prefix, PATTERNS] & suffix_chains[suffix, PATTERNS]
                        fits = suffix_chains[suffix, TOUCHES] & letter_class(codes[end - 1])
                        if (
                            not allowed
                            or not fits
                            or suffix_chains[suffix, TOUCHES] & broken
                            or count == limit
                        ):
                            continue
                        match, restores = matches[count], suffix_chains[suffix, RESTORES]
                        _describe(match, word, starts, ends, first, start, end, last)
                        match[PREFIX], match[SUFFIX] = prefix, suffix
                        match[STEM_SCRIPT] = suffix_chains[suffix, SCRIPT]
                        row = _look_up(
                            match, slots, entry_keys, entries, span_key(codes, start, end, restores)
                        )
                        # A script counts letters, so it cannot respell a stem with a half space in it.
                        plain = not restores and match[END] - match[START] == 2 * (end - start)
                        onsets, before = prefix_chains[prefix, TOUCHES], count
                        count = _add_known(matches, count, limit, row, allowed, onsets, plain, lexicon)
                        affixed = end < last and end - start >= _MIN_GUESS
                        if count == before and allowed & guessing and affixed and (restores or not guessed):
                            match[PATTERN] = _lowest_bit(allowed & guessing)
                            count += 1
                        guessed |= count > before and not restores
        groups[word + 1] = count
    return matches[:count], groups


@step
def _lowest_bit(bits: int) -> int:
    position = 0
    while not bits >> position & 1:
        position += 1
    return position


@step
def _describe(
    match: np.ndarray,
    word: int,
    starts: np.ndarray,
    ends: np.ndarray,
    first: int,
    start: int,
    end: int,
    last: int,
) -> None:
    """SHAPE tells the stem's length, and whether a half space parts it from the prefix and the suffix."""
    for column in range(len(match)):
        match[column] = 0
    match[WORD], match[ENTRY] = word, -1
    if start < end:
        match[START], match[END] = starts[start] if start > first else 0, ends[end - 1]
        apart_before = start > first and ends[start - 1] < starts[start]
        apart_after = end < last and ends[end - 1] < starts[end]
        match[SHAPE] = min(end - start, 5) << 2 | apart_before << 1 | apart_after


@step
def _look_up(
    match: np.ndarray, slots: np.ndarray, keys: np.ndarray, entries: np.ndarray, key: np.uint64
) -> int:
    """Note all that the lexicon says of a stem, and return its first entry, or -1."""
    first = row = find(slots, key) - 1
    while 0 <= row < len(keys) and keys[row] == keys[first]:
        if entries[row, ONSET] != _ELIDED:
            match[STEM_KINDS] |= 1 << entries[row, KIND]
            if entries[row, KIND] < FIRST_VERB_KIND:
                match[STEM_LEVEL] = max(match[STEM_LEVEL], entries[row, LEVEL])
        row += 1
    return first


@step
def _add_known(
    matches: np.ndarray,
    count: int,
    limit: int,
    first: int,
    allowed: int,
    onsets: int,
    plain: bool,
    lexicon: tuple[np.ndarray, ...],
) -> int:
    """Add a copy of `matches[count]` for each entry of the stem and each pattern that takes it."""
    _, keys, entries, kind_patterns = lexicon
    template, row = count, first
    script = matches[template, STEM_SCRIPT]
    while 0 <= row < len(keys) and keys[row] == keys[first]:
        patterns, respelled = allowed & kind_patterns[entries[row, KIND]], entries[row, LEMMA_SCRIPT]
        while patterns and count < limit and onsets & entries[row, ONSET] and (plain or not respelled):
            for column in range(matches.shape[1]):
                matches[count, column] = matches[template, column]
            matches[count, PATTERN], matches[count, ENTRY] = _lowest_bit(patterns), row
            matches[count, STEM_SCRIPT], matches[count, STEM_LEVEL] = respelled or script, entries[row, LEVEL]
            patterns &= patterns - 1
            count += 1
        row += 1
    return count
