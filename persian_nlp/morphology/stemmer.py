"""The stemmer of ParsiPardaz: a lexicon, irregular plurals, verb stems and patterns for eight categories."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.facts import Features
from persian_nlp.learning.hashing import hash_strings, mix_arrays
from persian_nlp.learning.index import build_index, find_all
from persian_nlp.learning.linear import LinearModel, Schedule, train_ranker
from persian_nlp.model.component import Component, Part
from persian_nlp.morphology import matching
from persian_nlp.morphology.edits import ScriptTable, respell
from persian_nlp.morphology.letters import letters_of, word_keys
from persian_nlp.morphology.patterns import CATEGORIES, FEATURES, KINDS, compile_patterns
from persian_nlp.morphology.ranking import best_of
from persian_nlp.morphology.stem_lexicon import (
    KIND,
    LEVELS_PER_DOUBLING,
    PRESENT_SCRIPT,
    build_lexicon,
    frequency_of,
)

if TYPE_CHECKING:
    from persian_nlp.learning.data import TrainingData
    from persian_nlp.model.folder import Model
    from persian_nlp.options import Options

SIGNATURES = ("categories", "verb", "verbs", "suffixes", "stem", "reading", "verb_odds")
VERB = CATEGORIES.index("verb")
_FEATURES = Features(
    [
        "pattern known favoured",
        "affixes known shape",
        "affixes word_kinds known",
        "affixes stem_kinds pattern",
        "affixes ratio",
        "pattern known stem_level",
        "category word_kinds word_level",
        "affixes word",
        "features shape known",
        "features word_kinds",
        "pattern ratio",
    ]
)
_FAVOUR = 0.5  # lets frequency decide where little was learned


@dataclass(frozen=True)
class Analysis:
    """One reading of a word. A verb's `stem` is its past stem, and a guessed stem is not `known`."""

    stem: str
    category: str | None
    pattern: str
    prefixes: tuple[str, ...]
    suffixes: tuple[str, ...]
    features: str
    frequency: float
    known: bool
    present_stem: str | None


class Readings(NamedTuple):
    """The analyses of many words. Word `i` has the rows from `groups[i]` up to `groups[i + 1]`."""

    edits: np.ndarray
    groups: np.ndarray
    facts: dict[str, np.ndarray]
    scores: np.ndarray


