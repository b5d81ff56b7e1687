"""The `normalize` job: the input's documents with their text cleaned, one output file for each split."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import apache_beam as beam

from persian_nlp.beam.edition import Cleaning, TextWriter
from persian_nlp.beam.splits import PartWriter, SplitWork, write_part
from persian_nlp.corpora.planning import Plan
from pipelines.annotate import AnnotateJob


@dataclass
class NormalizeJob(AnnotateJob):
    def execute(self, plan: Plan, work: SplitWork, done: set[int], advance: Callable[[int], None]) -> None:
        assert work.analysis.annotator
        pending = [split for split in plan.splits if split.index not in done]
        if pending:
            write = beam.Map(
                write_part, replace(work, analysis=Cleaning(work.analysis.annotator)), self._writer(plan)
            )
            self.runner.run(lambda pipeline: pipeline | beam.Create(pending) | self.name >> write, advance)

    def _writer(self, plan: Plan) -> PartWriter:
        arguments = (self.output_format, plan.metadata, self.lang, self.settings())
        if self.output_format == "txt":
            return TextWriter(
                *arguments, ending="\n\n" if self.read_options.document == "paragraph" else "\n"
            )
        return PartWriter(*arguments)
