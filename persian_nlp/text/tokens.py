"""Tokens as spans of a batch's UTF-8 text: found at spaces, then split, merged and written to a `Batch`."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.kernels import kernel, step
from persian_nlp.learning.hashing import hash_bytes, utf8_buffers
from persian_nlp.records import Batch, coded, offsets_from

# What separates a token from the one before, from the closest to the farthest.
JOINED, TOUCHING, SPACE, WIDE_SPACE, SENTENCE = range(5)

MAX_RUN_BYTES = 4096
MAX_SENTENCE_WORDS = 500
_PAUSES = pa.array([",", "،", ";", "؛", ":"])


@dataclass(frozen=True)
class Tokens:
    """Token `i` is `types[codes[i]]`, at bytes `starts[i]` up to `ends[i]` of all the texts in a row."""

    texts: pa.Array
    starts: np.ndarray
    ends: np.ndarray
    gaps: np.ndarray
    codes: np.ndarray
    types: pa.Array

    def __len__(self) -> int:
        return len(self.codes)

    @classmethod
    def between_spaces(cls, texts: pa.Array | pa.ChunkedArray) -> Tokens:
        """The runs of non-space characters. Each line opens a sentence."""
        texts = texts.cast(pa.string()).fill_null("")
        texts = texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
        starts, ends, gaps = _runs(*utf8_buffers(texts))
        return cls(texts, starts, ends, gaps, *_encoded(texts, starts, ends))

    def split(self, choices: np.ndarray, cuts: pa.ListArray, gap: int = JOINED) -> tuple[Tokens, np.ndarray]:
        """Cut each token at the rising code point positions `cuts[choices[i]]`, or nowhere for -1.

        Tokens that share a choice must be of one type. Returns the pieces, and each one's token.
        """
        rows = np.where(choices < 0, self.codes + np.int32(len(cuts)), choices).astype(np.int32, copy=False)
        type_of_row = np.full(len(cuts) + len(self.types), -1, np.int32)
        type_of_row[rows] = self.codes
        forms = self.types.take(pa.array(type_of_row, mask=type_of_row < 0))
        counts = np.zeros(len(forms), np.int32)
        counts[: len(cuts)] = pc.list_value_length(cuts).fill_null(0)
        points = np.array(cuts.flatten(), np.int32)
        first_pieces, bounds = _piece_bounds(*utf8_buffers(forms), offsets_from(counts), points)
        piece_codes, types = _encoded(forms, bounds[:-1], bounds[1:])
        starts, ends, gaps, codes, owners = _expand(
            self.starts, self.gaps, rows, first_pieces, bounds, piece_codes, gap
        )
        return Tokens(self.texts, starts, ends, gaps, codes, types), owners

    def merge(self, following: np.ndarray) -> Tokens:
        """Merge the tokens at these rising indices, and the space before them, into the ones before."""
        if not len(following):
            return self
        kept = np.ones(len(self), bool)
        kept[following] = False
        apart = np.diff(following) > 1
        firsts, lasts = following[np.append(True, apart)] - 1, following[np.append(apart, True)]
        merged, new_types = _encoded(self.texts, self.starts[firsts], self.ends[lasts])
        codes, ends = self.codes.copy(), self.ends.copy()
        codes[firsts], ends[firsts] = merged + len(self.types), self.ends[lasts]
        recoding, types = _distinct(pa.concat_arrays([self.types, new_types]))
        return Tokens(
            self.texts, self.starts[kept], ends[kept], self.gaps[kept], recoding.take(codes[kept]), types
        )

    def trimmed(self) -> Tokens:
        """Take away the space at the end of a piece, where a merged token was split again."""
        types = pc.utf8_rtrim_whitespace(self.types)
        lost = np.array(pc.subtract(pc.binary_length(self.types), pc.binary_length(types)))
        if not lost.any():
            return self
        lost, gaps, (recoding, types) = lost.take(self.codes), self.gaps.copy(), _distinct(types)
        gaps[np.flatnonzero(lost) + 1] = SPACE
        return Tokens(self.texts, self.starts, self.ends - lost, gaps, recoding.take(self.codes), types)

    def with_sentences(self, firsts: np.ndarray) -> Tokens:
        """Open a sentence at each of these tokens too."""
        gaps = self.gaps.copy()
        gaps[firsts] = SENTENCE
        return replace(self, gaps=gaps)

    def first_of_texts(self) -> np.ndarray:
        """The index of each text's first token, and then the number of tokens."""
        return np.searchsorted(self.starts, utf8_buffers(self.texts)[1]).astype(np.int32)

    def spaces_before(self) -> tuple[np.ndarray, pa.Array]:
        """The white space before each token, as codes and distinct strings."""
        return _encoded(self.texts, np.append(self.starts[:1], self.ends[:-1]), self.starts)

    def to_batch(self, documents: pa.Table) -> Batch:
        """One word for each token, with every column but `norm`. `documents` holds the texts."""
        offsets = self._sentence_offsets()
        starts, ends = self.starts[offsets[:-1]], self.ends[offsets[1:] - 1]
        data, bounds = utf8_buffers(self.texts)
        owners = np.searchsorted(bounds, starts, side="right") - 1
        sentences = {name: documents[name].take(owners).combine_chunks() for name in _carried(documents)}
        indices = np.arange(len(owners)) - np.searchsorted(owners, owners)
        if "sent_index" in sentences:
            indices += sentences["sent_index"].fill_null(0).to_numpy()
        sentences |= {"sent_index": pa.array(indices, pa.int64()), "text": _slices(self.texts, starts, ends)}
        lengths = np.array(pc.utf8_length(self.types), np.int32).take(self.codes)
        char_starts = _char_starts(data, self.starts, self.ends, lengths, offsets)
        return Batch(offsets, sentences).with_words(
            form=coded(self.codes, self.types),
            char_start=char_starts,
            char_end=char_starts + lengths,
            joined=self.gaps == JOINED,
        )

    def _sentence_offsets(self) -> np.ndarray:
        offsets = np.append(np.flatnonzero(self.gaps == SENTENCE), len(self)).astype(np.int32)
        overlong = np.flatnonzero(np.diff(offsets) > MAX_SENTENCE_WORDS)
        if not len(overlong):
            return offsets
        # The best place to cut follows a pause, then any space, then anything but a clitic.
        pauses = np.array(pc.is_in(self.types, _PAUSES))[self.codes]
        merit = np.minimum(self.gaps, SPACE) + (np.roll(pauses, 1) & (self.gaps > JOINED))
        cuts = []
        for start, end in zip(offsets[overlong], offsets[overlong + 1], strict=True):
            while end - start > MAX_SENTENCE_WORDS:
                limit = start + MAX_SENTENCE_WORDS
                start = limit - np.argmax(merit[limit : limit - MAX_SENTENCE_WORDS // 2 : -1])
                cuts.append(start)
        return np.union1d(offsets, cuts).astype(np.int32)


def _carried(documents: pa.Table) -> list[str]:
    return [name for name in documents.column_names if name != "text"]


def _encoded(source: pa.Array, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, pa.Array]:
    """Codes for the strings at byte spans of `source`, and the distinct strings. Only those are copied."""
    codes, firsts = _number_spans(utf8_buffers(source)[0], starts, ends)
    return codes, _slices(source, starts[firsts], ends[firsts])


def _distinct(strings: pa.Array) -> tuple[np.ndarray, pa.Array]:
    bounds = utf8_buffers(strings)[1].copy()
    return _encoded(strings, bounds[:-1], bounds[1:])


def _slices(source: pa.Array, starts: np.ndarray, ends: np.ndarray) -> pa.Array:
    """The strings at rising byte spans of `source`."""
    bounds = np.zeros(2 * len(starts) + 1, np.int32)
    bounds[1::2], bounds[2::2] = starts, ends
    buffers = [None, pa.py_buffer(bounds), source.buffers()[2] or pa.py_buffer(b"")]
    with_gaps = pa.Array.from_buffers(pa.string(), len(bounds) - 1, buffers)
    return with_gaps.take(np.arange(1, len(bounds), 2, dtype=np.int32))


@step
def _space_at(data: np.ndarray, at: int) -> tuple[int, int]:
    """The size and the kind of the white space character that starts here. Its size is 0 if none does."""
    lead = data[at]
    if lead == 0x20:
        return 1, SPACE
    if lead == 0x09 or 0x1C <= lead <= 0x1F:
        return 1, WIDE_SPACE
    if 0x0A <= lead <= 0x0D:
        return 1, SENTENCE
    if lead == 0xC2 and (data[at + 1] == 0xA0 or data[at + 1] == 0x85):
        return 2, SPACE if data[at + 1] == 0xA0 else SENTENCE
    if 0xE1 <= lead <= 0xE3:
        code = (lead & 0xF) << 12 | (data[at + 1] & 0x3F) << 6 | data[at + 2] & 0x3F
        if 0x2000 <= code <= 0x200A or code in (0x1680, 0x202F, 0x205F, 0x3000):
            return 3, SPACE
        if code in (0x2028, 0x2029):
            return 3, WIDE_SPACE if code == 0x2028 else SENTENCE
    return 0, TOUCHING


@kernel
def _runs(data: np.ndarray, bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    room = (bounds[-1] - bounds[0]) // 2 + len(bounds)
    starts, ends, gaps = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.uint8)
    count = 0
    for text in range(len(bounds) - 1):
        at, end, gap = int(bounds[text]), int(bounds[text + 1]), SENTENCE
        while at < end:
            size, kind = _space_at(data, at)
            if size:
                at, gap = at + size, kind if gap == TOUCHING else max(gap, kind, WIDE_SPACE)
                continue
            starts[count], gaps[count], limit = at, gap, min(end, at + MAX_RUN_BYTES)
            while at < limit:
                byte = data[np.uint32(at)]
                if ((byte <= 0x20) | (byte == 0xC2) | (byte >= 0xE1)) and _space_at(data, at)[0]:
                    break
                at += 1
            while at < end and data[at] & 0xC0 == 0x80:
                at += 1
            ends[count], count, gap = at, count + 1, TOUCHING
    return starts[:count], ends[:count], gaps[:count]


@kernel
def _number_spans(data: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A code for each span, equal where their 64-bit hashes are, and the first span with each code."""
    size = 2
    while size < len(starts) + len(starts) // 4 + 1:
        size *= 2
    slots, mask, count = np.zeros(size, np.uint32), np.uint64(size - 1), 0
    codes, firsts = np.empty(len(starts), np.int32), np.empty(len(starts), np.int32)
    hashes, seen = np.empty(len(starts), np.uint64), np.empty(len(starts) + 1, np.uint64)
    for span in range(len(starts)):
        hashes[span] = hash_bytes(data, starts[span], ends[span])
    for span in range(len(starts)):
        slot = hashes[span] & mask
        while slots[slot] and seen[slots[slot]] != hashes[span]:
            slot = (slot + np.uint64(1)) & mask
        if not slots[slot]:
            firsts[count], count = span, count + 1
            slots[slot], seen[count] = count, hashes[span]
        codes[span] = slots[slot] - 1
    return codes, firsts[:count]


@kernel
def _piece_bounds(
    data: np.ndarray, bounds: np.ndarray, first_cuts: np.ndarray, cuts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The number of each form's first piece, and the byte bounds of all pieces. No piece is empty."""
    first_pieces, pieces = np.empty(len(bounds), np.int32), np.empty(len(bounds) + len(cuts), np.int32)
    count = 0
    for form in range(len(bounds) - 1):
        first_pieces[form], at, end, position = count, bounds[form], bounds[form + 1], 0
        if at < end:
            pieces[count], count = at, count + 1
        for cut in range(first_cuts[form], first_cuts[form + 1]):
            while at < end and position < cuts[cut]:
                at += 1
                position += at == end or data[at] & 0xC0 != 0x80
            if at < end and at > pieces[count - 1]:
                pieces[count], count = at, count + 1
    first_pieces[-1], pieces[count] = count, bounds[-1]
    return first_pieces, pieces[: count + 1]


@kernel
def _expand(
    starts: np.ndarray,
    gaps: np.ndarray,
    rows: np.ndarray,
    first_pieces: np.ndarray,
    bounds: np.ndarray,
    piece_codes: np.ndarray,
    inner_gap: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    count = 0
    for row in rows:
        count += first_pieces[row + 1] - first_pieces[row]
    new_starts, new_ends = np.empty(count, np.int32), np.empty(count, np.int32)
    new_gaps, codes, owners = np.empty(count, np.uint8), np.empty(count, np.int32), np.empty(count, np.int32)
    count = 0
    for token in range(len(rows)):
        at, gap = starts[token], gaps[token]
        for piece in range(first_pieces[rows[token]], first_pieces[rows[token] + 1]):
            new_starts[count], new_gaps[count], codes[count] = at, gap, piece_codes[piece]
            at, gap = at + bounds[piece + 1] - bounds[piece], inner_gap
            new_ends[count], owners[count], count = at, token, count + 1
    return new_starts, new_ends, new_gaps, codes, owners


@kernel
def _char_starts(
    data: np.ndarray, starts: np.ndarray, ends: np.ndarray, lengths: np.ndarray, offsets: np.ndarray
) -> np.ndarray:
    positions = np.zeros(len(starts), np.int32)
    for sentence in range(len(offsets) - 1):
        for token in range(offsets[sentence] + 1, offsets[sentence + 1]):
            position = positions[token - 1] + lengths[token - 1]
            for at in range(ends[token - 1], starts[token]):
                position += data[at] & 0xC0 != 0x80
            positions[token] = position
    return positions
