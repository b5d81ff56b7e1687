"""How a job runs, as opposed to what it computes. Light enough for `--help`."""

import contextlib
import logging
import os
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

from persian_nlp.option_fields import check_options, option


@dataclass(frozen=True)
class RunOptions:
    workers: int | None = option(None, "Workers on this machine. Default: one for each core.", minimum=1)
    quiet: bool = option(False, "Print nothing but errors.")
    verbose: bool = option(False, "Show Beam's own log.")

    def __post_init__(self) -> None:
        check_options(self)

    @property
    def worker_count(self) -> int:
        allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.workers or allowed or 1

    @contextlib.contextmanager
    def beam_log(self) -> Iterator[None]:
        """Silence Beam unless `verbose`. It logs to the root logger too, and logs errors that it raises."""
        if self.verbose:
            logging.basicConfig(level=logging.INFO)
            yield
            return
        disabled = logging.root.manager.disable
        logging.disable(logging.CRITICAL)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield
        finally:
            logging.disable(disabled)


@dataclass(frozen=True)
class OutputOptions:
    strict: bool = option(False, "Fail at the first bad record, instead of setting it aside in _rejected/.")
    overwrite: bool = option(False, "Replace other results in the output folder. Your own files stay.")
    split_bytes: int | None = option(
        None, "Input bytes for each output file. Default: 2 MB to 128 MB, by the input's size.", minimum=1
    )

    def __post_init__(self) -> None:
        check_options(self)


@dataclass(frozen=True)
class CountOptions:
    words: str = option("norm", "The column that is counted as the word.", choices=("norm", "form", "lemma"))
    tags: str = option("upos", "The column that is counted as the tag.", choices=("upos", "xpos"))
    order: int = option(3, "The longest n-gram.", minimum=1)
    context: int = option(3, "Tags on each side in tag_contexts, or 0 for no such table.", minimum=0)
    min_count: int = option(1, "Leave out rows with a lower total.", minimum=1)
    retag: bool = option(False, "Count the model's labels in tokenized input too, instead of its own.")

    def __post_init__(self) -> None:
        check_options(self)
