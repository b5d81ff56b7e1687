"""The taggers on Persian, and the tables of Noferesti and Shamsfard (2014)."""

import numpy as np

from benchmarks.reproduce.output import Cell, print_table
from benchmarks.reproduce.study import LINEAR_PARTS, Study
from persian_nlp.evaluation import Scores, compare
from persian_nlp.model.folder import Model
from persian_nlp.records import Batch

# Recall, precision, F1 and accuracy in the paper's Tables VI, VII and IX.
_PAPER = {
    "hybrid": (88.81, 87.85, 88.33, 95.26),
    "genetic": (None, None, None, 89.21),
    "rules, open words false (RBM1)": (None, None, None, 85.29),
    "rules, open words true (RBM2)": (None, None, None, 91.21),
    "viterbi": (95.51, 78.63, 86.25, None),
    "every word true": (100.0, 15.79, 27.27, None),
}


def compare_taggers(study: Study) -> None:
    (train, test), learners = study.persian("perdt", "conllu"), (*LINEAR_PARTS, "maxent")
    perdt = study.train(train, "fa", "tag_counts", *(learners if study.learner_folds else ()))
    rows = []
    for name in perdt.backends("pos"):
        for form in ("bidirectional", "left3words") if name == "maxent" else (None,):
            on_perdt = study.run(perdt, "pos", test, tagger=name, maxent_form=form)
            on_bijankhan = study.run(
                study.bijankhan_model, "pos", study.bijankhan[1], tagger=name, maxent_form=form
            )
            scores = on_perdt.scores.f1("upos"), on_perdt.scores.f1("xpos"), on_bijankhan.scores.f1("xpos")
            rows.append([f"{name}, {form}" if form else name, *scores, on_bijankhan.speed])
    print_table(
        "Taggers on Persian",
        f"Gold words, and no other training data. PerDT: {_sizes(train, test)} "
        f"Bijankhan: {_sizes(*study.bijankhan)}",
        ("Tagger", "PerDT UPOS", "PerDT XPOS", "Bijankhan fine tags", "Words/s on Bijankhan"),
        rows,
    )


def compare_recognizers(study: Study) -> None:
    (train, test), model = study.bijankhan, study.bijankhan_model
    taggings = {"gold": test}
    taggings |= {
        name: study.tag(model, test, tagger=name)
        for name in ("hmm", "linear")
        if name in model.backends("pos")
    }
    sizes = f"Bijankhan: {_sizes(train, test)} The paper has 423,721 and 39,850, and a million more to mine."
    for tags, tagged in taggings.items():
        rows = []
        for name, (scores, speed) in _score_recognizers(study, model, test, tagged).items():
            paper = _PAPER.get(name, (None,) * 4) if tags == "gold" else (None,) * 4
            if (name, tags) == ("hybrid", "hmm"):
                paper = (None, None, None, 95.08)
            score = scores["ezafe"]
            assert score is not None
            ours = score.recall, score.precision, score.f1, scores.accuracy("ezafe")
            rows.append([name, *map(_beside, ours, paper), speed])
        print_table(
            f"Ezafe with {tags} tags (Tables VI and IX)",
            f"{sizes} Its figures are in brackets.",
            ("Recognizer", "Recall", "Precision", "F1", "Accuracy", "Words/s"),
            rows,
        )
    details = [_hybrid_details(study, model, test, tagged) for tagged in taggings.values()]
    print_table(
        "The hybrid in detail (Tables VII, VIII and XI)",
        f"Tuned weights of F1 to F4: {model.part('ezafe_counts').config['tuned_weights']}.",
        ("Measure", "Paper", *(f"{tags} tags" for tags in taggings)),
        [[*measure, *(column[measure] for column in details)] for measure in details[0]],
    )


def _score_recognizers(
    study: Study, model: Model, gold: Batch, tagged: Batch
) -> dict[str, tuple[Scores, str]]:
    settings = {name: {"ezafe": name} for name in model.backends("ezafe") if name != "rules"}
    settings["hybrid, tuned weights"] = {"ezafe": "hybrid", "ezafe_weights": "tuned"}
    runs = {name: study.run(model, "ezafe", gold, tagged, **options) for name, options in settings.items()}
    decisions = model.component("ezafe", study.options(ezafe="rules")).decide(tagged)
    guesses = {
        "rules, open words false (RBM1)": decisions.ezafe & (decisions.rules >= 0),
        "rules, open words true (RBM2)": decisions.ezafe | (decisions.rules < 0),
        "every word true": np.ones(gold.word_count, bool),
    }
    return {name: (run.scores, run.speed) for name, run in runs.items()} | {
        name: (compare(gold, gold.with_words(ezafe=guess)), "") for name, guess in guesses.items()
    }


def _hybrid_details(
    study: Study, model: Model, gold: Batch, tagged: Batch
) -> dict[tuple[str, float | None], Cell]:
    """Our figures, by the measure and the paper's figure."""
    decisions = model.component("ezafe", study.options(ezafe="hybrid")).decide(tagged)
    labels = gold.numbers("ezafe")
    known = labels >= 0
    right, present, by_rule = (
        (decisions.ezafe == labels)[known],
        labels[known] == 1,
        decisions.rules[known] >= 0,
    )
    by_chance = 1 - present.mean()
    return {
        ("Accuracy on words with Ezafe", 88.81): 100 * right[present].mean(),
        ("Accuracy on words without", 96.89): 100 * right[~present].mean(),
        ("Words that rules decide, %", 77.72): 100 * by_rule.mean(),
        ("Accuracy of the rules", 99.21): 100 * right[by_rule].mean(),
        ("Accuracy of the search", 81.46): 100 * right[~by_rule].mean(),
        ("Kappa, by the paper's formula", 0.77): (right.mean() - by_chance) / (1 - by_chance),
        ("Cohen's kappa", None): compare(gold, gold.with_words(ezafe=decisions.ezafe)).kappa("ezafe"),
    }


def _beside(ours: float | None, paper: float | None) -> str:
    return f"{ours:.2f}" if paper is None else f"{ours:.2f} ({paper:.2f})"


def _sizes(train: Batch, test: Batch) -> str:
    return f"{train.word_count:,} training and {test.word_count:,} test words."
