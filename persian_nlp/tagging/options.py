"""Options of the papers' taggers and Ezafe recognizers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SearchOptions:
    pass
