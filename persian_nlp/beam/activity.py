"""Lets a driver watch and stop the workers that run as its own threads. Elsewhere this does nothing."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator


class _StoppedError(Exception):
    """Another worker failed, or the user interrupted the job."""


class Activity:
    """Beam's local runner waits for each of its threads in turn, so alone it would report a failure late."""

    def __init__(self, on_progress: Callable[[int], object] | None = None) -> None:
        self.on_progress = on_progress
        self.failure: Exception | None = None
        self.stopped = False
        self.busy = 0
        self.changed = threading.Condition()

    def __enter__(self) -> Activity:
        global _current
        _current = self
        return self

    def __exit__(self, *_: object) -> None:
        global _current
        with self.changed:
            self.stopped = True
            self.changed.wait_for(lambda: not self.busy)
        _current = None


_current: Activity | None = None


@contextlib.contextmanager
def working() -> Iterator[Callable[[int], None]]:
    """Encloses the work on one split. Call what it gives with each stretch of input bytes that is done."""
    activity = _current or Activity()

    def advance(size: int) -> None:
        if activity.stopped:
            raise _StoppedError
        if activity.on_progress:
            with activity.changed:
                activity.on_progress(size)

    with activity.changed:
        activity.busy += 1
    try:
        advance(0)
        yield advance
    except Exception as error:
        with activity.changed:
            if not activity.stopped:
                activity.failure, activity.stopped = error, True
        raise
    finally:
        with activity.changed:
            activity.busy -= 1
            activity.changed.notify_all()
