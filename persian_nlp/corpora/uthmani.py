"""From the Quran's own spelling, in Buckwalter's letters, to standard spelling without vowel marks."""

from __future__ import annotations

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import accumulate, pairwise

_ARABIC = str.maketrans("'|>&<}AbptvjHxd*rzs$SDTZEgfqklmnhwYy{", "ءآأؤإئابةتثجحخدذرزسشصضطظعغفقكلمنهوىيا")
_RULES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(^ha|^\*a|^la(?=`[k^])|^>uw@?la|<ila(?=`h)|Homa)`", r"\1"),  # long vowels that are still unwritten
        (r"Y`(?=\^?$)", "Y"),
        (r"[wY]?`", "A"),
        (r"(?:'|_#?)a?A|^A\^(?=.)", "|"),
        (r"(?<=i)Y|Y(?=[aiuo~])", "y"),
        (r"(?<=[^y]o)_#(?=a)", ">"),
        (r"_#|(?<=.)_(?=.)", "}"),
    )
]
_NOT_A_LETTER = re.compile("[^\u0621-\u063a\u0641-\u064a ]")
_MOST_WORDS_IN_ONE = 3


def letters_only(text: str) -> str:
    return _NOT_A_LETTER.sub("", text)


@lru_cache(1 << 15)
def respelled(buckwalter: str) -> str:
    """A segment or a lemma in standard spelling, as far as rules can tell it."""
    for pattern, replacement in _RULES:
        buckwalter = pattern.sub(replacement, buckwalter)
    return letters_only(buckwalter.translate(_ARABIC)).replace(" ", "")


@lru_cache(1 << 15)
def respelled_stem(buckwalter: str, lemma: str, feminine_plural: bool) -> str:
    """As `respelled`, with the long vowels that the table writes only in the lemma."""
    stem, full = respelled(buckwalter), respelled(lemma.removesuffix("uwn")).rstrip("ة")
    short = full[:1] + full[1:].replace("ا", "", 1)
    if "a" not in buckwalter and len(short) > 2 and not full.endswith("ا") and stem.startswith(short):
        stem = full + stem[len(short) :]
    return re.sub("(?<![اآ])ت$", "ات", stem) if feminine_plural else stem


def match_words(words: Sequence[str], standard: Sequence[str]) -> list[str] | None:
    """The standard text of each word of a verse, which may be several words. None if the verses differ."""
    matched, position = [], 0
    for index, word in enumerate(words):
        spare = len(standard) - position - (len(words) - index)
        if spare < 0:
            return None
        sizes = range(1, min(spare + 1, _MOST_WORDS_IN_ONE) + 1)
        runs = [" ".join(standard[position : position + size]) for size in sizes]
        matched.append(max(runs, key=lambda run: _likeness(run, word)) if spare else runs[0])
        position += matched[-1].count(" ") + 1
    return matched if position == len(standard) else None


def _likeness(first: str, second: str) -> float:
    return SequenceMatcher(None, first, second).ratio()


def cut_like(segments: Sequence[str], stem: int, word: str) -> list[str]:
    """Cut a word where another spelling of it is cut. Letters that only the word has go to the stem."""
    before, after = "".join(segments[:stem]), "".join(segments[stem + 1 :])
    if word.startswith(before) and word[len(before) :].endswith(after):
        return [*segments[:stem], word[len(before) : len(word) - len(after)], *segments[stem + 1 :]]
    opcodes = SequenceMatcher(None, "".join(segments), word).get_opcodes()
    cuts = []
    for index, cut in enumerate(accumulate(map(len, segments[:-1]))):
        if index < stem:
            places = [min(start + cut - first, end) for _, first, last, start, end in opcodes if cut <= last]
        else:
            places = [max(end - last + cut, start) for _, first, last, start, end in opcodes if first <= cut]
        cuts.append(places[0] if index < stem else places[-1])
    return [word[start:end] for start, end in pairwise(accumulate([0, *cuts, len(word)], max))]
