"""The `train` job: reads the corpora, counts with Beam's combiners, and learns on the driver."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, field

import click
import pyarrow as pa

from persian_nlp.beam.splits import rejected_line
from persian_nlp.beam.storage import join
from persian_nlp.corpora.chunks import Rejected
from persian_nlp.corpora.options import ReadOptions
from persian_nlp.corpora.planning import plan_splits
from persian_nlp.corpora.reading import read_split
from persian_nlp.corpora.storage import find_files
from persian_nlp.corpora.word_lists import read_word_lists
from persian_nlp.errors import InputError, UsageError
from persian_nlp.kernel_cache import announce_compiling
from persian_nlp.learning.data import Corpus, TrainingData
from persian_nlp.model.card import describe_training
from persian_nlp.model.folder import is_model_file, save_model
from persian_nlp.options import Options
from persian_nlp.records import Batch
from persian_nlp.training import train_model
from pipelines.cli import DONE, REJECTED
from pipelines.run_options import OutputOptions
from pipelines.runner import Runner

_REJECTED_FILE = "_rejected/records.jsonl"


@dataclass
class TrainJob:
    runner: Runner
    output: str
    read_options: ReadOptions
    output_options: OutputOptions
    _rejected: list[Rejected] = field(default_factory=list)

    def run(
        self,
        inputs: Sequence[str],
        word_lists: Sequence[str],
        lang: str,
        layers: str | None,
        options: Options,
    ) -> int:
        started, storage = time.perf_counter(), self.runner.storage
        earlier = self._earlier_files()
        with announce_compiling(self._say):
            data = self._read(inputs)
            data.word_lists = read_word_lists(word_lists, storage)
            card = describe_training(data)
            self._say("\n  ".join(["Training on", *card["data"]]))
            model = train_model(data, lang, layers, options, self._say)
        model.card = card
        save_model(model, self.output, storage.publish)
        storage.delete(join(self.output, name) for name in earlier - set(model.files()))
        learned = ", ".join(["tokens", *model.layers])
        self._say(f"Done in {time.perf_counter() - started:.0f} s. The model in {self.output} has {learned}")
        if not self._rejected:
            return DONE
        storage.publish(join(self.output, _REJECTED_FILE), b"".join(map(rejected_line, self._rejected)))
        self._say(f"Set aside {len(self._rejected):,} bad records in {_REJECTED_FILE}: {self._rejected[0]}")
        return REJECTED

    def _earlier_files(self) -> set[str]:
        """The files of the model that this one replaces. Checked first, since training takes long."""
        present = set(self.runner.storage.sizes(self.output))
        if present and not self.output_options.overwrite:
            raise UsageError(f"{self.output} is not empty: choose another folder, or pass --overwrite")
        self.runner.storage.publish(probe := join(self.output, "_writable"), b"")
        self.runner.storage.delete([probe])
        self.runner.storage.prune(self.output)
        return {name for name in present if is_model_file(name) or name == _REJECTED_FILE}

    def _read(self, inputs: Sequence[str]) -> TrainingData:
        """Each input is one corpus, with conventions of its own."""
        storage, corpora, documents = self.runner.storage, [], []
        for name in inputs:
            splits = plan_splits(find_files([name], storage), self.read_options, storage).splits
            sentences = []
            for chunk in (chunk for split in splits for chunk in read_split(split, storage)):
                if chunk.rejected and self.output_options.strict:
                    raise InputError(str(chunk.rejected[0]))
                self._rejected += chunk.rejected
                sentences += [chunk.sentences] if chunk.sentences else []
                documents += [chunk.documents.select(["doc_id", "text"])] if chunk.documents else []
            if sentences:
                short_name = "/".join(name.rstrip("/").split("/")[-2:])
                corpora.append(Corpus(short_name, Batch.from_arrow(pa.concat_tables(sentences))))
        if not corpora and not documents:
            cause = f": {self._rejected[0]}" if self._rejected else ""
            raise InputError(f"there is nothing to train on in {', '.join(inputs)}{cause}")
        raw = pa.concat_tables(documents) if documents else None
        return TrainingData(corpora, raw, summation=self.runner.summation)

    def _say(self, line: str) -> None:
        if not self.runner.options.quiet:
            click.echo(line, err=True)
