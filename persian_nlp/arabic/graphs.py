"""The nominal and verbal sentence graphs, as an automaton over a model's tags."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np
import pyarrow as pa

from persian_nlp.arabic.tagset import parse_tag, tag_table
from persian_nlp.records import Batch, coded
from persian_nlp.tables import read_table
from persian_nlp.tagging.tagset import Tag
from persian_nlp.tagging.trigrams import Automaton

SENTENCE_TYPES = ("nominal", "verbal")
# A step outside the graphs is dear, but possible, since text may be a fragment or wrongly segmented.
_OFF_GRAPH_COST = 12.0
_END, _FORBIDDEN = "END", "-"


@cache
def _edges() -> dict[str, dict[str, str]]:
    edges: dict[str, dict[str, str]] = {}
    for row in read_table(__file__, "sentence_graphs.tsv"):
        edges.setdefault(row["state"], {}).update(dict.fromkeys(row["words"].split(), row["next"]))
    return edges


def _next_state(state: str, upos: str | None, xpos: str | None) -> str | None:
    parsed = parse_tag(xpos)
    by_upos = (tag for tag, row in tag_table().items() if upos in row["stands_for"].split())
    levels = parsed[0] if parsed else next(by_upos, "No")
    names = [upos, *(levels[:size] for size in range(len(levels), 0, -2))]
    following = next((_edges()[state][name] for name in names if name in _edges()[state]), _FORBIDDEN)
    return None if following == _FORBIDDEN else following


def automaton(tags: Sequence[Tag]) -> Automaton:
    """For tags that begin with UPOS and XPOS. A step that the graphs lack leaves the state as it was."""
    states = list(_edges())
    next_state = np.tile(np.arange(len(states))[:, None], len(tags) + 1)
    cost = np.full(next_state.shape, _OFF_GRAPH_COST)
    for number, state in enumerate(states):
        for column, tag in enumerate(tags):
            if following := _next_state(state, tag[0], tag[1]):
                next_state[number, column], cost[number, column] = states.index(following), 0
        if _END in _edges()[state]:
            cost[number, -1] = 0
    return Automaton(next_state, cost)


@cache
def _graph_entered(upos: str | None, xpos: str | None) -> int:
    graph = (_next_state("opening", upos, xpos) or "").partition(".")[0]
    return SENTENCE_TYPES.index(graph) if graph in SENTENCE_TYPES else -1


def sentence_types(batch: Batch) -> pa.Array:
    """The graph that each tagged sentence enters after its opening particles, or null if it enters none."""
    (upos_codes, upos), (xpos_codes, xpos) = batch.strings("upos"), batch.strings("xpos")
    names = [[*values.to_pylist(), None] for values in (upos, xpos)]
    pairs = (upos_codes % len(names[0])) * len(names[1]) + xpos_codes % len(names[1])
    graphs = np.full(len(names[0]) * len(names[1]), -1, np.int8)
    for pair in np.flatnonzero(np.bincount(pairs)).tolist():
        graphs[pair] = _graph_entered(names[0][pair // len(names[1])], names[1][pair % len(names[1])])
    entered = np.append(graphs[pairs], -1)
    deciding = np.append(np.flatnonzero(entered >= 0), batch.word_count)
    firsts = deciding[np.searchsorted(deciding, batch.offsets[:-1])]
    return coded(np.where(firsts < batch.offsets[1:], entered[firsts], -1), SENTENCE_TYPES).cast(pa.string())
