"""Counts what is right in each layer of two aligned annotations."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from persian_nlp.evaluation.alignment import Aligned
from persian_nlp.evaluation.scores import NO, YES, Score, Scores
from persian_nlp.evaluation.structures import score_structures
from persian_nlp.records import Batch

# The official scorer compares only these features, and leaves these relations out of CLAS.
_UNIVERSAL_FEATURES = frozenset(
    {
        "PronType",
        "NumType",
        "Poss",
        "Reflex",
        "Foreign",
        "Abbr",
        "Gender",
        "Animacy",
        "Number",
        "Case",
        "Definite",
    }
    | {"Degree", "VerbForm", "Mood", "Tense", "Aspect", "Voice", "Evident", "Polarity", "Person", "Polite"}
)
_FUNCTION_RELATIONS = ("aux", "cop", "mark", "det", "clf", "case", "cc", "punct")
_ROOT, _UNALIGNED = -2, -1


def compare(gold: Batch, predicted: Batch) -> Scores:
    """Score the labels of `predicted`, which has the same words as `gold`."""
    return score_layers(Aligned.same_words(gold, predicted))


def score_layers(aligned: Aligned) -> Scores:
    """A layer is scored if both sides have it, on the words whose gold label is known."""
    scorer = _Scorer(aligned)
    scorer.score_tags()
    scorer.score_lemmas()
    scorer.score_ezafe()
    scorer.score_trees()
    scorer.scores.metrics.update(score_structures(aligned))
    return scorer.scores


class _Scorer:
    def __init__(self, aligned: Aligned) -> None:
        self.aligned = aligned
        self.gold, self.system = aligned.gold, aligned.system
        self.in_gold, self.in_system = aligned.pairs
        self.scores = Scores(len(self.gold), self.gold.word_count)

    def score_tags(self) -> None:
        columns = [column for column in ("upos", "xpos", "feats") if self._both_have(column)]
        rights = []
        for column in columns:
            tidy = _universal_features if column == "feats" else str
            gold, system = _labels(self.gold, column, tidy), _labels(self.system, column, tidy)
            rights.append(gold[self.in_gold] == system[self.in_system])
            self._count(column, self._labelled(column), rights[-1])
            self._note_labels(column, gold, system, confusions=column != "feats")
            if column != "feats":
                self._count_by_familiarity(column, self._labelled(column), rights[-1])
        if len(columns) == 3:
            labelled = np.logical_and.reduce([self._labelled(column) for column in columns])
            self._count("all_tags", labelled, np.logical_and.reduce(rights))

    def score_lemmas(self) -> None:
        if not self._both_have("lemma"):
            return
        gold, system = _labels(self.gold, "lemma"), _labels(self.system, "lemma")
        # As in the official scorer, any lemma is right for a word that a lemmatized sentence leaves open.
        known = self._labelled("lemma")
        labelled = self._sentences_with(known)[self.gold.sentence_of_word]
        right = (gold[self.in_gold] == system[self.in_system]) | ~known[self.in_gold]
        self._count("lemma", labelled, right)
        self._count_by_familiarity("lemma", labelled, right)
        self._note_labels("lemma", gold, system, confusions=False)

    def score_ezafe(self) -> None:
        if not self._both_have("ezafe"):
            return
        gold, system = self.gold.numbers("ezafe"), self.system.numbers("ezafe")
        self._count("ezafe", gold >= 0, system[self.in_system] == 1, gold == 1, system == 1)
        names = np.array([NO, YES, "_"], object)
        self._note_labels("ezafe", names[gold], names[system], confusions=True)

    def score_trees(self) -> None:
        if not self._both_have("head"):
            return
        system_heads = _flat_heads(self.system)[self.in_system]
        as_gold = np.where(system_heads < 0, system_heads, self.aligned.gold_of_system[system_heads.clip(0)])
        attached = (as_gold == _flat_heads(self.gold)[self.in_gold]) & (as_gold != _UNALIGNED)
        self._count("uas", self._labelled("head"), attached)
        if not self._both_have("deprel"):
            return
        gold, system = (_labels(batch, "deprel", _without_subtype) for batch in (self.gold, self.system))
        labelled = self._labelled("head") & self._labelled("deprel")
        right = attached & (gold[self.in_gold] == system[self.in_system])
        self._count("las", labelled, right)
        self._count(
            "clas", labelled, right, *(~np.isin(side, _FUNCTION_RELATIONS) for side in (gold, system))
        )
        self._note_labels("deprel", gold, system, confusions=True)

    def _both_have(self, column: str) -> bool:
        return self.gold.has(column) and self.system.has(column)

    def _labelled(self, column: str) -> np.ndarray:
        return self.gold.words[column].is_valid().to_numpy(zero_copy_only=False)

    def _sentences_with(self, words: np.ndarray) -> np.ndarray:
        return np.bincount(self.gold.sentence_of_word[words], minlength=len(self.gold)) > 0

    def _count(
        self,
        metric: str,
        labelled: np.ndarray,
        right: np.ndarray,
        gold_class: np.ndarray | bool = True,
        system_class: np.ndarray | bool = True,
    ) -> None:
        """`labelled` is for each gold word and `right` for each pair. The classes say which words count."""
        judged = self._sentences_with(labelled)[self.aligned.gold_sentence_of_system]
        judged[self.in_system] = labelled[self.in_gold]
        wanted = labelled & gold_class
        counts = (right & wanted[self.in_gold], wanted, judged & system_class)
        self.scores.metrics[metric] = Score(*(int(words.sum()) for words in counts))

    def _count_by_familiarity(self, metric: str, labelled: np.ndarray, right: np.ndarray) -> None:
        unknown = self.system.numbers("unknown")[self.in_system]
        for flag, suffix in enumerate(("known", "unknown")):
            chosen = labelled[self.in_gold] & (unknown == flag)
            total = int(chosen.sum())
            self.scores.metrics[f"{metric}_{suffix}"] = Score(int(right[chosen].sum()), total, total)

    def _note_labels(self, column: str, gold: np.ndarray, system: np.ndarray, *, confusions: bool) -> None:
        labelled = self._labelled(column)[self.in_gold]
        in_gold, in_system = self.in_gold[labelled], self.in_system[labelled]
        gold, system = gold[in_gold], system[in_system]
        if confusions:
            self.scores.confusions.update(zip([column] * len(gold), gold, system, strict=True))
        wrong = gold != system
        forms = self._forms[in_gold[wrong]]
        self.scores.errors.update(zip([column] * len(forms), forms, gold[wrong], system[wrong], strict=True))

    @cached_property
    def _forms(self) -> np.ndarray:
        return _labels(self.gold, "form")


def _labels(batch: Batch, column: str, tidy: Callable[[str], str] = str) -> np.ndarray:
    """A string column as objects, with `_` for null."""
    codes, values = batch.strings(column)
    return np.array([*map(tidy, values.to_pylist()), "_"], object)[codes]


def _flat_heads(batch: Batch) -> np.ndarray:
    heads = batch.numbers("head")
    flat = batch.offsets[batch.sentence_of_word] + heads - 1
    return np.select([heads == 0, heads < 0], [_ROOT, _UNALIGNED], flat)


def _universal_features(feats: str) -> str:
    kept = (feature for feature in feats.split("|") if feature.partition("=")[0] in _UNIVERSAL_FEATURES)
    return "|".join(sorted(kept)) or "_"


def _without_subtype(relation: str) -> str:
    return relation.partition(":")[0]
