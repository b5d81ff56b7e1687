"""Text with a sentence in each line and a tag on each word, as `word/TAG`. The Brown corpus is such text."""

from __future__ import annotations

import re

from persian_nlp.corpora.alignment import spaced
from persian_nlp.corpora.fields import Row
from persian_nlp.corpora.reader import Span
from persian_nlp.corpora.record_reader import SentenceReader
from persian_nlp.corpora.tagsets import labelled, tagset_of
from persian_nlp.errors import InputError

_EZAFE = re.compile(r"[_,]GEN(?!\S)|,EZ\b")
_SAMPLED_WORDS = 300


def sampled_tags(head: str) -> list[str]:
    """The tags of a file's first words, with an empty one for a word that has none."""
    parts = [word.rpartition("/") for word in head.split(None, _SAMPLED_WORDS)[:_SAMPLED_WORDS]]
    return [tag if form and tag.isascii() else "" for form, _, tag in parts]


class TaggedReader(SentenceReader):
    def start(self, head: str) -> Span:
        tagset = "brown" if self.source.format == "brown" else tagset_of(sampled_tags(head)) or "upos"
        if tagset in ("brown", "upos") and self.options.tagset.startswith("parsipardaz"):
            raise InputError(f"its tags have no mapping to --tagset {self.options.tagset}")
        self.facts["tagset"] = tagset
        return Span()

    def outline(self, text: str, line: int) -> Row | None:
        if self.facts["tagset"] != "brown" and "ezafe" not in self.facts and _EZAFE.search(text):
            self.facts["ezafe"] = True
        return super().outline(text, line)

    def content(self, text: str) -> Row:
        forms, _, tags = zip(*[word.rpartition("/") for word in text.split()], strict=True)
        if not all(forms) or not all(tags):
            word = next(word for word in text.split() if not all(word.rpartition("/")))
            raise ValueError(f"not word/TAG: {word[:60]!r}")
        labels = labelled(self.facts["tagset"], tags, forms, self.options.tagset, "ezafe" in self.facts)
        return spaced(list(forms)) | labels
