"""Finds the tokens and sentences of raw text, in any language that has a profile."""

from __future__ import annotations

from array import array

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.hashing import hash_strings, utf8_buffers
from persian_nlp.learning.type_cache import TypeCache
from persian_nlp.text.characters import INVISIBLE
from persian_nlp.text.profiles import MAX_WORD_LENGTH, profile_for
from persian_nlp.text.sentences import SentenceSplitter
from persian_nlp.text.tokens import SPACE, TOUCHING, Tokens
from persian_nlp.text.words import matches

_CACHED_RUNS = 1 << 18
_ONE_CUT = np.array([array("H", [cut]).tobytes() for cut in range(MAX_WORD_LENGTH)], object)
_ONLY_INVISIBLE = f"^[{INVISIBLE}\u0650]+$"


class Scanner:
    """Every character but white space ends up in exactly one token."""

    def __init__(self, lang: str) -> None:
        self._profile = profile_for(lang)
        self._sentences = SentenceSplitter(self._profile)
        self._cache = TypeCache(_CACHED_RUNS)

    def scan(self, texts: pa.Array | pa.ChunkedArray) -> Tokens:
        runs = Tokens.between_spaces(texts)
        rows, (is_mixed, packed) = self._cache.lookup(
            hash_strings(runs.types), lambda new: self._describe(runs.types.take(new))
        )
        mixed = is_mixed[rows]
        data, bounds = utf8_buffers(pa.array(packed[rows[mixed]], pa.binary()))
        cuts = pa.ListArray.from_arrays(bounds // 2, data[: bounds[-1]].view(np.uint16))
        choices = np.where(mixed, np.cumsum(mixed, dtype=np.int32) - 1, -1).take(runs.codes)
        tokens, _ = runs.split(choices, cuts, TOUCHING)
        return self._sentences.split(_attach_invisible(tokens))

    def _describe(self, runs: pa.Array) -> list[np.ndarray]:
        """Whether each run may hold several tokens, and if so its cuts."""
        lengths, packed = np.array(pc.utf8_length(runs)), np.empty(len(runs), object)
        is_short = lengths <= MAX_WORD_LENGTH
        mixed = ~(matches(runs, self._profile.plain) & is_short)
        punctuated = matches(runs, self._profile.punctuated) & is_short
        packed[punctuated] = _ONE_CUT[lengths[punctuated] - 1]
        others = mixed & ~punctuated
        packed[others] = np.array([self._packed_cuts(run) for run in runs.filter(others).to_pylist()], object)
        return [mixed, packed]

    def _packed_cuts(self, run: str) -> bytes:
        """Where each token of a run ends, as 16-bit numbers."""
        cuts, start = array("H"), 0
        for token in self._profile.token.findall(run):
            if len(token) > MAX_WORD_LENGTH and not self._profile.link.match(token):
                cuts.extend(range(start + MAX_WORD_LENGTH, start + len(token), MAX_WORD_LENGTH))
            start += len(token)
            cuts.append(start)
        return cuts.tobytes()


def _attach_invisible(tokens: Tokens) -> Tokens:
    """Give a stray ZWNJ, direction mark or kasra to the word beside it, since it is no word itself."""
    invisible = matches(tokens.types, _ONLY_INVISIBLE)
    if not invisible.any():
        return tokens
    strays = np.flatnonzero(invisible[tokens.codes])
    visible, near = np.append(~invisible[tokens.codes], False), np.append(tokens.gaps <= SPACE, False)
    backward = near[strays] & visible[strays - 1]
    forward = ~backward & near[strays + 1] & visible[strays + 1]
    return tokens.merge(np.union1d(strays[backward], strays[forward] + 1))
