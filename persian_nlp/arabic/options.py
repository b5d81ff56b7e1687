"""Options for Arabic."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ArabicOptions:
    pass
