"""`make bench`: measures persian-nlp and its peers in one run, and prints Markdown tables."""

from __future__ import annotations

import os
import platform
import re
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

import click

from benchmarks import accuracy, stages, startup, throughput
from benchmarks.peer_setup import PEERS, Peer

_WITH_PEERS = ("accuracy", "speed", "trees", "startup")
_SECTIONS = (*_WITH_PEERS, "stages", "memory", "languages", "backends")


@click.command()
@click.argument("sections", nargs=-1, type=click.Choice(_SECTIONS))
@click.option(
    "--words",
    type=click.IntRange(10_000),
    default=10_000_000,
    show_default=True,
    help="The size of the main run. The other runs are in proportion.",
)
@click.option(
    "--peer",
    "chosen",
    multiple=True,
    type=click.Choice([*(peer.module for peer in PEERS), "none"]),
    help="Compare only with this peer. May be repeated. Default: all.",
)
def main(sections: Sequence[str], words: int, chosen: Sequence[str]) -> None:
    """Run the named sections, or all. The first run also installs and trains the peers, under out/bench."""
    sections = sections or _SECTIONS
    compared = any(section in _WITH_PEERS for section in sections)
    peers = [peer for peer in PEERS if compared and (not chosen or peer.module in chosen)]
    for peer in peers:
        peer.prepare()
    print(_setting(peers))
    measure = {
        "accuracy": lambda: accuracy.accuracy(peers),
        "speed": lambda: throughput.speed(peers, words),
        "trees": lambda: throughput.trees(peers, words),
        "startup": lambda: startup.startup(peers),
        "stages": lambda: stages.stages(words),
        "memory": lambda: throughput.memory(words),
        "languages": lambda: throughput.languages(words),
        "backends": lambda: stages.backends(words),
    }
    for section in sections:
        measure[section]()


def _setting(peers: Sequence[Peer]) -> str:
    cpu_info = Path("/proc/cpuinfo")
    names = re.findall(r"model name\s*: (.+)", cpu_info.read_text()) if cpu_info.exists() else []
    ours = [f"{name} {version(name)}" for name in ("persian-nlp", "apache-beam", "numba", "pyarrow")]
    versions = ", ".join([*ours, *(f"{peer.requirement} {peer.version()}" for peer in peers)])
    machine = f"{names[0] if names else platform.machine()}, {os.cpu_count()} cores, {platform.system()}"
    return f"{machine}, Python {platform.python_version()}.\n{versions}."


if __name__ == "__main__":
    main()
