"""The `evaluate` job: surveys the gold data, then scores a model or cross-validates on the workers."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from persian_nlp.annotator import Annotator
from persian_nlp.beam.scoring import ScoreCorpus, ScoreFolds, survey_gold
from persian_nlp.beam.transforms import split_bytes_for
from persian_nlp.corpora.options import ReadOptions
from persian_nlp.corpora.planning import plan_splits
from persian_nlp.corpora.storage import find_files
from persian_nlp.errors import InputError
from persian_nlp.evaluation import Scores
from persian_nlp.evaluation.cross_validation import CrossValidation
from persian_nlp.evaluation.options import EvaluationOptions
from persian_nlp.model.folder import Model
from persian_nlp.model.registry import LAYERS
from persian_nlp.options import Options
from pipelines.progress import progress_bar
from pipelines.runner import Runner


class EvaluateJob:
    def __init__(
        self, runner: Runner, inputs: Sequence[str], read_options: ReadOptions, split_bytes: int | None = None
    ) -> None:
        self.runner = runner
        runner.require_reachable(inputs)
        files = find_files(inputs, runner.storage)
        split_bytes = split_bytes or split_bytes_for(files)
        plan = plan_splits(files, read_options, runner.storage, split_bytes=split_bytes, run=runner.map)
        self.splits = runner.map(functools.partial(survey_gold, storage=runner.storage), plan.splits)
        self.sentences = sum(split.sentences for split in self.splits)
        self.labelled = [layer for layer in LAYERS if any(layer in split.layers for split in self.splits)]
        self.rejected = sum(split.rejected for split in self.splits)
        self.first_rejection = next((split.first_rejection for split in self.splits if split.rejected), None)
        if not self.sentences:
            raise InputError(self.first_rejection or f"there are no sentences in {', '.join(inputs)}")

    def score(
        self, model: Model, layers: str | None, options: Options, protocol: EvaluationOptions
    ) -> Scores:
        """Without `layers`, those that both the model and the gold data have."""
        self._check_given(protocol)
        shared = [layer for layer in self.labelled if layer in model.layers]
        if not shared and not protocol.from_text:
            raise InputError(
                f"the gold data has no labels for a layer of model {model.name}: try --from-text"
            )
        annotator = self.runner.share(Annotator(model, layers or shared, options))
        return self._collect(ScoreCorpus(self.splits, self.runner.storage, annotator, protocol))[0]

    def cross_validate(self, validation: CrossValidation) -> list[Scores]:
        """The scores of each fold."""
        self._check_given(validation.protocol)
        if self.sentences < validation.folds:
            raise InputError(f"cannot make {validation.folds} folds of {self.sentences} sentences")
        validation = replace(validation, layers=validation.layers or self.labelled)
        scores = dict(self._collect(ScoreFolds(self.splits, self.runner.storage, validation)))
        return [scores[fold] for fold in range(validation.folds)]

    def _check_given(self, protocol: EvaluationOptions) -> None:
        for name in protocol.given_names:
            if {"predicates": "roles"}.get(name, name) not in self.labelled:
                raise InputError(f"cannot give gold {name}: the gold data has no such labels")

    def _collect(self, transform: Any) -> list[Any]:
        with progress_bar("evaluate", self.sentences, 0, lambda: 0, self.runner.options.quiet) as advance:
            return self.runner.collect(lambda pipeline: pipeline | transform, advance)
