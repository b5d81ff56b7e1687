"""Features that are conjunctions of named facts, for candidates and decisions that have no window."""

from collections.abc import Mapping, Sequence

import numpy as np

from persian_nlp.learning.linear import LinearModel
from persian_nlp.learning.window import Templates

Facts = Mapping[str, np.ndarray]
_BLOCK = 8192


class Features:
    """Templates such as `suffix tag`, over facts that have one integer for each case."""

    def __init__(self, templates: Sequence[str]) -> None:
        self._templates = Templates(templates)

    def of(self, facts: Facts) -> np.ndarray:
        """One row of hashes for each case, to train on."""
        return self._templates.features(*self._lines(facts, slice(None)))

    def scores(self, model: LinearModel, facts: Facts) -> np.ndarray:
        """`model.scores(self.of(facts))`, worked out in blocks that stay in the processor's cache."""
        sums = np.zeros((len(facts[self._templates.names[0]]), model.weights.shape[1]), np.int16)
        for start in range(0, len(sums), _BLOCK):
            block = slice(start, start + _BLOCK)
            self._templates.add_scores(sums[block], model, *self._lines(facts, block))
        return sums * np.float32(model.scale)

    def _lines(self, facts: Facts, cases: slice) -> tuple[np.ndarray, np.ndarray]:
        lines = np.stack([facts[n][cases] for n in self._templates.names], dtype=np.uint32, casting="unsafe")
        return lines, np.arange(lines.shape[1], dtype=np.int32)
