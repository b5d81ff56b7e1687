"""A language-independent role labeller over dependency trees, in the stages of Björkelund et al. (2009).

It finds predicates, chooses their senses, picks out their arguments among the words nearby in the tree,
and labels those so that no numbered role is given twice.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.hashing import hash_strings
from persian_nlp.learning.linear import LinearModel, train_classifier, train_ranker
from persian_nlp.model.component import Part
from persian_nlp.records import Batch, offsets_from
from persian_nlp.semantics.examples import Sentences
from persian_nlp.semantics.propositions import Arguments, with_propositions
from persian_nlp.syntax.templates import Examples, best_of_groups, schedule_for
from persian_nlp.tables import read_table

STAGES = ("predicate", "sense", "filter", "role")
_NUMBERED = re.compile(r"A(RG)?\d")
_FILTER_LOGIT = -3.0


def default_features() -> dict[str, list[str]]:
    """The templates of each stage."""
    rows = read_table(__file__, "role_features.tsv")
    return {
        stage: [
            t.strip() for row in rows if stage in row["stages"].split() for t in row["templates"].split(",")
        ]
        for stage in STAGES
    }


@dataclass(frozen=True)
class LearnedRoles:
    """`rolesets` lists the senses seen with each lemma. Any other lemma gets the ending `first_sense`."""

    features: Mapping[str, Sequence[str]]
    models: Mapping[str, LinearModel]
    roles: Sequence[str]
    rolesets: pa.Table
    first_sense: str

    def annotate(self, sentences: Sentences) -> Batch:
        """Sentences that already have a `sense` keep their predicates."""
        given = np.append(False, sentences.batch.strings("sense")[0] >= 0)
        sentence = sentences.grammar.forest.sentence
        found = self._margins("predicate", sentences.predicates(sentences.grammar.words)) > 0
        found[0] = False
        predicates = np.flatnonzero(np.where(np.isin(sentence, sentence[given]), given, found))
        senses = self._senses(sentences, predicates)
        return with_propositions(
            sentences.grammar, predicates, senses, self.arguments(sentences, predicates, senses)
        )

    def arguments(self, sentences: Sentences, predicates: np.ndarray, senses: pa.Array) -> Arguments:
        pairs = sentences.pairs(predicates, hash_strings(senses))
        kept = self._margins("filter", sentences.arguments(pairs)) > _FILTER_LOGIT
        pairs = {name: values[kept] for name, values in pairs.items()}
        scores = sentences.arguments(pairs).scores(self.features["role"], self.models["role"])
        numbered = np.array([bool(_NUMBERED.fullmatch(role)) for role in self.roles])
        roles = _without_repeats(scores, pairs["predicate"], numbered)
        return Arguments(
            pairs["predicate"][roles > 0], pairs["word"][roles > 0], roles[roles > 0], self.roles
        )

    def stored(self) -> Part:
        arrays = {
            key: array for stage, model in self.models.items() for key, array in model.stored(stage).items()
        }
        config = {"features": self.features, "roles": self.roles, "first_sense": self.first_sense}
        return Part(config, arrays | {"rolesets": self.rolesets})

    @classmethod
    def load(cls, part: Part) -> LearnedRoles:
        config, models = part.config, {stage: LinearModel.load(part, stage) for stage in STAGES}
        return cls(
            config["features"], models, config["roles"], part.arrays["rolesets"], config["first_sense"]
        )

    @classmethod
    def train(
        cls, sentences: Sentences, features: Mapping[str, Sequence[str]], seed: int = 0
    ) -> LearnedRoles:
        codes, names = sentences.batch.strings("sense")
        predicates, words = np.flatnonzero(codes >= 0) + 1, sentences.grammar.words[1:]
        senses, lemmas = names.take(codes[codes >= 0]), sentences.lemmas(predicates)
        schedule = schedule_for(len(words), seed, min_count=3, prune=0.15)
        examples = sentences.predicates(words).features(features["predicate"])
        models = {"predicate": train_classifier(examples, codes >= 0, 2, schedule)}

        rolesets = _rolesets(lemmas, senses)
        index, rows = _sense_candidates(rolesets, lemmas)
        options = rolesets["sense"].combine_chunks().take(rows)
        right = pc.equal(options, senses.take(index)).to_numpy(zero_copy_only=False)
        examples = sentences.senses(predicates[index], options).features(features["sense"])
        models["sense"] = train_ranker(examples, offsets_from(np.bincount(index)), right, schedule)

        pairs = sentences.pairs(predicates, hash_strings(senses))
        roles, labels = _gold_roles(Arguments.of(sentences.batch), pairs)
        examples = sentences.arguments(pairs).features(features["filter"])
        models["filter"] = train_classifier(examples, labels > 0, 2, schedule)
        # The filter knows its own training data too well, so the next stage sees more than it would pass.
        scores = models["filter"].scores(examples)
        kept = (labels > 0) | (scores[:, 1] - scores[:, 0] > _FILTER_LOGIT - 1)
        passed = sentences.arguments({name: values[kept] for name, values in pairs.items()})
        models["role"] = train_classifier(
            passed.features(features["role"]), labels[kept], len(roles), schedule
        )
        endings = Counter(re.sub(r"^[^.]*", "", sense) for sense in rolesets["sense"].to_pylist())
        return cls(features, models, roles, rolesets, endings.most_common(1)[0][0])

    def _margins(self, stage: str, examples: Examples) -> np.ndarray:
        scores = examples.scores(self.features[stage], self.models[stage])
        return scores[:, 1] - scores[:, 0]

    def _senses(self, sentences: Sentences, predicates: np.ndarray) -> pa.Array:
        lemmas = sentences.lemmas(predicates)
        index, rows = _sense_candidates(self.rolesets, lemmas)
        options = self.rolesets["sense"].combine_chunks().take(rows)
        scores = sentences.senses(predicates[index], options).scores(
            self.features["sense"], self.models["sense"]
        )
        best = best_of_groups(scores[:, 0], index)
        chosen = np.full(len(predicates), -1)
        chosen[index[best]] = best
        unseen = pc.binary_join_element_wise(lemmas, self.first_sense, "")
        return pc.coalesce(options.take(pa.array(chosen, mask=chosen < 0)), unseen)


def _rolesets(lemmas: pa.Array, senses: pa.Array) -> pa.Table:
    """Each lemma's hash with each of its senses, the commonest first."""
    table = pa.table({"lemma": hash_strings(lemmas), "sense": senses})
    counted = table.group_by(["lemma", "sense"], use_threads=False).aggregate([([], "count_all")])
    order = [("lemma", "ascending"), ("count_all", "descending"), ("sense", "ascending")]
    return counted.sort_by(order).select(["lemma", "sense"])


