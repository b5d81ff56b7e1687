"""Where the time goes, in this process and without Beam: by stage, by back end, and the floor."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

import persian_nlp
from benchmarks.measuring import print_table, scratch
from benchmarks.texts import Text, distinct_words, text_of
from benchmarks.workspace import ROOT, note
from persian_nlp.corpora.reading import read_chunks, read_documents
from persian_nlp.corpora.writing import open_writer
from persian_nlp.model.folder import open_model
from persian_nlp.records import Batch

_WARM_UP = ROOT / "examples" / "sample.txt"
_DEFAULT_STAGES = ("read", "tokens", "pos", "ezafe", "lemma", "write")
_BACKEND_SECONDS = 1.5


class Stopwatch(Counter[str]):
    """Seconds of processor time, by stage."""

    @contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        started = time.process_time()
        yield
        self[stage] += time.process_time() - started


def stages(words: int) -> None:
    texts = text_of(words // 4), text_of(min(words // 4, distinct_words()))
    note("timing the stages")
    columns = []
    for text in texts:
        watch = _staged(text)
        watch["default layers, in all"] = sum(watch[stage] for stage in _DEFAULT_STAGES)
        watch["floor: read, split at spaces, write"] = _floor(text)
        columns.append({stage: round(1e9 * seconds / text.words) for stage, seconds in watch.items()})
    header = "", f"{texts[0].words:,} words", f"{texts[1].words:,} words, no line repeats"
    print_table("Nanoseconds a word, by stage", header, ([s, *(c[s] for c in columns)] for s in columns[0]))


def backends(words: int) -> None:
    """Each layer alone, on text that it has not seen, in batches that double until enough time has passed."""
    documents = read_documents(text_of(min(words // 10, distinct_words())).path)
    inputs = {"pos": persian_nlp.load("fa", "tokens"), "ezafe": persian_nlp.load("fa", "pos")}
    rows = []
    for layer, option in (("pos", "tagger"), ("ezafe", "ezafe")):
        batch = inputs[layer].annotate_documents(documents)
        for backend in open_model("fa").backends(layer):
            note(f"timing --{option} {backend}")
            component = persian_nlp.load("fa", layer, **{option: backend}).components[layer]
            rows.append([f"`--{option} {backend}`", *_rate(component.annotate, batch)])
    print_table("Back ends, each layer alone", ("", "words", "words a second"), rows)


def _rate(annotate: Callable[[Batch], Batch], batch: Batch) -> tuple[int, int]:
    annotate(_sentences(batch, 0, 20))
    watch, start, size, words = Stopwatch(), 20, 250, 0
    while start < len(batch) and watch.total() < _BACKEND_SECONDS:
        piece = _sentences(batch, start, size)
        with watch.timing("annotate"):
            annotate(piece)
        start, size, words = start + size, min(2 * size, 16_000), words + piece.word_count
    return words, round(words / watch.total())


def _sentences(batch: Batch, start: int, count: int) -> Batch:
    """With dictionaries of their own, as a job's batches have."""
    return Batch.from_arrow(batch.take(np.arange(start, min(start + count, len(batch)))).to_arrow())


def _staged(text: Text) -> Stopwatch:
    annotator, watch = persian_nlp.load("fa", "pos,ezafe,lemma,parse"), Stopwatch()
    annotator.annotate_documents(read_documents(_WARM_UP))
    parser = annotator.components.pop("parse")
    with scratch() as folder, Path(folder, "part").open("wb") as file, open_writer("parquet", file) as writer:
        for documents in _timed_reading(text, watch):
            with watch.timing("tokens"):
                batch = annotator.tokenizer.tokenize(documents)
            for layer, component in annotator.components.items():
                with watch.timing(layer):
                    batch = component.annotate(batch)
            with watch.timing("write"):
                writer.write(batch)
            with watch.timing("parse, when asked for"):
                parser.annotate(batch)
    return watch


def _floor(text: Text) -> float:
    """Fills the default output's columns with no analysis: words are copied, and labels are constant."""
    watch = Stopwatch()
    with scratch() as folder, Path(folder, "part").open("wb") as file, open_writer("parquet", file) as writer:
        for documents in _timed_reading(text, watch):
            with watch.timing("rest"):
                writer.write(_unanalysed(documents))
    return watch.total()


def _unanalysed(documents: pa.Table) -> Batch:
    sentences = {name: documents[name].combine_chunks() for name in ("doc_id", "text")}
    split = pc.split_pattern(sentences["text"], " ")
    batch = Batch(split.offsets.to_numpy(), sentences | {"sent_index": pa.array(np.zeros(len(split), int))})
    forms, zeros = split.flatten().dictionary_encode(), np.zeros(batch.word_count, np.int32)
    lengths = pc.utf8_length(split.flatten()).to_numpy()
    starts = np.cumsum(lengths + 1) - lengths - 1
    starts -= starts[batch.offsets[batch.sentence_of_word]]
    return batch.with_words(
        **dict.fromkeys(("form", "norm", "lemma", "stem"), forms),
        **dict.fromkeys(("upos", "xpos", "feats"), pa.DictionaryArray.from_arrays(zeros, ["X"])),
        **dict.fromkeys(("joined", "unknown", "ezafe", "ezafe_prob"), pa.array(zeros)),
        char_start=starts,
        char_end=starts + lengths,
    )


def _timed_reading(text: Text, watch: Stopwatch) -> Iterator[pa.Table]:
    chunks = read_chunks(text.path)
    while True:
        with watch.timing("read"):
            chunk = next(chunks, None)
        if chunk is None:
            return
        yield chunk.documents
