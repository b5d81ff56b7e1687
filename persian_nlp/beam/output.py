"""A job's output folder: whose it is, which splits are finished, and the mark that all of them are.

`_job.json` comes first and names every file that the job may write. A split's files appear whole, and then
its receipt. `_SUCCESS` comes last. Any attempt at a split writes the same rows under the same names, so a
runner may retry or duplicate it.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, field
from typing import Any, BinaryIO

from persian_nlp.beam.storage import BeamStorage, join
from persian_nlp.errors import PersianNlpError

MANIFEST, REPORT, SUCCESS, UNFINISHED = "_job.json", "_report.json", "_SUCCESS", "_unfinished"
_HTML_REPORT = "_report.html"  # written by `persian-nlp report`, and wrong for any other results
_OWN_FILES = (SUCCESS, REPORT, MANIFEST)


@dataclass
class Receipt:
    """What one split came to. Reports add these up, because a runner's metrics may count a retry twice."""

    split: int
    read: int = 0
    empty: int = 0
    rejected: int = 0
    sentences: int = 0
    words: int = 0
    reasons: dict[str, int] = field(default_factory=dict)
    first_rejection: str | None = None
    files: dict[str, int] = field(default_factory=dict)
    worker: str = ""
    started: float = 0
    ended: float = 0


def numbered(stem: str, number: int, total: int, extension: str) -> str:
    """Padded alike, so that name order is input order."""
    return f"{stem}-{number:0{max(5, len(str(total)))}}.{extension}"


