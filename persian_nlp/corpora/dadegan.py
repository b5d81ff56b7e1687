"""The Dadegan treebank, in the ten columns of CoNLL-X."""

from __future__ import annotations

import re

from persian_nlp.corpora.alignment import Token, align
from persian_nlp.corpora.blocks import PARAGRAPHS
from persian_nlp.corpora.conllu import cells_of, heads_of, word_columns
from persian_nlp.corpora.fields import Row
from persian_nlp.corpora.record_reader import SentenceReader
from persian_nlp.corpora.tagsets import label

_EZAFE = re.compile(r"[\t|]ezafe[\t|]")
_GRAMMAR = ("number", "person", "tma")


class DadeganReader(SentenceReader):
    framing = PARAGRAPHS

    def outline(self, text: str, line: int) -> Row | None:
        if "ezafe" not in self.facts and _EZAFE.search(text):
            self.facts["ezafe"] = True
        return super().outline(text, line)

    def content(self, text: str) -> Row:
        _, forms, lemmas, coarse, fine, feats, heads, relations, *_ = word_columns(cells_of(text))
        features = [
            dict(item.partition("=")[::2] for item in cell.split("|") if item != "_") for cell in feats
        ]
        labels = [
            label(
                "dadegan",
                first if second in (first, "_") else f"{first}_{second}",
                form,
                self.options.tagset,
                _grammar(own),
            )
            for first, second, form, own in zip(coarse, fine, forms, features, strict=True)
        ]
        stems = list(map(_stems, lemmas))
        return align(_tokens(forms, features), None) | {
            "xpos": [tag.xpos for tag in labels],
            "upos": [tag.upos for tag in labels],
            "feats": [tag.feats for tag in labels],
            "ezafe": ["ezafe" in own for own in features] if "ezafe" in self.facts else None,
            "lemma": [lemma for lemma, _ in stems],
            "present_stem": [present for _, present in stems],
            "head": heads_of(heads),
            "deprel": [None if name == "_" else "root" if name == "ROOT" else name for name in relations],
            "misc": ["|".join(f"{k}={v}" for k, v in own.items() if v) or None for own in features],
        }


def _grammar(features: dict[str, str]) -> tuple[str, ...]:
    return tuple(features[name] for name in _GRAMMAR if name in features)


def _tokens(forms: tuple[str, ...], features: list[dict[str, str]]) -> list[Token]:
    groups: list[list[str]] = []
    attached = False
    for form, own in zip(forms, features, strict=True):
        if groups and (attached or own.get("attachment") == "PRV"):
            groups[-1].append(form)
        else:
            groups.append([form])
        attached = own.get("attachment") == "NXT"
    return [Token("".join(words), words) for words in groups]


def _stems(lemma: str) -> tuple[str | None, str | None]:
    """The lemma and present stem from `past#present` or `prefix#past#present`."""
    *prefix, past, present = lemma.split("#") if "#" in lemma and lemma.strip("#") else (lemma, "")
    before = "".join(prefix)
    return None if lemma == "_" else before + (past or present), before + present if present else None
