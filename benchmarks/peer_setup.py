"""Installs each peer in a venv of its own and trains it, once. Both are kept under out/bench."""

from __future__ import annotations

import hashlib
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.workspace import CACHE, ROOT, corpus, environment, note

TRAINING_FILE = "fa/perdt/train.conllu"


@dataclass(frozen=True)
class Peer:
    title: str
    module: str
    requirement: str
    parses: bool

    @property
    def python(self) -> Path:
        return CACHE / f"{self.module}-venv" / "bin" / "python"

    @property
    def model(self) -> Path:
        return CACHE / f"{self.module}-model"

    def command(self, *args: object) -> list[object]:
        return [self.python, "-m", f"benchmarks.peers.{self.module}", *args]

    def version(self) -> str:
        script = f"import importlib.metadata as m; print(m.version({self.requirement!r}))"
        return subprocess.check_output([self.python, "-c", script], text=True).strip()

    def prepare(self) -> None:
        venv, treebank = self.python.parents[1], corpus(TRAINING_FILE)
        install = [self.python, "-m", "pip", "install", "--quiet", self.requirement]
        create = [sys.executable, "-m", "venv", venv]
        _once(venv, self.requirement, f"installing {self.title}", create, install)
        digest = hashlib.sha256(treebank.read_bytes()).hexdigest()
        _once(self.model, digest, f"training {self.title}", self.command("train", treebank, self.model))


HAZM = Peer("Hazm with CRFsuite", "hazm", "hazm", parses=False)
UDPIPE = Peer("UDPipe 1", "udpipe", "ufal.udpipe", parses=True)
SPACY = Peer("spaCy", "spacy", "spacy", parses=True)
PEERS = (HAZM, UDPIPE, SPACY)


def _once(folder: Path, fingerprint: str, message: str, *commands: list[object]) -> None:
    mark, log = folder / "finished", folder.with_suffix(".log")
    if mark.exists() and mark.read_text() == fingerprint:
        return
    note(f"{message}; see {log}")
    folder.mkdir(parents=True, exist_ok=True)
    with log.open("w") as output:
        for command in commands:
            words = list(map(str, command))
            subprocess.run(words, stdout=output, stderr=output, cwd=ROOT, env=environment(), check=True)
    mark.write_text(fingerprint)
