"""Where the benchmarks find the corpora and keep their files. The peers' venvs import this too."""

from __future__ import annotations

import os
import re
import resource
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CACHE = ROOT / "out" / "bench"
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS")


def corpus(name: str) -> Path:
    path = Path(os.environ.get("PERSIAN_NLP_CORPORA", ROOT.parent / "shared" / "corpora")).resolve() / name
    if not path.exists():
        raise SystemExit(f"{path} is missing: set PERSIAN_NLP_CORPORA to the folder of the public corpora")
    return path


def environment(**variables: str) -> dict[str, str]:
    """For a child process: one thread in each numerical library, and bytecode cached as after an install."""
    return {**os.environ, **dict.fromkeys(_THREAD_LIMITS, "1"), "PYTHONDONTWRITEBYTECODE": "", **variables}


def peak_megabytes() -> float:
    # On Linux, getrusage would also count the parent's memory at the time of the fork.
    if (status := Path("/proc/self/status")).exists():
        return int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2


def note(message: str) -> None:
    print(f"[{message}]", file=sys.stderr, flush=True)
