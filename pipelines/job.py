"""What `annotate`, `convert` and `count` share: plan, claim the output, skip finished splits, report."""

from __future__ import annotations

import functools
import hashlib
import json
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from os.path import dirname, isfile
from typing import Any, ClassVar

import click

from persian_nlp import __version__
from persian_nlp.annotator import Annotator
from persian_nlp.beam.models import user_words
from persian_nlp.beam.output import MANIFEST, SUCCESS, UNFINISHED, OutputFolder, Receipt, totals
from persian_nlp.beam.splits import Analysis, SplitWork
from persian_nlp.beam.storage import join
from persian_nlp.beam.transforms import LARGEST_SPLIT, split_bytes_for
from persian_nlp.corpora.options import ReadOptions
from persian_nlp.corpora.planning import Plan, plan_splits
from persian_nlp.corpora.storage import InputFile, find_files
from persian_nlp.errors import InputError, PersianNlpError, UsageError
from persian_nlp.records import SCHEMA_VERSION
from pipelines.cli import DONE, REJECTED
from pipelines.progress import progress_bar, summary
from pipelines.run_options import OutputOptions, RunOptions
from pipelines.runner import Runner


def runner_for(output: str, options: RunOptions, beam_args: Sequence[str]) -> Runner:
    if not output.strip():
        raise UsageError("--output is empty")
    return Runner(options, beam_args, scratch=join(output, UNFINISHED))


@dataclass
class Job:
    """A subclass says which files it writes, and runs the pipeline that writes them."""

    name: str
    runner: Runner
    inputs: Sequence[str]
    output: str
    read_options: ReadOptions
    output_options: OutputOptions
    annotator: Annotator | None
    tokenized: str
    output_format: str

    largest_split: ClassVar[int] = LARGEST_SPLIT

    def settings(self) -> dict[str, Any]:
        """Everything but the input that decides the output."""
        settings = {
            "job": self.name,
            "version": __version__,
            "schema_version": SCHEMA_VERSION,
            "format": self.output_format,
            "read_options": asdict(self.read_options),
        }
        if annotator := self.annotator:
            model = {"lang": annotator.model.lang, "sha256": annotator.model.fingerprint}
            settings |= {"model": model, "layers": annotator.layers, "options": asdict(annotator.options)}
            if files := user_words(annotator):
                settings["user_words_sha256"] = [hashlib.sha256(content).hexdigest() for content in files]
        return settings

    def file_names(self, plan: Plan, work: SplitWork) -> list[str]:
        raise NotImplementedError

    def execute(self, plan: Plan, work: SplitWork, done: set[int], advance: Callable[[int], None]) -> None:
        raise NotImplementedError

    def run(self) -> int:
        """Do what is left of the job, and return its exit status."""
        started, chosen = time.monotonic(), self.output_options
        files = self._input_files()
        split_bytes = chosen.split_bytes or split_bytes_for(files, self.largest_split)
        folder = OutputFolder(self.output, self._fingerprint(files, split_bytes), self.runner.storage)
        folder.check(chosen.overwrite)
        was_complete = folder.is_complete()
        if was_complete and not chosen.overwrite:
            return self._conclude(folder.report(), None)

        plan = plan_splits(
            files, self.read_options, folder.storage, split_bytes=split_bytes, run=self.runner.map
        )
        analysis = Analysis(self.runner.share(self.annotator) if self.annotator else None, self.tokenized)
        work = SplitWork(folder, analysis, len(plan.splits), chosen.strict)
        names = self.file_names(plan, work)
        if was_complete:
            folder.discard()
        folder.claim([*names, *(work.rejected_name(split.index) for split in plan.splits)], self.settings())

        resumed = folder.receipts()
        self._refuse_rejections(totals(list(resumed.values())))
        receipts = self._complete_splits(plan, work, set(resumed))
        sizes = {"input_files": len(files), "splits": len(plan.splits), "output_files": len(names)}
        report = {**totals(receipts), **sizes, "skipped_files": plan.skipped, **self.settings()}
        folder.complete(receipts, report)
        return self._conclude(report, time.monotonic() - started, len(resumed))

    def _input_files(self) -> list[InputFile]:
        self.runner.require_reachable([*self.inputs, self.output])
        storage = self.runner.storage
        output = join(storage.canonical(self.output), "")
        if isfile(output[:-1]):
            raise UsageError(f"--output must be a folder, and {self.output} is a file")
        for given in self.inputs:
            if join(storage.canonical(given), "").startswith(output):
                raise UsageError(f"the input {given} is in the output folder: choose another --output")
        # The output may lie in an input folder, and a resumed job must not read it.
        is_output = functools.cache(lambda folder: join(storage.canonical(folder), "").startswith(output))
        files = [file for file in find_files(self.inputs, storage) if not is_output(dirname(file.path))]
        if not files:
            raise InputError(f"the input has no files outside the output folder {self.output}")
        for folder in {dirname(file.path) for file in files if "/part-00000." in file.path}:
            if storage.exists(join(folder, MANIFEST)) and not storage.exists(join(folder, SUCCESS)):
                raise InputError(f"{folder} is the output of an unfinished job: run that job again first")
        return files

    def _fingerprint(self, files: Sequence[InputFile], split_bytes: int) -> str:
        inputs = [(file.path, file.name, file.size, file.modified) for file in files]
        return hashlib.sha256(json.dumps([self.settings(), split_bytes, inputs]).encode()).hexdigest()

    def _complete_splits(self, plan: Plan, work: SplitWork, done: set[int]) -> list[Receipt]:
        sizes = {split.index: split.size for split in plan.splits}

        def finished() -> int:
            return sum(sizes[split] for split in done | work.folder.finished_splits())

        position = sum(sizes[split] for split in done)
        with progress_bar(
            self.name, sum(sizes.values()), position, finished, self.runner.options.quiet
        ) as advance:
            self.execute(plan, work, done, advance)
        receipts = work.folder.receipts()
        if len(receipts) < len(sizes):
            raise PersianNlpError(
                f"{len(sizes) - len(receipts)} of {len(sizes)} splits did not reach {self.output}: "
                "it must be on storage that the workers and this machine share"
            )
        return [receipts[split] for split in sizes]

    def _refuse_rejections(self, report: dict[str, Any]) -> None:
        """An earlier run without --strict may have set records aside."""
        if self.output_options.strict and report["rejected"]:
            raise InputError(report["first_rejection"])

    def _conclude(self, report: dict[str, Any], seconds: float | None, resumed: int = 0) -> int:
        self._refuse_rejections(report)
        if not self.runner.options.quiet:
            click.echo(summary(report, self.output, seconds, resumed), err=True)
        return REJECTED if report["rejected"] else DONE
