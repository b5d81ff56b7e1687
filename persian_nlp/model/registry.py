"""Which class implements each layer. Classes are named, not imported, so that only what runs is loaded."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from persian_nlp.errors import UsageError

if TYPE_CHECKING:
    from persian_nlp.model.component import Component

LANGUAGES = ("fa", "ar", "en")
DEFAULT_LAYERS = ("pos", "ezafe", "lemma")


@dataclass(frozen=True)
class Layer:
    columns: tuple[str, ...]
    needs: tuple[str, ...] = ()


# In running order. A needed layer runs too, if the model has it and the input lacks it.
LAYERS = {
    "pos": Layer(("upos", "xpos", "feats")),
    "ezafe": Layer(("ezafe", "ezafe_prob"), needs=("pos",)),
    "lemma": Layer(("lemma", "stem"), needs=("pos",)),
    "spelling": Layer(("spelling",)),
    "parse": Layer(("head", "deprel"), needs=("pos", "ezafe", "lemma")),
    "chunks": Layer(("chunks", "clauses"), needs=("pos", "ezafe", "lemma", "parse")),
    "roles": Layer(("roles", "sense"), needs=("pos", "ezafe", "lemma", "parse")),
    "triples": Layer(("triples",), needs=("pos", "ezafe", "lemma", "parse")),
}


@dataclass(frozen=True)
class Entry:
    layer: str
    backend: str
    part: str
    target: str
    lang: str | None = None

    def load_class(self) -> type[Component]:
        module, name = self.target.split(":")
        return getattr(importlib.import_module(f"persian_nlp.{module}"), name)


# In training order. Back ends that share a part are trained once, by the first of them. `tokens`
# always runs, and `lexicon` and `morphology` are resources that other components read.
ENTRIES = (
    Entry("tokens", "default", "tokens", "text.tokenizer:Tokenizer"),
    Entry("tokens", "default", "tokens", "arabic.tokenizer:ArabicTokenizer", lang="ar"),
    Entry("lexicon", "default", "lexicon", "learning.lexicon:Lexicon"),
    Entry("morphology", "default", "morphology", "morphology.stemmer:Stemmer", lang="fa"),
    Entry("pos", "morph", "morph", "tagging.morph:MorphTagger", lang="fa"),
    Entry("pos", "linear", "tagger", "tagging.linear:LinearTagger"),
    Entry("pos", "linear", "tagger", "arabic.linear:ArabicLinearTagger", lang="ar"),
    Entry("pos", "hmm", "tag_counts", "tagging.hmm:HmmTagger"),
    Entry("pos", "hmm", "arabic_hmm", "arabic.hmm:ArabicHmmTagger", lang="ar"),
    Entry("pos", "harmony", "tag_counts", "tagging.harmony:HarmonyTagger"),
    Entry("pos", "bee", "tag_counts", "tagging.bee:BeeTagger"),
    Entry("pos", "genetic", "tag_counts", "tagging.genetic:GeneticTagger"),
    Entry("pos", "annealing", "tag_counts", "tagging.annealing:AnnealingTagger"),
    Entry("pos", "frequent", "tag_counts", "tagging.baselines:FrequentTagger"),
    Entry("pos", "random", "tag_counts", "tagging.baselines:RandomTagger"),
    Entry("pos", "exact", "tag_counts", "tagging.exact:ExactTagger"),
    Entry("pos", "maxent", "maxent", "tagging.maxent:MaxentTagger"),
    Entry("ezafe", "linear", "ezafe", "ezafe.linear:LinearEzafe"),
    Entry("ezafe", "hybrid", "ezafe_counts", "ezafe.hybrid:HybridEzafe"),
    Entry("ezafe", "rules", "ezafe_counts", "ezafe.hybrid:RulesEzafe"),
    Entry("ezafe", "genetic", "ezafe_counts", "ezafe.hybrid:GeneticEzafe"),
    Entry("ezafe", "viterbi", "ezafe_counts", "ezafe.viterbi:ViterbiEzafe"),
    Entry("lemma", "default", "lemma", "morphology.lemmatizer:Lemmatizer"),
    Entry("spelling", "default", "spelling", "text.spelling:SpellChecker"),
    Entry("parse", "default", "parse", "syntax.parser:Parser"),
    Entry("chunks", "default", "chunks", "syntax.chunks:Chunker"),
    Entry("roles", "default", "roles", "semantics.roles:RoleLabeller"),
    Entry("triples", "default", "triples", "semantics.triples:TripleExtractor", lang="fa"),
)


def backends(layer: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(entry.backend for entry in ENTRIES if entry.layer == layer))


def entries_for(lang: str) -> dict[tuple[str, str], Entry]:
    """Entries by layer and back end. A language's own entry replaces the general one."""
    return {(entry.layer, entry.backend): entry for entry in ENTRIES if entry.lang in (None, lang)}


def parse_layers(layers: str | Sequence[str], available: Sequence[str]) -> list[str]:
    """Layer names in running order. `all` stands for those available, and `tokens` for none."""
    names = [name.strip() for name in (layers.split(",") if isinstance(layers, str) else layers)]
    for name in names:
        if name not in (*LAYERS, "all", "tokens"):
            raise UsageError(f"unknown layer {name!r}: choose from tokens, {', '.join(LAYERS)}, all")
    return [layer for layer in LAYERS if layer in names or ("all" in names and layer in available)]
