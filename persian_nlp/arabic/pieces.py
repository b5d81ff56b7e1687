"""Turns analyses into the cuts in a written token and the restored spelling of each piece."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from persian_nlp.arabic.affixes import PREFIX, SUFFIX, Affixes
from persian_nlp.arabic.letters import BLOCK_START, letters_of
from persian_nlp.arabic.normalizer import Normalized, strings_of
from persian_nlp.records import offsets_from


class Pieces(NamedTuple):
    """For each analysis its cuts, and from `firsts` on in `norms` the spellings of its pieces."""

    cuts: pa.ListArray
    firsts: np.ndarray
    norms: pa.Array
    possible: np.ndarray  # false where a piece would lie wholly inside a ligature


class PieceTable:
    def __init__(self, affixes: Affixes) -> None:
        self._affixes = affixes
        chains = [affixes.by_kind[kind] for kind in (PREFIX, SUFFIX)]
        spellings = sorted({restored for kind in chains for chain in kind for _, restored in chain})
        self._spellings = pa.array(spellings, pa.string())
        # For each chain and each of its pieces: the letters that it takes, and its spelling's number.
        self._prefixes, self._suffixes = (np.zeros((len(c), max(map(len, c)), 2), np.int32) for c in chains)
        for table, kind in zip((self._prefixes, self._suffixes), chains, strict=True):
            for row, chain in zip(table, kind, strict=True):
                for cell, (written, restored) in zip(row, chain, strict=False):
                    cell[:] = len(written), spellings.index(restored)

    def pieces(self, types: Normalized, owners: np.ndarray, analyses: np.ndarray) -> Pieces:
        """`owners` names the type of each analysis."""
        stems = self._affixes.stems(letters_of(types.words), owners, analyses)
        stem_norms = strings_of(stems.codes.astype(np.int32) + BLOCK_START, stems.bounds)
        spellings = pa.concat_arrays([self._spellings, stem_norms])
        before, after = self._prefixes[analyses[:, PREFIX]], self._suffixes[analyses[:, SUFFIX]]
        starts, ends = types.bounds[owners], types.bounds[owners + 1]
        stem_sizes = ends - starts - before[:, :, 0].sum(axis=1) - after[:, :, 0].sum(axis=1)
        stem = np.stack([stem_sizes, len(self._spellings) + np.arange(len(owners))], axis=-1)
        table = np.concatenate([before, stem[:, None], after], axis=1)
        sizes, real = table[:, :, 0], table[:, :, 0] > 0
        firsts = offsets_from(real.sum(axis=1))
        letters = (starts[:, None] + np.cumsum(sizes, axis=1) - sizes)[real]
        cuts, possible = _written_starts(types, letters, ends, firsts)
        norms = spellings.take(table[:, :, 1][real])
        return Pieces(pa.ListArray.from_arrays(firsts, cuts), firsts, norms, possible)


def _written_starts(
    types: Normalized, letters: np.ndarray, ends: np.ndarray, firsts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Where the pieces that start at these letters start in the form. A ligature goes to the earlier one."""
    opens = np.append(np.diff(types.origins, prepend=-1) != 0, True)
    opens[types.bounds] = True
    next_opener = np.minimum.accumulate(np.where(opens, np.arange(len(opens)), len(opens))[::-1])[::-1]
    starts = next_opener[letters]
    following = np.roll(starts, -1)
    following[firsts[1:] - 1] = ends
    cuts = np.append(types.origins, 0)[starts].astype(np.int32)
    cuts[firsts[:-1]] = 0
    return cuts, np.logical_and.reduceat(starts < following, firsts[:-1])
