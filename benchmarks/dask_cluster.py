"""A Dask scheduler and one-thread workers, as processes of their own on loopback."""

from __future__ import annotations

import contextlib
import json
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

_ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
_PATIENCE = 120


@dataclass
class Cluster:
    address: str
    workers: list[subprocess.Popen[bytes]]

    @property
    def beam_args(self) -> list[str]:
        return ["--runner", "DaskRunner", "--dask_client_address", self.address]


@contextlib.contextmanager
def dask_cluster(folder: Path, workers: int) -> Iterator[Cluster]:
    """The processes work in `folder`, and log to `dask.log` there."""
    from distributed import Client

    folder.mkdir(parents=True, exist_ok=True)
    contact = folder / "scheduler.json"
    with contextlib.ExitStack() as stack:
        log = stack.enter_context((folder / "dask.log").open("wb"))

        def start(*args: str) -> subprocess.Popen[bytes]:
            command = [sys.executable, "-m", "dask", *args, *_ON_LOOPBACK, "--scheduler-file", str(contact)]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, stdout=log, stderr=log))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        started = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(workers)]
        address = _address(contact)
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=_PATIENCE)
        yield Cluster(address, started)


def _address(contact: Path) -> str:
    for _ in range(_PATIENCE * 10):
        with contextlib.suppress(OSError, ValueError):
            return json.loads(contact.read_text())["address"]
        time.sleep(0.1)
    raise TimeoutError(f"the scheduler did not start: see {contact.with_name('dask.log')}")