def _sense_candidates(rolesets: pa.Table, lemmas: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """The index of a lemma, and a row of `rolesets`, for each of its known senses."""
    known, hashes = rolesets["lemma"].to_numpy(), hash_strings(lemmas)
    first = np.searchsorted(known, hashes)
    counts = np.searchsorted(known, hashes, side="right") - first
    index = np.repeat(np.arange(len(hashes)), counts)
    return index, np.arange(len(index)) + (first - offsets_from(counts)[:-1])[index]


def _gold_roles(gold: Arguments, pairs: Mapping[str, np.ndarray]) -> tuple[list[str], np.ndarray]:
    """The role names, after "" for none, and the number of each pair's role."""
    names = ["", *sorted(gold.names)]
    numbers = np.array([names.index(name) for name in gold.names], np.int64)[gold.roles]
    known = dict(
        zip(zip(gold.predicates.tolist(), gold.heads.tolist(), strict=True), numbers.tolist(), strict=True)
    )
    asked = zip(pairs["predicate"].tolist(), pairs["word"].tolist(), strict=True)
    return names, np.array([known.get(pair, 0) for pair in asked], np.int64)


def _without_repeats(scores: np.ndarray, predicates: np.ndarray, numbered: np.ndarray) -> np.ndarray:
    """The best role of each pair. Of a predicate's rivals for a numbered role, the surest keeps it."""
    scores = scores - np.logaddexp.reduce(scores, axis=1, keepdims=True)
    while True:
        roles = scores.argmax(axis=1)
        rivals = np.flatnonzero(numbered[roles])
        winners = best_of_groups(
            scores[rivals, roles[rivals]], predicates[rivals] * len(numbered) + roles[rivals]
        )
        losers = np.delete(rivals, winners)
        if not len(losers):
            return roles
        scores[losers, roles[losers]] = -np.inf
