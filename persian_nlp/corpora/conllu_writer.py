"""Writes CoNLL-U, and the two layouts for semantic roles that are built like it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from urllib.parse import quote

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.corpora import conllu_misc as misc
from persian_nlp.corpora.conllu_layout import (
    MAY_NEED_CLEANING,
    PLAIN,
    Layout,
    clean,
    json_comment,
    patched,
    strings,
)
from persian_nlp.corpora.fields import Row
from persian_nlp.corpora.propositions import proposition_cells, write_conll2009
from persian_nlp.corpora.writer import Writer, compacted, rewrite_values
from persian_nlp.errors import UsageError
from persian_nlp.records import SPARSE_COLUMNS, Batch, codes_of

_SENTENCE_ID = re.compile(r"^# *sent_id *=", re.M)
_NOT_IN_IDS = re.compile(r"[^ء-يپچژکگی۰-۹]+")
_NO_SPACE = "SpaceAfter=No"


def _join(*parts: Any) -> pa.Array:
    """Concatenate element by element. A null part makes the result null."""
    return pc.binary_join_element_wise(*parts, "")


def _require_words(batch: Batch) -> None:
    if not np.diff(batch.offsets).all():
        raise UsageError("this output format has a line for each word: tokenize the text first")


class ConlluWriter(Writer):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        # What a reader would assume of the next sentence, if no comment told it otherwise.
        self._doc_id: str | None = None
        self._sent_index = 0
        self._layers: list[str] | None = None

    def write(self, batch: Batch) -> None:
        if not len(batch):
            return
        _require_words(batch)
        batch, further = self.take_further_cells(batch)
        batch = replace(batch, words={name: compacted(column) for name, column in batch.words.items()})
        comments = batch.sentences.get("comments", pa.nulls(len(batch)))
        verbatim = comments.is_valid().to_numpy(zero_copy_only=False)
        layout = Layout(batch, verbatim, restores_words=self.lang == "ar")
        annotated = _annotated_layers(batch)
        lines = pa.ListArray.from_arrays(batch.offsets, self._word_lines(batch, layout, annotated, further))
        if self._layers is None:
            self._layers = _evident_layers(batch) if verbatim[0] else []
        headers = pa.array(self._headers(batch, layout, comments.to_pylist(), annotated), pa.string())
        self.write_strings(_join(headers, pc.binary_join(lines, ""), "\n"))

    def take_further_cells(self, batch: Batch) -> tuple[Batch, list[pa.Array]]:
        """The cells after the tenth, and the batch without the layers that they hold."""
        return batch, []

    def _word_lines(
        self, batch: Batch, layout: Layout, annotated: dict[str, np.ndarray], further: list[pa.Array]
    ) -> pa.Array:
        numbers = pa.array(np.arange(batch.word_count) - batch.offsets[batch.sentence_of_word] + 1).cast(
            pa.string()
        )
        firsts, lasts, surfaces = layout.multiword_tokens()
        no_space = ~layout.space_after & ~layout.joined
        no_space[firsts] = False
        heads = batch.words["head"].cast(pa.string()).fill_null("_") if "head" in batch.words else "_"
        cells = [numbers, layout.forms, _cells(batch, "lemma", spaces=True)]
        cells += [*(_cells(batch, name) for name in ("upos", "xpos", "feats")), heads]
        cells += [
            _cells(batch, "deprel"),
            _cells(batch, "deps"),
            _misc(batch, layout.forms, no_space, annotated),
        ]
        lines = pc.binary_join_element_wise(*cells, *further, "\t")

        notes = pc.if_else(layout.space_after[lasts], "_", _NO_SPACE)
        ranges = _join(
            numbers.take(firsts), "-", numbers.take(lasts), "\t", surfaces, "\t_" * 7 + "\t", notes, "\n"
        )
        which = np.full(batch.word_count, len(firsts))
        which[firsts] = np.arange(len(firsts))
        above = pa.concat_arrays([ranges, pa.array([""])]).take(which)
        extra_above, extra_below = _extra_lines(batch)
        ends = patched(pa.repeat("\n", batch.word_count), extra_below)
        return _join(patched(above, extra_above), lines, ends)

    def _headers(
        self, batch: Batch, layout: Layout, comments: list[list[str] | None], annotated: dict[str, np.ndarray]
    ) -> Iterator[str]:
        structures = {name: batch.sentences[name].to_pylist() for name in misc.STRUCTURES if batch.has(name)}
        fields = {name: column.to_pylist() for name, column in self.own_fields(batch).items()}
        layers = {name: has.tolist() for name, has in annotated.items()}
        places = zip(
            batch.sentences["doc_id"].to_pylist(), batch.sentences["sent_index"].to_pylist(), strict=True
        )
        for sentence, (doc_id, sent_index) in enumerate(places):
            given = "".join(f"#{_one_line(line).removeprefix('#')}\n" for line in comments[sentence] or ())
            header, own = self._place(given, doc_id, sent_index)
            if not given or not _SENTENCE_ID.search(given):
                header += f"# sent_id = {_in_an_id(doc_id)}-{sent_index}\n"
            if not given or not misc.TEXT.search(given):
                text = layout.texts[sentence]
                header += f"# text = {text if comments[sentence] is None else clean(text)}\n"
            if sentence in layout.exact and misc.EXACT_COMMENT not in given:
                header += layout.exact[sentence] + "\n"
            if (present := [name for name, has in layers.items() if has[sentence]]) != self._layers:
                own["layers"] = self._layers = present
            if metadata := {
                name: value for name, values in fields.items() if (value := values[sentence]) is not None
            }:
                own["metadata"] = metadata
            own |= {
                name: value for name, values in structures.items() if (value := values[sentence]) is not None
            }
            yield header + json_comment(misc.OWN_COMMENT, own) + "\n" if own else header

    def _place(self, comments: str, doc_id: str, sent_index: int) -> tuple[str, Row]:
        """The comments, opening a document where one starts, and what a reader must be told besides."""
        if opening := misc.NEW_DOCUMENT.search(comments):
            self._doc_id, self._sent_index = (opening[1] or "").strip(), 0
        elif doc_id != self._doc_id:
            self._doc_id, self._sent_index = clean(doc_id), 0
            comments = f"# newdoc id = {self._doc_id}\n{comments}"
        own: Row = {} if doc_id == self._doc_id else {"doc_id": doc_id}
        own |= {} if sent_index == self._sent_index else {"sent_index": sent_index}
        self._doc_id, self._sent_index = doc_id, sent_index + 1
        return comments, own


class PropositionsWriter(ConlluWriter):
    def take_further_cells(self, batch: Batch) -> tuple[Batch, list[pa.Array]]:
        return batch.without("sense", "roles"), [pa.array(proposition_cells(batch), pa.string())]


class Conll2009Writer(Writer):
    def write(self, batch: Batch) -> None:
        _require_words(batch)
        cleaned = {
            name: rewrite_values(strings(batch, name), MAY_NEED_CLEANING, clean) for name in ("form", "lemma")
        }
        self.file.write(write_conll2009(batch.with_words(**cleaned)).encode())


def _in_an_id(name: str) -> str:
    """A sent_id may hold no space and no slash."""
    return _NOT_IN_IDS.sub(lambda part: quote(part[0], ":#@"), name)


def _one_line(line: str) -> str:
    return unicodedata.normalize("NFC", line.replace("\n", " ").replace("\r", " "))


def _cells(batch: Batch, name: str, *, spaces: bool = False) -> pa.Array | str:
    if name not in batch.words:
        return "_"
    codes, values = batch.strings(name)
    if spaces:
        values = rewrite_values(values, MAY_NEED_CLEANING, clean)
    else:
        values = rewrite_values(values, f"^$|[^{PLAIN}]", lambda value: clean(value).replace(" ", "_"))
    return pa.concat_arrays([values, pa.array(["_"])]).take(np.where(codes < 0, len(values), codes))


def _annotated_layers(batch: Batch) -> dict[str, np.ndarray]:
    """For each layer in which silence is a value, the sentences that have it."""
    annotated = {}
    for name in filter(batch.words.__contains__, misc.SILENT_LAYERS):
        known = batch.words[name].is_valid().to_numpy(zero_copy_only=False) | (name in SPARSE_COLUMNS)
        combine = np.logical_and if name == "norm" else np.logical_or
        annotated[name] = combine.reduceat(known, batch.offsets[:-1])
    return annotated


def _evident_layers(batch: Batch) -> list[str]:
    """What a reader infers without a declaration, so that a treebank comes out as it went in."""
    shown = {
        "ezafe": (batch.numbers("ezafe") > 0).any(),
        "feats": any(value != "_" for value in batch.strings("feats")[1].to_pylist()),
    }
    return [name for name, is_shown in shown.items() if is_shown]


def _misc(batch: Batch, forms: pa.Array, no_space: np.ndarray, annotated: dict[str, np.ndarray]) -> pa.Array:
    """Each item starts with a bar, and the first bar is cut off at the end."""
    items = [
        _items(batch, name, key, forms, annotated.get(name))
        for name, key in misc.MISC_KEYS.items()
        if batch.has(name)
    ]
    if batch.has("misc"):
        items.append(_join("|", rewrite_values(strings(batch, "misc"), MAY_NEED_CLEANING, clean)))
    items.append(pc.if_else(no_space, f"|{_NO_SPACE}", ""))
    joined = pc.binary_join_element_wise(*items, "", null_handling="replace")
    return pc.if_else(pc.equal(joined, ""), "_", pc.binary_replace_slice(joined, 0, 1, ""))


def _items(batch: Batch, name: str, key: str, forms: pa.Array, annotated: np.ndarray | None) -> pa.Array:
    column = batch.words[name]
    if annotated is not None and name in misc.FLAGS:
        flags = np.where(annotated[batch.sentence_of_word], batch.numbers(name, 2), 0)
        return pa.array(["", f"|{key}=Yes", f"|{key}={misc.NOT_KNOWN}"]).take(flags)
    if not pa.types.is_dictionary(column.type):
        return _join(f"|{key}=", column.cast(pa.string()))
    escaped = rewrite_values(
        column.dictionary, rf"[\\|]|[^{PLAIN}]", lambda value: _one_line(misc.escape(value))
    )
    codes = codes_of(column)
    silent = codes < 0
    if name == "norm":
        silent |= pc.equal(strings(batch, name), forms).fill_null(True).to_numpy(zero_copy_only=False)
    return _join(f"|{key}=", escaped).take(pa.array(codes, mask=silent))


def _extra_lines(batch: Batch) -> tuple[dict[int, str], dict[int, str]]:
    """By word, the source's own lines above it, and below it if it ends a sentence."""
    above: dict[int, str] = {}
    below: dict[int, str] = {}
    sentences = batch.sentences["extra_lines"].to_pylist() if batch.has("extra_lines") else []
    for start, end, extras in zip(
        batch.offsets[:-1].tolist(), batch.offsets[1:].tolist(), sentences, strict=False
    ):
        for extra in extras or ():
            word, line = start + extra["after"], _one_line(extra["line"]) + "\n"
            if word < end:
                above[word] = above.get(word, "") + line
            else:
                below[end - 1] = below.get(end - 1, "\n") + line
    return above, below
