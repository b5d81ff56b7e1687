"""Options of the parser and the role labeller."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SyntaxOptions:
    pass
