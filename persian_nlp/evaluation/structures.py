"""Scores the layers whose labels span several words.

Treebanks do not mark chunks, clauses or triples. Where the gold data lacks them, they are read off its
trees by the rules that made the predicted ones, so the score tells what parsing errors cost, not how
good the rules are.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from persian_nlp.evaluation.alignment import Aligned
from persian_nlp.evaluation.scores import Score
from persian_nlp.records import Batch

# The column of each metric, and the fields in which two of its items must agree.
_METRICS = {
    "chunks": ("chunks", ("kind", "first", "last")),
    "clauses": ("clauses", ("verb", "subject", "object")),
    "roles": ("roles", ("predicate", "head", "role")),
    "roles_unlabelled": ("roles", ("predicate", "head")),
    "triples": ("triples", ("property", "object", "value")),
}


def score_structures(aligned: Aligned) -> dict[str, Score]:
    """Each metric that both sides have labels for, on the sentences whose gold labels are known."""
    gold, system, scores = _with_derived(aligned.gold, aligned.system), aligned.system, {}
    for metric, (column, fields) in _METRICS.items():
        if gold.has(column) and system.has(column):
            known = _known(gold, column)
            expected = _items(gold, column, fields, np.arange(gold.word_count), gold.sentence_of_word, known)
            found = _items(
                system, column, fields, aligned.gold_of_system, aligned.gold_sentence_of_system, known
            )
            scores[metric] = Score((expected & found).total(), expected.total(), found.total())
    if "roles" in scores:
        scores |= _score_predicates(aligned)
    return scores


def _with_derived(gold: Batch, system: Batch) -> Batch:
    if not gold.has("head") or not (system.has("chunks") or system.has("triples")):
        return gold
    from persian_nlp.semantics.triples import with_triples
    from persian_nlp.syntax.chunks import with_chunks

    parsed = np.bincount(gold.sentence_of_word, gold.numbers("head") >= 0, len(gold)) > 0
    rows = np.ma.masked_array(np.arange(len(gold)), ~parsed)
    derived = with_triples(with_chunks(gold)).sentences
    missing = [name for name in ("chunks", "clauses", "triples") if not gold.has(name)]
    return gold.with_sentences(**{name: derived[name].take(rows) for name in missing})


def _known(gold: Batch, column: str) -> np.ndarray:
    return gold.sentences[column].is_valid().to_numpy(zero_copy_only=False)


def _items(
    batch: Batch,
    column: str,
    fields: Sequence[str],
    gold_word: np.ndarray,
    gold_sentence: np.ndarray,
    known: np.ndarray,
) -> Counter[tuple[Any, ...]]:
    """A column's structs in terms of the gold words and sentences."""
    items: Counter[tuple[Any, ...]] = Counter()
    for start, structs in zip(batch.offsets.tolist(), batch.sentences[column].to_pylist(), strict=False):
        for struct in structs or ():
            values = [struct[name] for name in fields]
            words = [start + value - 1 for value in values if isinstance(value, int)]
            sentence = gold_sentence[words[0] if words else start]
            if known[sentence]:
                labels = (gold_word[start + v - 1] if isinstance(v, int) else v for v in values)
                items[(sentence, *labels)] += 1
    return items


def _score_predicates(aligned: Aligned) -> dict[str, Score]:
    gold, system = (np.array(batch.values("sense"), object) for batch in (aligned.gold, aligned.system))
    expected = gold.astype(bool)
    found = system.astype(bool) & _known(aligned.gold, "roles")[aligned.gold_sentence_of_system]
    in_gold, in_system = aligned.pairs
    both = expected[in_gold] & found[in_system]
    right = {"predicates": both, "senses": both & (gold[in_gold] == system[in_system])}
    return {
        name: Score(int(hits.sum()), int(expected.sum()), int(found.sum())) for name, hits in right.items()
    }
