"""The tables of Forsati and Shamsfard (2014), on the Brown corpus with reduced tags."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from benchmarks.reproduce.output import Cell, print_table
from benchmarks.reproduce.study import DS1, DS2, LINEAR_PARTS, Run, Study, describe_splits, total
from persian_nlp.tagging.options import FITNESS_FUNCTIONS, WINDOWS

SEARCHES = ("bee", "harmony", "genetic", "annealing")
# The paper's models: no states for single words, a whole sentence searched at once, and its weights. Its
# prose gives the context a fifth of the harmonic mean, and its Table 8 four fifths.
_WHOLE = {"search_scope": "sentence"}
_AS_PUBLISHED = {
    "bee, as published (prose)": {"tagger": "bee", "context_weight": 0.2, **_WHOLE},
    "bee, as published (table)": {"tagger": "bee", "context_weight": 0.8, **_WHOLE},
    "harmony, as published": {"tagger": "harmony", "context_weight": 0.6, "iterations": 500, **_WHOLE},
}
_LEARNERS = {
    "linear": {"tagger": "linear"},
    "maxent, bidirectional": {"tagger": "maxent", "maxent_form": "bidirectional"},
    "maxent, left3words": {"tagger": "maxent", "maxent_form": "left3words"},
}
_TABLE_6 = (94.49, 94.16, 95.64, 94.70, 94.25, 94.00, 96.68)
_TABLE_7 = {5: 94.80, 8: 94.92, 10: 94.90, 12: 95.25, 20: 95.74, 30: 95.74}
_TABLE_7_PER_WORD = {1: 95.15, 2: 95.95, 3: 96.65}
_TABLE_8 = (91.98, 92.12, 95.18, 95.28, 95.89, 96.20, 96.65)

Settings = Mapping[str, tuple[float, dict[str, Any]]]


def compare_taggers(study: Study) -> None:
    runs: dict[str, list[Run]] = defaultdict(list)
    for fold, (train, test) in enumerate(study.brown_folds(max(study.folds, study.learner_folds))):
        if fold < study.learner_folds:
            model = study.train(train, "en", *LINEAR_PARTS, "maxent")
            for name, options in _LEARNERS.items():
                runs[name].append(study.run(model, "pos", test, **options))
        if fold < study.folds:
            model = study.train(train, "en", "tag_counts")
            for name in ("hmm", "exact", *SEARCHES, "frequent", "random"):
                runs[name].append(study.run(model, "pos", test, tagger=name))
        if fold < min(study.folds, study.table_folds):
            model = study.train(train, "en", "tag_counts", lexicalized=0)
            runs["hmm, as published"].append(study.run(model, "pos", test, tagger="hmm"))
            for name, options in _AS_PUBLISHED.items():
                runs[name].append(study.run(model, "pos", test, **options))

    rows: list[list[Cell]] = []
    for name, run in ((name, total(folds)) for name, folds in runs.items()):
        paper: Cell = (
            96.65 if name.startswith("bee") else "over 95.65" if name.startswith("harmony") else None
        )
        scores = (run.scores.f1(metric) for metric in ("xpos", "xpos_known", "xpos_unknown"))
        rows.append([name, paper, *scores, run.folds, run.speed])
    print_table(
        "Taggers on Brown (Figures 4 and 5)",
        f"{study.brown.word_count:,} words and {len(study.brown.strings('xpos')[1])} tags, in ten folds by "
        f"{study.fold_by}; unknown words count. The paper has {DS2:,} words and 47 tags, and lists neither.",
        ("Tagger", "Paper", "Ours", "Known", "Unknown", "Folds", "Words/s"),
        rows,
    )


def compare_windows(study: Study) -> None:
    settings = {window: (paper, {"window": window}) for window, paper in zip(WINDOWS, _TABLE_6, strict=True)}
    _vary_bee(study, "Context windows (Table 6)", "Tags before-after", DS2, settings)


def compare_colonies(study: Study) -> None:
    settings = {str(count): (paper, {"bees": count}) for count, paper in _TABLE_7.items()}
    settings |= {f"{n} x length": (paper, {"bees_per_word": n}) for n, paper in _TABLE_7_PER_WORD.items()}
    _vary_bee(study, "Number of bees (Table 7)", "Bees", DS2, settings)


def compare_fitness(study: Study) -> None:
    settings = {
        name: (paper, {"fitness": name}) for name, paper in zip(FITNESS_FUNCTIONS, _TABLE_8, strict=True)
    }
    _vary_bee(study, "Fitness functions (Table 8)", "Function", DS1, settings)


def distance_from_optimum(study: Study) -> None:
    splits = study.table_splits(DS2)
    gaps: dict[tuple[str, str], list[np.ndarray]] = defaultdict(list)
    for train, test in splits:
        model = study.train(train, "en", "tag_counts")
        exact = model.component("pos", study.options(tagger="exact"))
        lattice = exact.lexicon.lattice(test)
        optimum = exact.sentence_fitness(test, lattice, exact.choose(test, lattice))
        for name in SEARCHES:
            for scope in ("stretch", "sentence"):
                search = model.component(
                    "pos", study.options(tagger=name, search_scope=scope, fitness="harmonic")
                )
                found = exact.sentence_fitness(test, lattice, search.choose(test, lattice))
                gaps[name, scope].append(optimum - found)
    joined = {key: np.concatenate(folds) for key, folds in gaps.items()}
    print_table(
        "How far each search stops from the optimum",
        f"All on the harmonic fitness. {describe_splits(splits)}",
        ("Search", "Scope", "Sentences at the optimum, %", "Mean gap a sentence, nats"),
        [[*key, 100 * float(np.mean(gap < 1e-4)), f"{gap.mean():.4f}"] for key, gap in joined.items()],
    )


def _vary_bee(study: Study, title: str, heading: str, words: int, settings: Settings) -> None:
    splits = study.table_splits(words)
    published: dict[str, list[Run]] = defaultdict(list)
    ours: dict[str, list[Run]] = defaultdict(list)
    for train, test in splits:
        plain, lexicalized = (
            study.train(train, "en", "tag_counts", lexicalized=0),
            study.train(train, "en", "tag_counts"),
        )
        for name, (_, options) in settings.items():
            weight = 0.6 if options.get("fitness", "").startswith("weighted") else 0.2
            run = study.run(plain, "pos", test, tagger="bee", context_weight=weight, **_WHOLE, **options)
            published[name].append(run)
            ours[name].append(study.run(lexicalized, "pos", test, tagger="bee", **options))
    print_table(
        title,
        f"`bee`. {describe_splits(splits)}",
        (heading, "Paper", "As published", "Our defaults"),
        [
            [name, paper, *(total(runs[name]).scores.f1("xpos") for runs in (published, ours))]
            for name, (paper, _) in settings.items()
        ],
    )
