"""Steady rates and peak memory of whole jobs on one core, beside the peers."""

from __future__ import annotations

from collections.abc import Sequence

from benchmarks.measuring import Rate, our_rate, peer_rate, print_table
from benchmarks.peer_setup import Peer
from benchmarks.texts import distinct_words, text_of

_COLUMNS = ("words", "words a second", "peak MB")
# The peers keep no cache by word, so a shorter run of the same text gives their rate.
_PEER_SHARE = {"hazm": 20, "udpipe": 100, "spacy": 100}


def speed(peers: Sequence[Peer], words: int) -> None:
    _side_by_side("Tokens, tags and lemmas, one core", "tags", peers, words, words)


def trees(peers: Sequence[Peer], words: int) -> None:
    parsers = [peer for peer in peers if peer.parses]
    options = "--layers", "pos,ezafe,lemma,parse"
    _side_by_side("Raw text to trees, one core", "trees", parsers, words // 3, words, *options)


def memory(words: int) -> None:
    rows = []
    for size in (3 * words // 10, 3 * words):
        rows.append(["default layers", *_figures(our_rate(text_of(size)))])
    rows.append(["all layers", *_figures(our_rate(text_of(words // 10), "--layers", "all"))])
    print_table("Memory as the input grows, one worker", ("", *_COLUMNS), rows)


def languages(words: int) -> None:
    """Both languages get as many distinct words, so that their type caches are as warm."""
    distinct, rows = min(words // 3, distinct_words("ar")), []
    for size, label in ((distinct, "no line repeats"), (words // 3, "repeated")):
        persian, arabic = (our_rate(text_of(size, lang, distinct=distinct)) for lang in ("fa", "ar"))
        rows.append(
            [label, size, persian.per_second, arabic.per_second, arabic.per_second / persian.per_second]
        )
    print_table(
        "Words a second by language, default layers", ("", "words", "Persian", "Arabic", "ratio"), rows
    )


def _side_by_side(
    title: str, mode: str, peers: Sequence[Peer], our_words: int, words: int, *options: str
) -> None:
    ours = {
        "persian-nlp": our_rate(text_of(our_words), *options),
        "persian-nlp, no line repeats": our_rate(text_of(min(our_words, distinct_words())), *options),
    }
    theirs = {peer.title: peer_rate(peer, mode, text_of(words // _PEER_SHARE[peer.module])) for peer in peers}
    rows = [
        [name, *_figures(rate), *(f"{rate.per_second / peer.per_second:.1f}" for peer in theirs.values())]
        for name, rate in ours.items()
    ]
    rows += [[name, *_figures(rate), *[None] * len(theirs)] for name, rate in theirs.items()]
    print_table(title, ("", *_COLUMNS, *(f"times {name}" for name in theirs)), rows)


def _figures(rate: Rate) -> tuple[int, int, int]:
    return rate.words, rate.per_second, round(rate.megabytes)
