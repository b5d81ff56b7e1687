"""The papers' figures. Their values cannot be read from the text, so only the shapes can be compared."""

from collections import defaultdict

from benchmarks.reproduce.output import plot, print_table
from benchmarks.reproduce.study import DS2, Study, describe_splits, thinned, total

_TRAINING_SHARES = (0.02, 0.05, 0.1, 0.2, 0.36, 0.6, 1.0)
_ITERATIONS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 2000)
_EZAFE_SHARES = (0.1, 0.2, 0.32, 0.45, 0.6, 0.8, 1.0)

Curves = dict[str, list[float | None]]


def learning(study: Study) -> None:
    splits, sizes = study.table_splits(DS2), []
    accuracy: Curves = defaultdict(list)
    unknown: list[float | None] = []
    for share in _TRAINING_SHARES:
        samples = [(thinned(train, int(share * train.word_count)), test) for train, test in splits]
        models = [(study.train(train, "en", "tag_counts"), test) for train, test in samples]
        sizes.append(samples[0][0].word_count)
        for name in ("hmm", "bee", "harmony"):
            run = total([study.run(model, "pos", test, tagger=name) for model, test in models])
            accuracy[name].append(run.scores.f1("xpos"))
        unseen = run.scores["xpos_unknown"]
        unknown.append(100 * (unseen.gold if unseen else 0) / run.words)
    title = "Learning curve on Brown (Figures 6 and 7)"
    rows = zip(sizes, *accuracy.values(), unknown, strict=True)
    print_table(title, describe_splits(splits), ("Training words", *accuracy, "Unknown words, %"), rows)
    panels = {"Accuracy, %": accuracy, "Unknown words, %": {"unknown": unknown}}
    plot(study.plots / "learning.png", title, "Training words", sizes, panels)


def convergence(study: Study) -> None:
    splits = study.table_splits(DS2)
    models = [(study.train(train, "en", "tag_counts"), test) for train, test in splits]
    accuracy: Curves = defaultdict(list)
    for limit in _ITERATIONS:
        for name in ("bee", "harmony"):
            options = {"tagger": name, "iterations": limit, "search_scope": "sentence"}
            run = total([study.run(model, "pos", test, **options) for model, test in models])
            accuracy[name].append(run.scores.f1("xpos"))
    title = "Convergence on Brown (Figure 8)"
    sizes = (
        "Whole sentences. An iteration is one tagging for `harmony`, and one for each bee of `bee`. "
        + describe_splits(splits)
    )
    print_table(
        title, sizes, ("Most iterations", *accuracy), zip(_ITERATIONS, *accuracy.values(), strict=True)
    )
    plot(
        study.plots / "convergence.png",
        title,
        "Most iterations",
        _ITERATIONS,
        {"Accuracy, %": accuracy},
        "log",
    )


def ezafe_training_size(study: Study) -> None:
    (train, test), sizes = study.bijankhan, []
    accuracy: Curves = defaultdict(list)
    for share in _EZAFE_SHARES:
        sample = thinned(train, int(share * train.word_count))
        model = study.train(sample, "fa", "tag_counts", "ezafe_counts")
        sizes.append(sample.word_count)
        for name, tagged in {"Gold tags": test, "hmm tags": study.tag(model, test, tagger="hmm")}.items():
            accuracy[name].append(
                study.run(model, "ezafe", test, tagged, ezafe="hybrid").scores.accuracy("ezafe")
            )
    title = "Hybrid Ezafe by training size (Figure 3)"
    note = f"Accuracy on {test.word_count:,} words of Bijankhan. The tagger learns from the same sample."
    print_table(title, note, ("Training words", *accuracy), zip(sizes, *accuracy.values(), strict=True))
    plot(study.plots / "ezafe-size.png", title, "Training words", sizes, {"Accuracy, %": accuracy})
