import json
import os
import random
import runpy
import subprocess
import sys
import time
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from pipelines import cli

OFFLINE = Path(__file__).parent / "offline"
SUBJECTS = ["دانشجوی جوان", "پدر او", "همسایهٔ ما", "مدیر مدرسه", "کودک", "نویسندگان"]
OBJECTS = ["کتاب تازه", "کیف چرمی من", "درِ باغ", "نامه‌ها", "توپ", "کتابم"]
VERBS = ["خرید", "دید", "برداشت", "نمی‌خواهد", "آورد"]


@pytest.fixture(scope="session")
def _network_guard():
    runpy.run_path(str(OFFLINE / "sitecustomize.py"))


@pytest.fixture(scope="module", autouse=True)
def offline(_network_guard, tmp_path_factory):
    """No process may leave loopback, and no cloud client may look for credentials."""
    folder = tmp_path_factory.mktemp("offline")
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith(("AWS_", "GOOGLE_"))]:
            patch.delenv(name)
        patch.setenv("PYTHONPATH", str(OFFLINE), prepend=os.pathsep)
        for name, value in {
            "OFFLINE_LOG": folder / "log",
            "NO_PROXY": "*",
            "no_proxy": "*",
            "NO_GCE_CHECK": "true",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "BOTO_CONFIG": os.devnull,
        }.items():
            patch.setenv(name, str(value))
        yield
    assert not (folder / "log").exists(), (folder / "log").read_text()


class Jobs:
    """Runs commands, and reads what they leave."""

    @staticmethod
    def text(lines, seed=0):
        choose = random.Random(seed).choice
        return "".join(
            f"{choose(SUBJECTS)} {choose(OBJECTS)} را {choose(VERBS)}. سال {line} بود.\n"
            for line in range(lines)
        ).encode()

    @staticmethod
    def run(*args):
        return cli.run(list(map(str, args)))

    @staticmethod
    def start(*args, **settings):
        command = [sys.executable, "-m", "pipelines", *map(str, args)]
        return subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", **settings)

    @staticmethod
    def rows(folder):
        return [row for part in sorted(folder.glob("part-*")) for row in pq.read_table(part).to_pylist()]

    @staticmethod
    def report(folder):
        return json.loads((folder / "_report.json").read_bytes())

    @staticmethod
    def workers(folder):
        return {split["worker"] for split in json.loads((folder / "_job.json").read_bytes())["splits"]}

    @staticmethod
    def wait_until(condition):
        deadline = time.monotonic() + 300
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.005)


@pytest.fixture(scope="session")
def jobs():
    return Jobs


@pytest.fixture
def corpus(tmp_path):
    """300 lines, of which one is empty and one has a stray byte."""
    lines = Jobs.text(300).splitlines(keepends=True)
    lines[100], lines[200] = b"\n", lines[200].replace(b" ", b" \xff", 1)
    (tmp_path / "corpus.txt").write_bytes(b"".join(lines))
    return tmp_path / "corpus.txt"


@pytest.fixture
def clean_corpus(tmp_path):
    (tmp_path / "clean.txt").write_bytes(Jobs.text(300))
    return tmp_path / "clean.txt"
