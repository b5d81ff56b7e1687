"""Runs one measurement in a process of its own, and prints results as Markdown."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.peer_setup import Peer
from benchmarks.texts import Text
from benchmarks.workspace import CACHE, ROOT, environment, note

PERSIAN_NLP = (sys.executable, "-m", "pipelines")


@dataclass(frozen=True)
class Rate:
    words: int
    seconds: float
    megabytes: float

    @property
    def per_second(self) -> int:
        return round(self.words / self.seconds)


def run(
    command: Sequence[object], *, one_core: bool = True, **variables: str
) -> subprocess.CompletedProcess[str]:
    def pin() -> None:
        if one_core and hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

    words = list(map(str, command))
    done = subprocess.run(
        words, capture_output=True, encoding="utf-8", cwd=ROOT, env=environment(**variables), preexec_fn=pin
    )
    if done.returncode:
        raise SystemExit(f"{' '.join(words)} failed:\n{done.stderr}")
    return done


def wall_seconds(command: Sequence[object], **variables: str) -> float:
    """From the start of a process to its end, with every core at its disposal."""
    started = time.perf_counter()
    run(command, one_core=False, **variables)
    return time.perf_counter() - started


def our_rate(text: Text, *options: str) -> Rate:
    note(" ".join(["persian-nlp", *options, f"on {text.words:,} words of {text.lang}"]))
    done = run([sys.executable, "-m", "benchmarks.timed_job", text.path, text.lang, *options])
    return Rate(text.words, **json.loads(done.stdout))


def peer_rate(peer: Peer, mode: str, text: Text) -> Rate:
    note(f"{peer.title}, {mode}, on {text.words:,} words")
    with scratch() as folder:
        done = run(peer.command("run", peer.model, mode, text.path, Path(folder, "output.conllu")))
    return Rate(text.words, **json.loads(done.stdout))


def scratch() -> tempfile.TemporaryDirectory[str]:
    CACHE.mkdir(parents=True, exist_ok=True)
    return tempfile.TemporaryDirectory(dir=CACHE)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [
        header,
        ["---", *["--:"] * (len(header) - 1)],
        *([_cell(value) for value in row] for row in rows),
    ]
    print(f"\n### {title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, int | float):
        return f"{value:,}" if isinstance(value, int) else f"{value:,.2f}"
    return "" if value is None else str(value)
