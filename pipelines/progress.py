"""A job's progress bar and closing summary. Both go to standard error."""

from __future__ import annotations

import contextlib
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

import click

from persian_nlp.kernel_cache import announce_compiling

_POLL_SECONDS = 3
_VERBS = {"annotate": "Annotated", "convert": "Converted", "count": "Counted", "normalize": "Normalized"}


@contextlib.contextmanager
def progress_bar(
    label: str, total: int, done: int, finished: Callable[[], int], quiet: bool
) -> Iterator[Callable[[int], None]]:
    """Threads of this process report bytes to what this gives. For other workers, `finished` is polled."""
    shown = not quiet and sys.stderr.isatty()
    bar = click.progressbar(length=max(total, 1), label=label, file=sys.stderr, hidden=not shown)
    bar.pos = done
    lock, ended = threading.Lock(), threading.Event()

    def advance(size: int) -> None:
        nonlocal done
        with lock:
            done += size
            bar.update(max(done - bar.pos, 0))

    def poll() -> None:
        while shown and not ended.wait(_POLL_SECONDS):
            with contextlib.suppress(OSError):
                position = finished()
                with lock:
                    bar.update(0 if ended.is_set() else max(position - bar.pos, 0))

    def say(line: str) -> None:
        if not quiet:
            click.echo(f"\r\x1b[K{line}" if shown else line, err=True)

    threading.Thread(target=poll, daemon=True).start()
    with bar, announce_compiling(say):
        try:
            yield advance
            advance(total - done)
        finally:
            ended.set()


def summary(report: dict[str, Any], output: str, seconds: float | None, resumed: int = 0) -> str:
    """`seconds` is None for a job that was already complete."""
    held = _several(report["written"], "record")
    if report["words"]:
        held = f"{_several(report['words'], 'word')} in {_several(report['sentences'], 'sentence')} of {held}"
    if seconds is None:
        lines = [f"Nothing to do: {output} already has these results, for {held}."]
    else:
        lines = [f"{_VERBS.get(report['job'], 'Read')} {held} in {seconds:.1f} s."]
        if resumed:
            lines.append(f"Resumed: {resumed:,} of {_several(report['splits'], 'split')} were already done.")
        lines.append(f"Output: {output} ({_several(report['output_files'], report['format'] + ' file')})")
    if skipped := report["skipped_files"]:
        lines.append(f"Not part of the corpus: {', '.join(skipped[:3])}{', ...' if skipped[3:] else ''}")
    if report["empty"]:
        lines.append(f"Empty: {_several(report['empty'], 'record')}")
    if report["rejected"]:
        kept = f"{_several(report['rejected'], 'record')}, kept in {output.rstrip('/')}/_rejected/"
        lines.append(f"Rejected: {kept}. The first is {report['first_rejection']}")
    return "\n".join(lines)


def _several(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
