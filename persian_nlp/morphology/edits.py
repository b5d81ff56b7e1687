"""Edit scripts, which respell part of a word. A model stores these, and not its stems or lemmas.

A script is text to write, mixed with three commands: copy a letter, skip a letter, copy the rest.
"""

from collections.abc import Iterable
from difflib import SequenceMatcher

import numpy as np
import pyarrow as pa

from persian_nlp.kernels import kernel
from persian_nlp.learning.hashing import utf8_buffers
from persian_nlp.morphology.letters import utf8_width

COPY, SKIP, REST = "\x01", "\x02", "\x03"
_COPY, _SKIP, _REST = map(ord, (COPY, SKIP, REST))
UNCHANGED = 0  # the number of the script that copies everything


def edit_script(source: str, target: str) -> str:
    if target.startswith(source):
        return REST + target[len(source) :]
    script = ""
    for action, first, last, start, end in SequenceMatcher(None, source, target).get_opcodes():
        script += COPY * (last - first) if action == "equal" else SKIP * (last - first) + target[start:end]
    return script.rstrip(SKIP)


class ScriptTable:
    """Numbers scripts as they are met."""

    def __init__(self, scripts: Iterable[str] = (REST,)) -> None:
        self._numbers = {script: number for number, script in enumerate(scripts)}

    def number(self, script: str) -> int:
        return self._numbers.setdefault(script, len(self._numbers))

    def to_arrow(self) -> pa.Table:
        return pa.table({"script": pa.array(list(self._numbers), pa.string())})


def respell(words: pa.Array, scripts: pa.Array, edits: np.ndarray) -> pa.Array:
    """One string for each row of `edits`: a word's number, a span of its bytes, and a script's number."""
    edits = np.ascontiguousarray(edits, np.int32)
    data, bounds = _respell(*utf8_buffers(words), *utf8_buffers(scripts), edits)
    return pa.StringArray.from_buffers(len(edits), pa.py_buffer(bounds), pa.py_buffer(data[: bounds[-1]]))


@kernel
def _respell(
    data: np.ndarray, bounds: np.ndarray, scripts: np.ndarray, script_bounds: np.ndarray, edits: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    size = 0
    for row in range(len(edits)):
        size += (
            edits[row, 2] - edits[row, 1] + script_bounds[edits[row, 3] + 1] - script_bounds[edits[row, 3]]
        )
    written, offsets = np.empty(size, np.uint8), np.empty(len(edits) + 1, np.int32)
    offsets[0] = size = 0
    for row in range(len(edits)):
        word, script = bounds[edits[row, 0]], edits[row, 3]
        position, end = word + edits[row, 1], word + edits[row, 2]
        for index in range(script_bounds[script], script_bounds[script + 1]):
            command = scripts[index]
            if command < _COPY or command > _REST:
                written[size] = command
                size += 1
            elif position < end:
                stop = end if command == _REST else position + utf8_width(data[position])
                for source in range(position, position if command == _SKIP else stop):
                    written[size] = data[source]
                    size += 1
                position = stop
        offsets[row + 1] = size
    return written, offsets
