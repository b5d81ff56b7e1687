"""Scores Persian roles, by rules and by transfer from English: `python -m benchmarks.roles`.

The sentences are made up and model-labelled. An argument is right if its role is, and if its head and its
predicate lie inside the marked stretches.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

import persian_nlp
from benchmarks.workspace import corpus
from persian_nlp.corpora.reading import read_corpus
from persian_nlp.evaluation.scores import Score
from persian_nlp.model.folder import Model
from persian_nlp.records import Batch
from persian_nlp.semantics.examples import Sentences
from persian_nlp.semantics.learned import LearnedRoles

SENTENCES = Path(__file__).parent / "data" / "persian_roles.txt"
_BRACKET = re.compile(r"\[(\w+) ([^\]]*)\]")
_TRANSFER_SENTENCES = 4000
# What English and Persian trees share: no words, and no word order.
_UNIVERSAL = (
    *("path predicate.pos", "path word.pos predicate.pos", "path predicate.passive", "path has_subject"),
    *("path marker.pos word.pos", "path object.pos subject.pos predicate.passive", "word.deprel steps"),
)
_TRANSFER_FEATURES = {
    "predicate": ["predicate.pos predicate.relation"],
    "sense": ["sense"],
    "filter": _UNIVERSAL,
    "role": _UNIVERSAL,
}


@dataclass(frozen=True)
class Proposition:
    text: str
    predicate: range
    arguments: list[tuple[str, range]]


def read_propositions() -> list[Proposition]:
    propositions = []
    for line in SENTENCES.read_text(encoding="utf-8").splitlines():
        if line.startswith("#"):
            continue
        spans = []
        while match := _BRACKET.search(line):
            line = line[: match.start()] + match[2] + line[match.end() :]
            spans.append((match[1], range(match.start(), match.start() + len(match[2]))))
        arguments = [(_full_name(label), span) for label, span in spans if label != "V"]
        propositions.append(Proposition(line, dict(spans)["V"], arguments))
    return propositions


def parse(propositions: list[Proposition]) -> Batch:
    """One sentence for each proposition, with the bundled model's roles."""
    table = pa.table(
        {"doc_id": [str(n) for n in range(len(propositions))], "text": [p.text for p in propositions]}
    )
    return persian_nlp.load("fa", layers="roles").annotate_documents(table)


def score(propositions: list[Proposition], labelled: Batch) -> Score:
    total = Score(gold=sum(len(proposition.arguments) for proposition in propositions))
    for row in labelled.to_arrow().select(["doc_id", "text", "char_start", "roles"]).to_pylist():
        proposition = propositions[int(row["doc_id"])]
        starts = [proposition.text.index(row["text"]) + start for start in row["char_start"]]
        found = [role for role in row["roles"] if starts[role["predicate"] - 1] in proposition.predicate]
        correct = sum(
            any(role["role"] == name and starts[role["head"] - 1] in span for role in found)
            for name, span in proposition.arguments
        )
        total += Score(correct=correct, system=len(found))
    return total


def by_transfer(parsed: Batch) -> Batch:
    """The learned labeller, trained on English with no words, and given the same predicates."""
    english = read_corpus(corpus("en/ewt/srl-train.conllu.gz"))
    english = english.take(range(0, len(english), len(english) // _TRANSFER_SENTENCES))
    english = english.with_words(norm=english.words["form"])
    learned = LearnedRoles.train(Sentences(english, Model("en")), _TRANSFER_FEATURES)
    return learned.annotate(Sentences(parsed, Model("fa")))


def _full_name(label: str) -> str:
    return f"ARG{label[1]}" if label[1].isdigit() else f"ARGM-{label}"


def main() -> None:
    """Print the precision, recall and F1 of both methods."""
    propositions = read_propositions()
    parsed = parse(propositions)
    print(f"{len({p.text for p in propositions})} sentences, {len(propositions)} predicates")
    for method, labelled in (("rules", parsed), ("transfer", by_transfer(parsed))):
        found = score(propositions, labelled)
        print(f"{method:9} P {found.precision:.1f}  R {found.recall:.1f}  F1 {found.f1:.1f}")


if __name__ == "__main__":
    main()
