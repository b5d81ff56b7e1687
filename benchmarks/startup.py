"""How long the smallest jobs take, from the start of the process to its end."""

from __future__ import annotations

import statistics
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.measuring import PERSIAN_NLP, print_table, scratch, wall_seconds
from benchmarks.peer_setup import Peer
from benchmarks.workspace import ROOT, note

_SENTENCE = "کیف چرمی من در اتوبوس جا ماند."
_REPEATS = 5


def startup(peers: Sequence[Peer]) -> None:
    with scratch() as name:
        folder = Path(name)
        (folder / "sentence.txt").write_text(_SENTENCE, encoding="utf-8")
        annotate = [
            *PERSIAN_NLP,
            "annotate",
            ROOT / "examples" / "sample.txt",
            "-o",
            folder / "out",
            "--overwrite",
        ]
        commands = {
            "`show`, one sentence": [*PERSIAN_NLP, "show", _SENTENCE],
            "`annotate examples/sample.txt`": annotate,
            "`import apache_beam` alone": [sys.executable, "-c", "import apache_beam"],
        }
        for peer in peers:
            files = folder / "sentence.txt", folder / "sentence.conllu"
            commands[f"{peer.title}, one sentence"] = peer.command("run", peer.model, "tags", *files)
        rows = [[title, _median_seconds(title, command)] for title, command in commands.items()]
        note("compiling from nothing")
        first = wall_seconds(annotate, NUMBA_CACHE_DIR=str(folder / "kernels"))
        rows.append(["the first `annotate` ever, which compiles", first])
    print_table("Start-up", ("", "seconds"), rows)


def _median_seconds(title: str, command: Sequence[object]) -> float:
    note(f"starting {title}")
    wall_seconds(command)  # fills the caches of kernels and files
    return statistics.median(wall_seconds(command) for _ in range(_REPEATS))