class Stemmer(Component):
    """Works on one word at a time, without context."""

    def __init__(self, part: Part, model: Model, options: Options) -> None:
        self._config, self._arrays = part.config, (arrays := part.arrays)
        self.scripts = arrays["scripts"]["script"].combine_chunks()
        self._entries = np.ascontiguousarray(arrays["entries"].T)
        self._lexicon = (build_index(arrays["keys"]), arrays["keys"], self._entries, arrays["kind_patterns"])
        self._prefixes, self._suffixes = (
            (build_index(arrays[f"{side}_keys"]), arrays[f"{side}_groups"], arrays[f"{side}_chains"])
            for side in ("prefix", "suffix")
        )
        self._ranker = LinearModel.load(part, "ranker") if "ranker_keys" in arrays else None
        pasts = np.flatnonzero(self._entries[:, KIND] >= KINDS.index("copula"))
        pasts = np.concatenate([np.flatnonzero(self._entries[:, KIND] == KINDS.index("past")), pasts])
        self._pasts = build_index(arrays["keys"][pasts])
        self._present_scripts = np.append(-1, self._entries[pasts, PRESENT_SCRIPT])

    @classmethod
    def train(cls, data: TrainingData, model: Model, options: Options) -> Part:
        scripts = ScriptTable()
        config, arrays = compile_patterns(scripts)
        part = Part(config, arrays | build_lexicon(data, scripts) | {"scripts": scripts.to_arrow()})
        if examples := _stem_examples(data):
            ranker = cls(part, model, options)._learn_ranker(examples, options.seed)
            part.arrays.update(ranker.stored("ranker"))
        return part

    def analyses(self, word: str) -> list[Analysis]:
        """Every analysis of a word, the likeliest first. Stems are guessed only if none is known."""
        words = pa.array([word], pa.string())
        readings = self.read(words)
        stems, facts = respell(words, self.scripts, readings.edits), readings.facts
        presents = self.present_stems(stems, facts["present_script"]).to_pylist()
        order = np.argsort(-readings.scores, kind="stable")
        rows = [row for row in order if facts["known"][row] or not facts["known"].any()]
        if order[0] and order[0] not in rows:
            rows.insert(0, order[0])
        return [self._analysis(facts, row, stems[row].as_py(), presents[row]) for row in rows]

    def stem(self, word: str) -> str:
        return self.stems([word])[0].as_py()

    def stems(self, words: pa.Array | Sequence[str]) -> pa.Array:
        """The likeliest stem of each word."""
        words = words if isinstance(words, pa.Array) else pa.array(words, pa.string())
        readings = self.read(words)
        return respell(words, self.scripts, readings.edits[best_of(readings.scores, readings.groups)])

    def recognizes(self, words: pa.Array, min_frequency: float = 0, *, spoken: bool = True) -> np.ndarray:
        """Whether each word is a stem of the lexicon or an inflected form of one."""
        _, groups, facts = self._match(words)
        good = facts["known"] & (facts["level"] >= LEVELS_PER_DOUBLING * np.log2(1 + min_frequency))
        if not spoken:
            good &= facts["features"] & self._feature_bit("Style=Coll") == 0
        return good[best_of(good, groups)]

    def signatures(self, words: pa.Array) -> np.ndarray:
        """Features for a tagger: one row for each word, with a uint64 for each name in `SIGNATURES`."""
        edits, groups, facts, scores = self.read(words)
        known, category = facts["known"], facts["category"]
        is_verb = (category == VERB) & (known | ~np.logical_or.reduceat(known, groups[:-1])[edits[:, 0]])
        best = best_of(scores, groups)
        verb = best_of(np.where(is_verb, scores, -np.inf), groups)
        nominal = best_of(np.where(category == VERB, -np.inf, scores), groups)
        reading = mix_arrays(facts["features"], known)
        odds = np.clip(np.rint(scores[verb] - scores[nominal]), -4, 4) + 5
        columns = (
            np.bitwise_or.reduceat(known << (category + 1).astype(np.int64), groups[:-1]),
            np.where(is_verb[verb], reading[verb], 0),
            np.bitwise_or.reduceat(np.where(is_verb, facts["features"], 0), groups[:-1]),
            mix_arrays(reading[nominal], facts["stem_kinds"][nominal]),
            hash_strings(respell(words, self.scripts, edits[best])),
            mix_arrays(reading[best], facts["pattern"][best]),
            np.where(is_verb[verb], odds, 0),
        )
        return np.stack([column.astype(np.uint64) for column in columns], axis=1)

    def read(self, words: pa.Array) -> Readings:
        edits, groups, facts = self._match(words)
        scores = facts["favoured"] * np.float32(_FAVOUR)
        if self._ranker is not None:
            scores += _FEATURES.scores(self._ranker, facts)[:, 0]
        return Readings(edits, groups, facts, scores + facts["level"] * np.float32(1e-3))

    def stem_keys(self, kind: str) -> np.ndarray:
        """The hashes of the lexicon's stems of one of `KINDS`."""
        return self._arrays["keys"][self._entries[:, KIND] == KINDS.index(kind)]

    def present_scripts(self, pasts: pa.Array) -> np.ndarray:
        """The script that turns each past stem into its commonest present stem, or -1."""
        return self._present_scripts[find_all(self._pasts, word_keys(pasts))]

    def present_stems(self, pasts: pa.Array, scripts: np.ndarray) -> pa.Array:
        """Apply scripts to past stems. Null where the script is -1."""
        rows = np.flatnonzero(scripts >= 0)
        ends = pc.binary_length(pasts).to_numpy()[rows]
        stems = respell(pasts, self.scripts, np.stack([rows, 0 * rows, ends, scripts[rows]], axis=1))
        return stems.take(pa.array(np.cumsum(scripts >= 0) - 1, mask=scripts < 0))

    def _match(self, words: pa.Array) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]:
        letters, arrays = letters_of(words), self._arrays
        matches, groups = matching.match_patterns(
            tuple(letters), self._prefixes, self._suffixes, self._lexicon, self._config["guessing"]
        )
        # A word with no letters, such as a lone mark, is its own stem.
        matches[groups[:-1], matching.END] += (matches[groups[:-1], matching.END] == 0) * pc.binary_length(
            words
        ).to_numpy()
        columns = np.ascontiguousarray(matches.T)
        word, pattern, entry = columns[matching.WORD], columns[matching.PATTERN], columns[matching.ENTRY]
        prefix, suffix, level = (
            columns[matching.PREFIX],
            columns[matching.SUFFIX],
            columns[matching.STEM_LEVEL],
        )
        whole, known = groups[word], entry >= 0
        kinds = columns[matching.STEM_KINDS]
        # The paper's choice is the most frequent stem. Here a listed word also beats its parts.
        favour = np.where(known, 1 + level + 1000 * ((prefix == 0) & (suffix == 0)), 0)
        favoured = np.zeros(len(matches), bool)
        favoured[best_of(favour, groups)] = True
        facts = {
            "word": letters.keys[word],
            "word_kinds": kinds[whole],
            "word_level": level[whole] // (2 * LEVELS_PER_DOUBLING),
            "pattern": pattern,
            "category": arrays["pattern_categories"][pattern],
            "prefix": prefix,
            "suffix": suffix,
            "affixes": prefix << 20 | suffix,
            "features": arrays["pattern_features"][pattern]
            | arrays["prefix_chains"][:, FEATURES][prefix]
            | arrays["suffix_chains"][:, FEATURES][suffix],
            "known": known,
            "favoured": favoured,
            "shape": columns[matching.SHAPE],
            "level": level,
            "stem_kinds": kinds,
            "stem_level": level // (2 * LEVELS_PER_DOUBLING),
            "ratio": np.clip((level - level[whole]) // LEVELS_PER_DOUBLING, -4, 7) + 4,
            "present_script": np.where(known, self._entries[:, PRESENT_SCRIPT][entry], -1),
        }
        return matches[:, : matching.STEM_SCRIPT + 1], groups, facts

    def _learn_ranker(self, examples: dict[str, str], seed: int) -> LinearModel:
        words = pa.array(list(examples), pa.string())
        edits, groups, facts = self._match(words)
        wanted = word_keys(list(examples.values()))[edits[:, 0]]
        right = word_keys(respell(words, self.scripts, edits)) == wanted
        # Where the lexicon explains the stem, that reading is the one to learn.
        right &= facts["known"] | ~np.logical_or.reduceat(right & facts["known"], groups[:-1])[edits[:, 0]]
        return train_ranker(_FEATURES.of(facts), groups, right, Schedule(rate=0.2, seed=seed))

    def _feature_bit(self, feature: str) -> int:
        names = self._config["features"]
        return 1 << names.index(feature) if feature in names else 0

    def _analysis(self, facts: dict[str, np.ndarray], row: int, stem: str, present: str | None) -> Analysis:
        category, bits = facts["category"][row], int(facts["features"][row])
        features = [name for name in self._config["features"] if bits & self._feature_bit(name)]
        prefixes, suffixes = (
            tuple(self._arrays[f"{side}_parts"]["parts"][int(facts[side][row])].as_py().split())
            for side in ("prefix", "suffix")
        )
        return Analysis(
            stem=stem,
            category=CATEGORIES[category] if category >= 0 else None,
            pattern=self._config["patterns"][facts["pattern"][row]],
            prefixes=prefixes,
            suffixes=suffixes,
            features="|".join(sorted(features)) or "_",
            frequency=round(frequency_of(int(facts["level"][row])), 1),
            known=bool(facts["known"][row]),
            present_stem=present,
        )


def _stem_examples(data: TrainingData) -> dict[str, str]:
    """Each word's commonest lemma, from the first corpus that has it. Words with their clitics count too."""
    examples: dict[str, str] = {}
    for corpus in data.labelled("lemma"):
        batch, pairs = corpus.batch, Counter[tuple[str, str]]()
        words, lemmas, joined = batch.values("norm"), batch.values("lemma"), [*batch.values("joined"), False]
        for index, (word, lemma) in enumerate(zip(words, lemmas, strict=True)):
            if word and lemma and not joined[index]:
                past = lemma.split("#")[-2:][0]
                pairs[word, past] += 1
                if joined[index + 1]:
                    pairs[word + words[index + 1], past] += 1
        for (word, lemma), _ in pairs.most_common():
            examples.setdefault(word, lemma)
    return examples
