"""The two HTML pages: on an annotated corpus, and on an evaluation."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from persian_nlp.display.arcs import draw_sentence
from persian_nlp.display.charts import bars, confusion_matrix, histogram
from persian_nlp.display.markup import Markup, page, panel, table, tiles
from persian_nlp.display.summary import CorpusSummary
from persian_nlp.evaluation.scores import Scores

_LISTED = 17  # as many as there are UPOS tags
_LABEL_TITLES = {
    "upos": "UPOS",
    "xpos": "XPOS",
    "ezafe": "Ezafe",
    "lemma": "Lemma",
    "deprel": "Relation",
    "feats": "Feature",
}
_HEADLINE_METRICS = {"words": "Words", "upos": "UPOS", "ezafe": "Ezafe", "lemma": "Lemma", "las": "LAS"}


def corpus_page(name: str, summary: CorpusSummary, rejected: Mapping[str, int]) -> str:
    """`rejected` counts the input records that were left out, by reason."""
    reasons = sorted(rejected.items(), key=lambda item: (-item[1], item[0]))
    return page(
        "Corpus report",
        name,
        tiles(_sizes(summary, sum(rejected.values()))),
        *_rankings(
            summary, upos="Parts of speech", content_lemmas="Content lemmas", ezafe_phrases="Ezafe phrases"
        ),
        _samples(summary) if summary.samples else None,
        panel("Sentence length", histogram(summary.lengths), note="in words") if summary.words else None,
        *_rankings(summary, xpos="Fine tags", deprel="Relations", unknown_words="Unknown words"),
        panel("Rejected records", table(("reason", "records"), reasons) if reasons else "None."),
    )


def evaluation_page(name: str, scores: Scores) -> str:
    figures = {metric: row for metric, row in scores.to_dict().items() if isinstance(row, dict)}
    rows = [
        (metric, row["precision"], row["recall"], row["f1"], row["gold"]) for metric, row in figures.items()
    ]
    headlines = [
        (f"{title} F1", f"{scores.f1(m):.2f}") for m, title in _HEADLINE_METRICS.items() if scores[m]
    ]
    if (kappa := scores.kappa("ezafe")) is not None:
        headlines += [("Ezafe accuracy", f"{scores.accuracy('ezafe'):.2f}"), ("Ezafe kappa", f"{kappa:.3f}")]
    return page(
        "Evaluation",
        name,
        tiles([("gold words", f"{scores.word_count:,}"), *headlines]),
        panel("Scores", table(("", "precision", "recall", "F1", "gold"), rows), wide=True),
        *(
            panel(
                f"{title} errors",
                table(("word", "gold", "predicted", "times"), errors),
                wide=column == "feats",
            )
            for column, title in _LABEL_TITLES.items()
            if (errors := scores.commonest_errors(column, _LISTED))
        ),
        *(
            panel(f"{title} confusions", confusion_matrix(cells), wide=True, note="Rows are gold labels.")
            for column, title in _LABEL_TITLES.items()
            if (cells := scores.confusion(column))
        ),
    )


def _sizes(summary: CorpusSummary, rejected: int) -> Iterator[tuple[str, str]]:
    yield "documents", f"{summary.documents:,}"
    yield "sentences", f"{summary.sentences:,}"
    yield "words", f"{summary.words:,}"
    for column, label in (("ezafe", "of words take Ezafe"), ("unknown", "of words are unknown")):
        if (rate := summary.rate(column)) is not None:
            yield label, f"{rate:.1%}"
    yield "rejected records", f"{rejected:,}"


def _rankings(summary: CorpusSummary, **titles: str) -> Iterator[Markup]:
    for name, title in titles.items():
        if counts := summary.commonest(name, _LISTED):
            note = f"{len(counts)} of {len(summary.counts[name]):,}"
            if name in summary.approximate:
                note = "the commonest; their counts are lower bounds"
            yield panel(title, bars(counts), note=note)


def _samples(summary: CorpusSummary) -> Markup:
    note = "A shaded word carries an Ezafe." if summary.marked["ezafe"] else None
    return panel("Sample sentences", *map(draw_sentence, summary.samples), wide=True, note=note)
