"""How `annotate` scales: with a second worker, with ten times the input, and with 100,000 files.

python -m benchmarks.scaling [--small] [workers] [dask] [size] [count] [files]
"""

from __future__ import annotations

import argparse
import gzip
import importlib.util
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks.dask_cluster import dask_cluster
from benchmarks.workspace import CACHE, corpus, environment, note


@dataclass
class Run:
    words: int
    seconds: float
    cpu_seconds: float
    peak_mb: float
    output_bytes: int
    steady_rate: float


def write_text(path: Path, words: int) -> Path:
    """The public raw Persian text, repeated until it has this many space-separated words."""
    files = sorted(corpus("fa/raw").glob("*.txt*"))
    contents = [gzip.decompress(f.read_bytes()) if f.suffix == ".gz" else f.read_bytes() for f in files]
    lines = [(line + b"\n", len(line.split())) for content in contents for line in content.splitlines()]
    with path.open("wb") as file:
        while words > 0:
            for line, count in lines:
                file.write(line)
                words -= count
                if words <= 0:
                    break
    return path


def run_job(source: Path, *args: str, workers: int = 1, job: str = "annotate") -> Run:
    output = source.with_name("output")
    command = [sys.executable, "-m", "pipelines", job, str(source), "--output", str(output), "--quiet"]
    started = time.perf_counter()
    process = subprocess.Popen([*command, "--workers", str(workers), *args], env=environment())
    _, status, usage = os.wait4(process.pid, 0)
    seconds, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{job} ended with status {process.returncode}")
    splits = json.loads((output / "_job.json").read_bytes())["splits"]
    size = sum(part.stat().st_size for part in output.rglob("part-*"))
    shutil.rmtree(output)
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    words = sum(split["words"] for split in splits)
    return Run(words, seconds, usage.ru_utime + usage.ru_stime, peak, size, steady_rate(splits, workers))


def steady_rate(splits: list[dict], workers: int) -> float:
    """Words a second, from when every worker has finished its first split until the last split ends."""
    by_start = sorted(splits, key=lambda split: split["started"])
    firsts = {split["worker"]: split for split in reversed(by_start)}
    warm = max(split["ended"] for split in (*by_start[:workers], *firsts.values()))
    span = max(split["ended"] for split in splits) - warm
    # A split that is under way at that moment counts for the share of its time that falls after it.
    shares = [min(max(split["ended"] - warm, 0) / (split["ended"] - split["started"]), 1) for split in splits]
    return (
        sum(split["words"] * share for split, share in zip(splits, shares, strict=True)) / span if span else 0
    )


def print_speed_up(label: str, one: Run, two: Run) -> None:
    rates = f"{one.steady_rate:,.0f} and {two.steady_rate:,.0f} words a second"
    print(f"{label}, 1 and 2 workers: {rates}, {two.steady_rate / one.steady_rate:.2f} times", flush=True)
    print(f"  whole job on {one.words:,} words: {one.seconds:.1f} s and {two.seconds:.1f} s", flush=True)


def local_workers(folder: Path, words: int) -> None:
    text = write_text(folder / "text.txt", 2 * words)
    for label, args in (("Threads", ()), ("Processes", ("--direct_running_mode", "multi_processing"))):
        print_speed_up(label, *(run_job(text, *args, workers=count) for count in (1, 2)))


def dask_workers(folder: Path, words: int) -> None:
    if not importlib.util.find_spec("distributed"):
        note("Dask is not measured: it needs the dask extra")
        return
    text, runs = write_text(folder / "text.txt", 2 * words), []
    for count in (1, 2):
        with dask_cluster(folder / f"cluster-{count}", count) as cluster:
            runs.append(run_job(text, *cluster.beam_args, workers=count))
    print_speed_up("Dask", *runs)


def input_size(folder: Path, words: int, job: str = "annotate") -> None:
    runs = [
        run_job(write_text(folder / "text.txt", size), workers=2, job=job) for size in (words, 10 * words)
    ]
    for run in runs:
        print(
            f"{job}, {run.words:,} words, 2 workers: {run.seconds:.1f} s, peak {run.peak_mb:,.0f} MB; for a "
            f"billion words {run.cpu_seconds / run.words * 1e9 / 3600:.2f} core-hours and "
            f"{run.output_bytes / run.words:.1f} GB of Parquet"
        )
    small, large = runs
    ratios = (
        f"{large.seconds / small.seconds:.1f} times the time, {large.peak_mb / small.peak_mb:.2f} the memory"
    )
    print(f"  ten times the input: {ratios}", flush=True)


def count_size(folder: Path, words: int) -> None:
    input_size(folder, words, "count")


def many_files(folder: Path, words: int) -> None:
    from persian_nlp.corpora.options import ReadOptions
    from persian_nlp.corpora.storage import find_files
    from pipelines.runner import Runner

    count = words // 100
    for number in range(count):
        path = folder / "files" / str(number // 1000) / f"{number}.txt"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"سال {number} باران نیامد.\n", encoding="utf-8")
    with Runner() as runner:
        started = time.perf_counter()
        find_files([folder / "files"], runner.storage)
        listed = time.perf_counter()
        plan = runner.plan([str(folder / "files")], ReadOptions())
    times = f"{listed - started:.1f} s to list, {time.perf_counter() - listed:.1f} s to list, survey and plan"
    print(f"{count:,} files: {times}, into {len(plan.splits)} splits", flush=True)


SECTIONS = {
    "workers": local_workers,
    "dask": dask_workers,
    "size": input_size,
    "count": count_size,
    "files": many_files,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default: all")
    parser.add_argument("--small", action="store_true", help="a twentieth of the sizes, to try the benchmark")
    chosen = parser.parse_args()
    if unknown := set(chosen.sections) - SECTIONS.keys():
        parser.error(f"no such section: {', '.join(unknown)}")
    CACHE.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=CACHE) as folder:
        note("compiling kernels")
        run_job(write_text(Path(folder, "text.txt"), 10_000))
        for name in chosen.sections or SECTIONS:
            SECTIONS[name](Path(folder), 500_000 if chosen.small else 10_000_000)


if __name__ == "__main__":
    main()
