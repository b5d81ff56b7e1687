"""Read, annotate and write corpora inside your own pipeline. An element is a batch, never a sentence."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import apache_beam as beam
import pyarrow as pa

from persian_nlp.annotator import Annotator
from persian_nlp.beam import activity
from persian_nlp.beam.gathering import GatherAll
from persian_nlp.beam.models import SharedAnnotator
from persian_nlp.beam.output import SUCCESS, UNFINISHED
from persian_nlp.beam.splits import Analysis, PartWriter, part_name, pieces_of, rejected_in, rejected_line
from persian_nlp.beam.storage import BeamStorage, draft_in, join
from persian_nlp.corpora.options import OUTPUT_FORMATS, ReadOptions
from persian_nlp.corpora.planning import Plan, plan_splits
from persian_nlp.corpora.reading import read_split
from persian_nlp.corpora.storage import InputFile, find_files
from persian_nlp.errors import InputError, PersianNlpError, UsageError
from persian_nlp.model.folder import open_model
from persian_nlp.options import Options
from persian_nlp.records import SCHEMA, Batch

Location = str | os.PathLike[str]

_SMALLEST_SPLIT, LARGEST_SPLIT = 2 << 20, 128 << 20
_MOST_LANES = 1024


def split_bytes_for(files: Sequence[InputFile], largest: int = LARGEST_SPLIT) -> int:
    """From the input's size alone, so that a job can resume with another number of workers."""
    return min(max(sum(file.size for file in files) // 128, _SMALLEST_SPLIT), largest)


class ReadCorpus(beam.PTransform):
    """From files, folders or globs to Arrow tables of raw documents, and `Batch`es of tokenized sentences.

    A bad record fails the pipeline, unless `rejected` names a folder to set it aside in. `read_options` are
    the fields of `ReadOptions`. Only names and sizes are read when the pipeline is built.
    """

    def __init__(
        self,
        inputs: Location | Sequence[Location] | Plan,
        *,
        rejected: Location | None = None,
        split_bytes: int | None = None,
        **read_options: Any,
    ) -> None:
        super().__init__()
        self._inputs: Sequence[Location] | Plan = (
            [inputs] if isinstance(inputs, str | os.PathLike) else inputs
        )
        self._rejected = rejected and os.fspath(rejected)
        self._split_bytes = split_bytes
        self._options = ReadOptions(**read_options)

    def expand(self, begin: beam.pvalue.PBegin) -> beam.PCollection:
        storage = _storage_of(begin.pipeline)
        if isinstance(self._inputs, Plan):
            splits = begin | beam.Create(self._inputs.splits)
        else:
            splits = self._planned(begin, find_files(self._inputs, storage), storage)
        return splits | beam.FlatMap(_read, storage, self._rejected).with_output_types(Any)

    def _planned(self, begin: Any, files: list[InputFile], storage: BeamStorage) -> beam.PCollection:
        split_bytes = self._split_bytes or split_bytes_for(files)
        lanes = min(sum(file.size for file in files) // split_bytes + 1, _MOST_LANES)
        plan = beam.FlatMap(_plan, self._options, storage, split_bytes, lanes)
        keyed = begin | "Files" >> beam.Create([files]) | plan
        # Dask ignores Reshuffle, and groups into as many partitions as it was given.
        openers = begin | "Lanes" >> beam.Create([(lane, None) for lane in range(lanes)])
        return (keyed, openers) | beam.Flatten() | beam.GroupByKey() | beam.FlatMapTuple(_splits_in_lane)


def _plan(
    files: Any, options: ReadOptions, storage: BeamStorage, split_bytes: int, lanes: int
) -> list[tuple[int, Any]]:
    with ThreadPoolExecutor() as pool:
        plan = plan_splits(files, options, storage, split_bytes=split_bytes, run=pool.map)
    return [(split.index % lanes, split) for split in plan.splits]


def _splits_in_lane(_: int, splits: Iterable[Any]) -> list[Any]:
    return [split for split in splits if split is not None]


def _read(split: Any, storage: BeamStorage, rejected: str | None) -> Iterator[Any]:
    for number, chunk in enumerate(read_split(split, storage)):
        with activity.working() as advance:
            if chunk.rejected and not rejected:
                raise InputError(str(rejected_in(chunk)[0]))
            if chunk.rejected and rejected:
                lines = b"".join(map(rejected_line, rejected_in(chunk)))
                storage.publish(join(rejected, f"records-{split.index:05}-{number:05}.jsonl"), lines)
            advance(chunk.size)
        yield from pieces_of(chunk)


class ToDocuments(beam.PTransform):
    """From texts, or (id, text) pairs, to tables of documents. A bare text is named by its hash."""

    def __init__(self, batch_characters: int = 1_000_000) -> None:
        super().__init__()
        self._size = batch_characters

    def expand(self, texts: beam.PCollection) -> beam.PCollection:
        batches = beam.BatchElements(self._size, self._size, element_size_fn=_length, record_metrics=False)
        return texts | beam.Map(_named) | batches | beam.Map(_document_table)


def _named(text: Any) -> Any:
    return (hashlib.sha256(text.encode()).hexdigest()[:16], text) if isinstance(text, str) else text


def _length(named: tuple[Any, str]) -> int:
    return len(named[1]) + 1


def _document_table(named: Any) -> Any:
    return pa.table({"doc_id": [str(name) for name, _ in named], "text": [text for _, text in named]})


class Annotate(beam.PTransform):
    """From tables of `doc_id` and `text`, tables of earlier output, or `Batch`es, to annotated `Batch`es.

    The arguments are those of `persian_nlp.load`. A model folder must be where the workers can read it.
    """

    def __init__(
        self,
        model: Location | SharedAnnotator = "fa",
        layers: str | Sequence[str] | None = None,
        **options: Any,
    ) -> None:
        super().__init__()
        self._model, self._layers, self._options = model, layers, Options(**options)

    def expand(self, pieces: beam.PCollection) -> beam.PCollection:
        shared = self._model
        if not isinstance(shared, SharedAnnotator):
            storage = _storage_of(pieces.pipeline)
            model = open_model(os.fspath(shared), storage.read)
            shared = SharedAnnotator.of(Annotator(model, self._layers, self._options), storage)
        return pieces | beam.FlatMap(_annotate, Analysis(shared))


def _annotate(piece: Any, analysis: Analysis) -> Iterator[Any]:
    if not isinstance(piece, Batch | pa.Table | pa.RecordBatch):
        raise TypeError(f"Annotate takes batches, not {type(piece).__name__}: put ToDocuments() before it")
    if not isinstance(piece, Batch):
        piece = Batch.from_arrow(piece) if "form" in piece.schema.names else pa.table(piece)
    return analysis(piece)


class WriteCorpus(beam.PTransform):
    """Writes `Batch`es to `part-*` files of an empty folder, and then `_SUCCESS`. Gives the files' paths.

    A PCollection has no order, so the parts are put in the order of their first `doc_id`.
    """

    def __init__(self, folder: Location, output_format: str = "parquet", *, lang: str = "fa") -> None:
        super().__init__()
        if output_format not in OUTPUT_FORMATS:
            raise UsageError(f"unknown format {output_format!r}: choose from {', '.join(OUTPUT_FORMATS)}")
        self._folder, self._format, self._lang = os.fspath(folder), output_format, lang

    def expand(self, batches: beam.PCollection) -> beam.PCollection:
        storage = _storage_of(batches.pipeline)
        if any(not name.startswith(("_", ".")) or name == SUCCESS for name in storage.sizes(self._folder)):
            raise PersianNlpError(f"{self._folder} is not empty: choose another folder")
        # Only the drafts of attempts that the runner kept reach the last step, so a retry doubles no row.
        drafts = batches | beam.Map(_write_draft, self._folder, self._format, self._lang, storage)
        return drafts | GatherAll() | beam.FlatMap(_publish_drafts, self._folder, self._format, storage)


def _write_draft(batch: Any, folder: str, output_format: str, lang: str, storage: BeamStorage) -> Any:
    own = [(name, column.type) for name, column in batch.sentences.items() if name not in SCHEMA.names]
    draft = draft_in(join(folder, UNFINISHED))
    with storage.create(draft) as file:
        PartWriter(output_format, pa.schema(own), lang, {})([batch], file)
    first = [batch.sentences[name][0].as_py() for name in ("doc_id", "sent_index")] if len(batch) else []
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), " ".join(map(str, first))), draft


def _publish_drafts(drafts: Any, folder: str, output_format: str, storage: BeamStorage) -> list[str]:
    parts = [join(folder, part_name(number, len(drafts), output_format)) for number in range(len(drafts))]
    for (_, draft), part in zip(sorted(drafts), parts, strict=True):
        try:
            storage.rename(draft, part)
        except OSError:
            if not storage.exists(part):  # else an earlier attempt at this step moved it
                raise
    storage.clear(join(folder, UNFINISHED))
    storage.publish(join(folder, SUCCESS), b"")
    return parts


def _storage_of(pipeline: beam.Pipeline) -> BeamStorage:
    return BeamStorage.for_runner(pipeline.runner, pipeline.options)
