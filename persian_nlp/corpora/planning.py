"""Surveys the input, and divides it into splits that workers can read without knowing of each other."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import pyarrow as pa

from persian_nlp.corpora.detection import identify
from persian_nlp.corpora.fields import add_fields, settle
from persian_nlp.corpora.identity import GivenIds, repeats, unique_names
from persian_nlp.corpora.options import ReadOptions
from persian_nlp.corpora.reader import Span
from persian_nlp.corpora.readers import READERS
from persian_nlp.corpora.sources import Opener, Source, compression_of, damage_reported
from persian_nlp.corpora.storage import InputFile, LocalStorage, Storage
from persian_nlp.errors import InputError

SPLIT_BYTES = 32 << 20
# Opening a file costs about as much as reading this many bytes, so a pack of tiny files is not endless.
_OPENING_BYTES = 2 << 10
# What lies beside a corpus and is not part of it.
_COMPANION = re.compile(
    r"(?:^|/)(?:(?:README|LICEN[SC]E|CONTENTS|TERMS)\b[^/]*|cats\.txt|stats\.xml|[^/]*\.dtd|standard-spelling\.xml[^/]*)$",
    re.I,
)
_LITTER = re.compile(r"(?:^|/)(?:Thumbs\.db|desktop\.ini)$", re.I)
_NO_FIELDS = pa.schema([])

Item = TypeVar("Item")


@dataclass(frozen=True)
class Split:
    index: int
    parts: tuple[tuple[Source, Span], ...]
    options: ReadOptions
    metadata: pa.Schema

    @property
    def size(self) -> int:
        return sum(span.size for _, span in self.parts)


@dataclass(frozen=True)
class Plan:
    splits: list[Split]  # in the input's order
    metadata: pa.Schema  # the input's own columns, the same in every split
    skipped: list[str]  # files such as a corpus's README

    @property
    def size(self) -> int:
        return sum(split.size for split in self.splits)

    @property
    def lang(self) -> str | None:
        """The language that all the input states, as earlier output in Parquet or Avro does."""
        stated = {source.facts.get("lang") for split in self.splits for source, _ in split.parts}
        return stated.pop() if len(stated) == 1 else None


@dataclass
class _Survey:
    source: Source
    spans: list[Span]
    fields: dict[str, pa.DataType] = field(default_factory=dict)
    given_ids: GivenIds = field(default_factory=GivenIds)
    named: bool = False


def plan_splits(
    files: Sequence[InputFile],
    options: ReadOptions | None = None,
    storage: Storage | None = None,
    *,
    split_bytes: int = SPLIT_BYTES,
    run: Callable[[Callable[[Any], Any], list[Any]], Iterable[Any]] = map,
) -> Plan:
    """`run` maps the survey over packs of files, in order. Only it reads them, and it may do so elsewhere.

    A file that cannot be read at all becomes one rejected record. If no file can, InputError is raised.
    """
    options = options or ReadOptions()
    survey = partial(_survey_files, options=options, storage=storage or LocalStorage(), size=split_bytes)
    packs = list(_packed(files, lambda file: file.size, max(split_bytes // 4, 1)))
    surveys, skipped = _without_companions([found for pack in run(survey, packs) for found in pack])
    faulty = [found.source for found in surveys if found.source.fault]
    if faulty and len(faulty) == len(surveys):
        others = f" (and {len(faulty) - 1} more files cannot be read)" if faulty[1:] else ""
        raise InputError(f"{faulty[0].name}: {faulty[0].fault}{others}")
    fields: dict[str, pa.DataType] = {}
    for found in surveys:
        add_fields(fields, found.fields.items())
    metadata = pa.schema([(name, settle(kind)) for name, kind in fields.items()])
    # Input with no rows still has a split, so that the output has a file with the schema.
    parts = list(_packed(_with_unique_ids(surveys), lambda part: part[1].size, split_bytes)) or [[]]
    return Plan([Split(i, tuple(pack), options, metadata) for i, pack in enumerate(parts)], metadata, skipped)


def _packed(items: Iterable[Item], size_of: Callable[[Item], int], size: int) -> Iterator[list[Item]]:
    pack: list[Item] = []
    total = 0
    for item in items:
        own = max(size_of(item), min(_OPENING_BYTES, size // 4096))
        if pack and total + own > size:
            yield pack
            pack, total = [], 0
        pack.append(item)
        total += own
    if pack:
        yield pack


def _survey_files(
    files: Sequence[InputFile], options: ReadOptions, storage: Storage, size: int
) -> list[_Survey]:
    with closing(Opener(storage)) as opener:
        return [
            found
            for file in files
            for found in _survey(Source(file.path, file.name, file.size), file.named, options, opener, size)
        ]


def _survey(source: Source, named: bool, options: ReadOptions, opener: Opener, size: int) -> list[_Survey]:
    """One for a file, and one for each member of an archive."""
    try:
        with opener.stored(source) as file, damage_reported():
            compression = compression_of(file.read(16))
        if compression == "zip" and source.member is None:
            members = opener.members(source)
            return [found for member in members for found in _survey(member, False, options, opener, size)]
        if compression not in (None, "zip"):
            source = replace(source, compression=compression)
        source, head = identify(source, options, opener)
        reader = READERS[source.format](source, options, opener, _NO_FIELDS)
        spans = reader.survey(head, size)
    except InputError as error:
        return [_Survey(replace(source, fault=str(error)), [Span()], named=named)]
    source = replace(source, facts=reader.facts) if reader.facts else source
    return [_Survey(source, spans, reader.fields, reader.given_ids, named)]


def _without_companions(surveys: list[_Survey]) -> tuple[list[_Survey], list[str]]:
    """Among plain text a README is a text like any other. Beside any other format it is not input."""
    others = (found.source.name for found in surveys if found.source.format != "text")
    patterns = [_LITTER] if all(map(_COMPANION.search, others)) else [_LITTER, _COMPANION]
    kept, skipped = [], []
    for found in surveys:
        if not found.named and any(pattern.search(found.source.name) for pattern in patterns):
            skipped.append(found.source.name)
        else:
            kept.append(found)
    return kept, skipped


def _with_unique_ids(surveys: Sequence[_Survey]) -> Iterator[tuple[Source, Span]]:
    given = [found.given_ids for found in surveys]
    names = unique_names([found.source.name for found in surveys], given)
    for found, name, copies in zip(surveys, names, repeats(given), strict=True):
        source = found.source if name == found.source.name else replace(found.source, name=name)
        offsets = list(copies)
        for span in found.spans:
            if copies:
                end = len(offsets) if span.end is None else bisect_left(offsets, span.end)
                span = replace(
                    span, copies={at: copies[at] for at in offsets[bisect_left(offsets, span.start) : end]}
                )
            yield source, span
