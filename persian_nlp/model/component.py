"""The contract of every trainable piece: tokenizers, taggers, the parser and shared resources."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from persian_nlp.records import Batch

if TYPE_CHECKING:
    from persian_nlp.learning.data import TrainingData
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options


@dataclass
class Part:
    """What training leaves behind: JSON settings, and NumPy arrays or Arrow tables by name."""

    config: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, Any] = field(default_factory=dict)


class Component:
    """Built from its part, once per process. Threads share it, so only a `TypeCache` may change in it."""

    def __init__(self, part: Part, model: Model, options: Options) -> None:
        raise NotImplementedError

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part | None:
        """Learn the part, or return None if the data lacks the labels. `model` holds the earlier parts."""
        raise NotImplementedError

    def annotate(self, batch: Batch) -> Batch:
        """The batch with this layer's columns. A sentence's result never depends on its neighbours."""
        raise NotImplementedError

    def explain(self, batch: Batch) -> list[str]:
        """Lines that say why an annotated batch got its labels, for `show --explain`."""
        return []


class TreeRules(Component):
    """A layer that is read off the tree by rules, so that every model with a parser has it."""

    def __init__(self, part: Part, model: Model, options: Options) -> None:
        pass

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part | None:
        return Part() if model.backends("parse") else None
