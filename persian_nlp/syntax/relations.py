"""Labels the arcs of a finished tree, and restores the crossing arcs that the search cannot build.

A crossing arc is trained as if it hung from an ancestor of its head, with a mark on its label (Nivre and
Nilsson 2005). A ranker then chooses the true head among that ancestor's descendants.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from persian_nlp.kernels import kernel
from persian_nlp.learning.hashing import mix_arrays
from persian_nlp.learning.index import short_keys
from persian_nlp.learning.linear import LinearModel, Schedule, train_classifier, train_ranker
from persian_nlp.model.component import Part
from persian_nlp.syntax.attributes import CONJUNCTION, LAST_MARKER, TAG
from persian_nlp.syntax.forest import Forest
from persian_nlp.syntax.search import between, bucket, kind_bit
from persian_nlp.syntax.templates import Examples, best_of_groups, padded, read_templates

_LIFTED = "^"
_MIN_LIFTS = 3
_LOWERING_DEPTH = 3
_SURROUNDINGS = (
    *("marker", "first", "last", "kinds"),
    *("previous", "next", "kinds_before", "kinds_after", "inner", "distance", "between"),
)
_MARKER, _FIRST, _LAST, _KINDS, _PREVIOUS, _NEXT, _BEFORE, _AFTER, _INNER, _DISTANCE, _BETWEEN = range(11)


@dataclass(frozen=True)
class LabelledTrees:
    """True trees. `relations[codes[word]]` is a word's label, and `sources[word]` numbers its conventions."""

    words: np.ndarray
    forest: Forest
    codes: np.ndarray
    relations: Sequence[str]
    sources: np.ndarray


@dataclass(frozen=True)
class RelationModel:
    labels: list[str]
    root: str
    label_features: list[str]
    labeller: LinearModel
    lowering_features: list[str]
    lowerer: LinearModel

    @property
    def relations(self) -> list[str]:
        """The relation that each number from `label` stands for."""
        return [*(label.removesuffix(_LIFTED) for label in self.labels), self.root]

    def label(self, words: np.ndarray, forest: Forest) -> tuple[Forest, np.ndarray]:
        """Projective trees with their lifted arcs lowered, and each word's number in `relations`."""
        around = surroundings(words, forest)
        numbers = _arcs(words, forest, around).best(self.label_features, self.labeller, len(self.labels))
        numbers[forest.heads == 0] = len(self.labels)
        lifted = np.array([*(label.endswith(_LIFTED) for label in self.labels), False])[numbers]
        dependents, candidates, examples = _lowerings(words, forest, around, lifted)
        best = best_of_groups(examples.scores(self.lowering_features, self.lowerer)[:, 0], dependents)
        heads = forest.heads.copy()
        heads[dependents[best]] = candidates[best]
        return Forest(heads, forest.offsets), numbers

    def stored(self) -> Part:
        names = ("labels", "root", "label_features", "lowering_features")
        arrays = self.labeller.stored("labeller") | self.lowerer.stored("lowerer")
        return Part({name: getattr(self, name) for name in names}, arrays)

    @classmethod
    def load(cls, part: Part) -> RelationModel:
        config, labeller, lowerer = (
            part.config,
            LinearModel.load(part, "labeller"),
            LinearModel.load(part, "lowerer"),
        )
        return cls(
            config["labels"],
            config["root"],
            config["label_features"],
            labeller,
            config["lowering_features"],
            lowerer,
        )

    @classmethod
    def train(cls, trees: LabelledTrees, schedule: Schedule) -> RelationModel:
        """The labels are those of the conventions numbered 0. Others teach what they have in common."""
        forest = trees.forest.projective()
        lifted, around = forest.heads != trees.forest.heads, surroundings(trees.words, forest)
        names = [*trees.relations, *(relation + _LIFTED for relation in trees.relations)]
        codes = trees.codes + len(trees.relations) * lifted
        known, own = trees.codes >= 0, trees.sources == 0
        roots = Counter(trees.codes[known & own & (forest.heads == 0)].tolist())
        arcs = np.flatnonzero(known & (forest.heads > 0))
        labels = _inventory(Counter(names[code] for code in codes[arcs[own[arcs]]].tolist()))
        sets = np.array([_equivalents(name, labels, exact) for exact in (False, True) for name in names])

        label_features = read_templates(__file__, "label_features.tsv")
        features = _arcs(trees.words, forest, around).features(label_features)[arcs]
        targets = (codes + len(names) * own)[arcs]
        labeller = _train_for_first_source(
            features, targets, sets.reshape(-1, len(labels)), trees.sources[arcs], schedule
        )

        lowering_features = read_templates(__file__, "lowering_features.tsv")
        dependents, candidates, examples = _lowerings(trees.words, forest, around, lifted)
        groups = np.flatnonzero(np.diff(dependents, prepend=-1, append=-1))
        right = candidates == trees.forest.heads[dependents]
        lowerer = train_ranker(
            examples.features(lowering_features), groups if len(groups) else np.zeros(1), right
        )
        root = trees.relations[roots.most_common(1)[0][0]] if roots else "root"
        return cls(labels, root, label_features, padded(labeller), lowering_features, lowerer)


