"""The `annotate` and `convert` jobs: one output file for each split of the input."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import apache_beam as beam

from persian_nlp.beam.splits import PartWriter, SplitWork, part_name, write_part
from persian_nlp.corpora.planning import Plan
from pipelines.job import Job


@dataclass
class AnnotateJob(Job):
    """With no annotator, or one that only tokenizes, this is `convert`."""

    lang: str

    def settings(self) -> dict[str, Any]:
        return {**super().settings(), "lang": self.lang}

    def file_names(self, plan: Plan, work: SplitWork) -> list[str]:
        return [part_name(split.index, work.split_count, self.output_format) for split in plan.splits]

    def execute(self, plan: Plan, work: SplitWork, done: set[int], advance: Callable[[int], None]) -> None:
        pending = [split for split in plan.splits if split.index not in done]
        lang = self._language(plan)
        writer = PartWriter(self.output_format, plan.metadata, lang, self.settings() | {"lang": lang})
        if pending:
            write = beam.Map(write_part, work, writer)
            self.runner.run(lambda pipeline: pipeline | beam.Create(pending) | self.name >> write, advance)

    def _language(self, plan: Plan) -> str:
        """Words that are kept keep their language, which decides how CoNLL-U spells a multiword token."""
        is_default = self.tokenized == "keep" and self.lang == "fa"
        return plan.lang if is_default and plan.lang else self.lang