@dataclass(frozen=True)
class OutputFolder:
    path: str
    fingerprint: str
    storage: BeamStorage

    def publishing(self, name: str) -> AbstractContextManager[BinaryIO]:
        return self.storage.publishing(join(self.path, name), self._drafts)

    def record(self, receipt: Receipt) -> None:
        self._write_json(f"{self._receipts}/{receipt.split}", asdict(receipt))

    def check(self, overwrite: bool) -> None:
        """Refuse a folder that holds anything but this job's own results. Changes nothing."""
        present = [name for name in self.storage.sizes(self.path) if not name.startswith((UNFINISHED, "."))]
        manifest = self._manifest()
        if not present or overwrite or manifest.get("fingerprint") == self.fingerprint:
            return
        held = (
            "the results of other input, options or model" if manifest else f"files, such as {min(present)}"
        )
        raise PersianNlpError(f"{self.path} already holds {held}: choose another folder, or add --overwrite")

    def is_complete(self) -> bool:
        manifest = self._manifest()
        if manifest.get("fingerprint") != self.fingerprint or "sizes" not in manifest:
            return False
        present = self.storage.sizes(self.path)
        return {SUCCESS, REPORT} <= present.keys() and _are_whole(manifest["sizes"], present)

    def claim(self, names: Sequence[str], settings: dict[str, Any]) -> None:
        """Make the folder this job's, which may write `names`. Only files that a job wrote are removed."""
        manifest, present = self._manifest(), self.storage.sizes(self.path)
        owned = {*manifest["files"], *_OWN_FILES} if manifest else set()
        if foreign := {*names, *_OWN_FILES} & present.keys() - owned:
            raise PersianNlpError(
                f"{join(self.path, min(foreign))} is in the way, and no persian-nlp job wrote it: "
                "move it, or choose another folder"
            )
        self._delete([SUCCESS] if SUCCESS in present else [])
        self._delete([REPORT] if REPORT in present else [])
        self.storage.clear(self._drafts)
        if manifest.get("fingerprint") == self.fingerprint and "sizes" not in manifest:
            return
        receipts = manifest.get("splits", []) if manifest.get("fingerprint") == self.fingerprint else []
        if not receipts:
            self._remove(manifest)
        self._write_json(
            MANIFEST, {"fingerprint": self.fingerprint, **settings, "files": list(names), "splits": receipts}
        )

    def discard(self) -> None:
        """Remove finished results, so that the job is done again from the start."""
        self._delete([SUCCESS])
        self._remove(self._manifest())

    def finished_splits(self) -> set[int]:
        return set(map(int, self.storage.sizes(join(self.path, self._receipts))))

    def receipts(self) -> dict[int, Receipt]:
        """The receipts, by split, whose files are all there."""
        names = [f"{self._receipts}/{split}" for split in self.finished_splits()]
        with ThreadPoolExecutor(16) as pool:
            stored = [*self._manifest().get("splits", []), *filter(None, pool.map(self._read_json, names))]
        present = self.storage.sizes(self.path)
        return {
            fields["split"]: Receipt(**fields) for fields in stored if _are_whole(fields["files"], present)
        }

    def complete(self, receipts: Sequence[Receipt], report: dict[str, Any]) -> None:
        manifest, present = self._manifest(), self.storage.sizes(self.path)
        sizes = {name: present[name] for name in manifest["files"] if name in present}
        self._write_json(REPORT, report, indent=2)
        self._write_json(MANIFEST, {**manifest, "splits": list(map(asdict, receipts)), "sizes": sizes})
        self.storage.clear(join(self.path, UNFINISHED))
        self.storage.publish(join(self.path, SUCCESS), b"", self._drafts)
        self.storage.prune(join(self.path, UNFINISHED))

    def report(self) -> dict[str, Any]:
        return self._read_json(REPORT)

    @property
    def _drafts(self) -> str:
        return join(self.path, UNFINISHED, "drafts")

    @property
    def _receipts(self) -> str:
        return f"{UNFINISHED}/{self.fingerprint[:16]}/receipts"

    def working_name(self, name: str) -> str:
        """The name of a file that lasts until the job is complete."""
        return f"{UNFINISHED}/{self.fingerprint[:16]}/{name}"

    def _manifest(self) -> dict[str, Any]:
        manifest = self._read_json(MANIFEST) if self.storage.exists(join(self.path, MANIFEST)) else {}
        return manifest if {"fingerprint", "files"} <= manifest.keys() else {}

    def _remove(self, manifest: dict[str, Any]) -> None:
        if not manifest:
            return
        # Only names that the listing has too, so that a damaged manifest cannot lead outside the folder.
        present = self.storage.sizes(self.path).keys()
        working = f"{UNFINISHED}/{manifest['fingerprint'][:16]}/"
        names = (present & {*manifest["files"], _HTML_REPORT}) | {
            name for name in present if name.startswith(working)
        }
        self._delete(sorted(names))
        for folder in {name.partition("/")[0] for name in names if "/" in name}:
            self.storage.prune(join(self.path, folder))

    def _delete(self, names: Sequence[str]) -> None:
        self.storage.delete(join(self.path, name) for name in names)

    def _read_json(self, name: str) -> dict[str, Any]:
        try:
            content = json.loads(self.storage.read(join(self.path, name)))
        except ValueError:  # cut short by a power failure, or not ours
            return {}
        return content if isinstance(content, dict) else {}

    def _write_json(self, name: str, content: dict[str, Any], indent: int | None = None) -> None:
        text = json.dumps(content, ensure_ascii=False, indent=indent) + "\n"
        with self.publishing(name) as file:
            file.write(text.encode(errors="backslashreplace"))


def _are_whole(written: dict[str, int], present: dict[str, int]) -> bool:
    # On S3, an empty file holds a newline.
    return all(present.get(name) in (size, size or 1) for name, size in written.items())


def totals(receipts: Sequence[Receipt]) -> dict[str, Any]:
    """The figures of `_report.json`, in which read = written + rejected + empty."""
    read, empty, rejected, sentences, words = (
        sum(getattr(receipt, name) for receipt in receipts)
        for name in ("read", "empty", "rejected", "sentences", "words")
    )
    reasons: Counter[str] = Counter()
    for receipt in receipts:
        reasons.update(receipt.reasons)
    return {
        "read": read,
        "written": read - empty - rejected,
        "rejected": rejected,
        "empty": empty,
        "sentences": sentences,
        "words": words,
        "rejected_by_reason": dict(reasons.most_common()),
        "first_rejection": next((r.first_rejection for r in receipts if r.first_rejection), None),
    }