def surroundings(words: np.ndarray, forest: Forest) -> dict[str, np.ndarray]:
    """Each word's dependents, siblings and arc, by the names in `_SURROUNDINGS`."""
    return dict(zip(_SURROUNDINGS, _surroundings(words, forest.heads), strict=True))


def _inventory(counts: Counter[str]) -> list[str]:
    labels = {name if count >= _MIN_LIFTS else name.removesuffix(_LIFTED) for name, count in counts.items()}
    return sorted(labels) or ["dep"]


def _equivalents(name: str, labels: list[str], exact: bool) -> list[bool]:
    """The labels that count as right for a relation. Between treebanks, subtypes are not trusted."""

    def core(label: str) -> str:
        relation = label.removesuffix(_LIFTED)
        return relation if exact or name.removesuffix(_LIFTED) in subtyped else relation.split(":")[0]

    subtyped = {label for label in labels if ":" in label}
    alike = [label for label in labels if core(label) == core(name)]
    same = [label for label in alike if label.endswith(_LIFTED) == name.endswith(_LIFTED)] or alike
    return [label in same for label in labels]


def _train_for_first_source(
    features: np.ndarray, targets: np.ndarray, sets: np.ndarray, sources: np.ndarray, schedule: Schedule
) -> LinearModel:
    """Train with a private copy of the features for each source, then fold in the first source's copy."""
    if not sources.any():
        return train_classifier(features, targets, sets.shape[1], schedule, label_sets=sets)
    shared = short_keys(features)
    both = np.hstack([shared, mix_arrays(shared, sources[:, None])])
    model = train_classifier(both, targets, sets.shape[1], schedule, label_sets=sets)
    keys = np.append(np.uint64(0), np.intersect1d(model.keys, shared))
    summed = model.scores(np.column_stack([keys, mix_arrays(keys, 0)]))
    return LinearModel.quantized(keys[1:], summed, schedule.prune)


def _arcs(words: np.ndarray, forest: Forest, around: dict[str, np.ndarray]) -> Examples:
    heads = forest.heads
    inputs = {"word": forest.words, "head": heads, "grandparent": heads[heads], "side": forest.words < heads}
    inputs |= {f"head_{name}": around[name][heads] for name in ("marker", "inner", "kinds", "first")}
    inputs |= {f"{name}_marker": around["marker"][around[name]] for name in ("previous", "next")}
    return Examples(words, inputs | around)


def _lowerings(
    words: np.ndarray, forest: Forest, around: dict[str, np.ndarray], lifted: np.ndarray
) -> tuple[np.ndarray, np.ndarray, Examples]:
    """Lifted words and their possible heads. No lifted arc lies on the way down, so no cycle can form."""
    dependents = np.flatnonzero(lifted)
    levels, candidates = [], forest.heads[dependents]
    for depth in range(_LOWERING_DEPTH):
        index, candidates = forest.children(candidates)
        dependents, candidates = dependents[index][~lifted[candidates]], candidates[~lifted[candidates]]
        levels.append([dependents, candidates, np.full(len(candidates), depth)])
    found = np.hstack(levels)
    dependents, candidates, depths = found[:, np.argsort(found[0], kind="stable")]
    inputs = {"word": dependents, "head": candidates, "parent": forest.heads[candidates], "depth": depths}
    inputs |= {"marker": around["marker"][dependents], "side": dependents < candidates}
    inputs |= {"gap": np.log2(np.abs(dependents - candidates)), "first": around["first"][dependents]}
    inputs |= {f"head_{name}": values[candidates] for name, values in around.items()}
    return dependents, candidates, Examples(words, inputs)


@kernel
def _surroundings(words: np.ndarray, heads: np.ndarray) -> np.ndarray:
    table = np.zeros((_BETWEEN + 1, len(heads)), np.int32)
    bits, coordinated = np.zeros(len(heads), np.int32), np.zeros(len(heads), np.bool_)
    for word in range(1, len(heads)):
        head = heads[word]
        if head:
            coordinated[head] |= word < head and words[word, TAG] == CONJUNCTION
            if 0 < words[word, TAG] <= LAST_MARKER and not table[_MARKER, head]:
                table[_MARKER, head] = word
            if word < head:
                table[_INNER, head] = word
            table[_DISTANCE, word] = bucket(abs(head - word)) + 8 * (word < head)
            table[_BETWEEN, word] = between(words, min(word, head), max(word, head))
    for word in range(1, len(heads)):
        head = heads[word]
        if head:
            bits[word] = kind_bit(words, word, table[_MARKER, word], coordinated[word])
            table[_PREVIOUS, word], table[_BEFORE, word] = table[_LAST, head], table[_KINDS, head]
            table[_LAST, head] = word
            table[_KINDS, head] |= bits[word]
    for word in range(len(heads) - 1, 0, -1):
        head = heads[word]
        if head:
            following = table[_NEXT, word] = table[_FIRST, head]
            if following and (following < head) == (word < head):
                table[_AFTER, word] = table[_AFTER, following] | bits[following]
            table[_FIRST, head] = word
    return table
