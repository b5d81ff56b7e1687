"""The Quranic Arabic Corpus's table of segments, in standard spelling and the Arabic tag set."""

from __future__ import annotations

import csv
import logging
import re
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple
from xml.etree import ElementTree

from persian_nlp.arabic.tagset import universal_tags
from persian_nlp.corpora.uthmani import cut_like, letters_only, match_words, respelled, respelled_stem
from persian_nlp.errors import InputError
from persian_nlp.records import Batch
from persian_nlp.tables import read_table

STANDARD_SPELLING = "standard-spelling.xml.gz"
_COLUMNS = ("location", "uthmani_unicode", "pos", "segment", "lemma", "verb_aspect", "features", "phonetic")
_LOCATION = re.compile(r"\((\d+):(\d+):(\d+):\d+\)")
_AGREEMENT = re.compile(r"[|:](?=[123MFSDP])([123]?)([MF]?)([SDP]?)(?=\||$)")
# A verb's endings that mark only its number are particles in this tag set, and pronouns in the corpus.
_NUMBER_ENDINGS = {"P": ("PaPl", {"وا", "ون", "و", "ن"}), "D": ("PaDu", {"ا", "ان"})}
# What a stem's last letter stands for before a pronoun, if its lemma ends so.
_LAST_LETTERS = {("ت", "ة"), ("ا", "ى"), ("ئ", "ء"), ("ؤ", "ء")}
_WORD_FIELDS = ("form", "norm", "char_start", "char_end", "joined", "upos", "xpos", "feats", "lemma")

_log = logging.getLogger(__name__)

Verse = tuple[int, int]


class Segment(NamedTuple):
    verse: Verse
    word: int
    spelling: str
    pos: str
    place: str
    lemma: str
    person: str
    gender: str
    number: str


def read_quran(table: str, standard_spelling: str | None = None) -> Batch:
    """One sentence for each verse, with its sura as the document.

    Words are spelled as in `standard_spelling`, Tanzil's XML text. Rules re-spell the verses that it lacks.
    """
    standard = _verses(standard_spelling) if standard_spelling else {}
    rows, by_rule = [], 0
    for verse, segments in groupby(_segments(table), key=lambda segment: segment.verse):
        words = [list(word) for _, word in groupby(segments, key=lambda segment: segment.word)]
        guessed = ["".join(segment.spelling for segment in word) for word in words]
        spelled = match_words(guessed, standard.get(verse, []))
        by_rule += spelled is None
        rows.append(
            {"doc_id": str(verse[0]), "sent_index": verse[1] - 1, **_sentence(words, spelled or guessed)}
        )
    if by_rule:
        _log.warning("%d verses were re-spelled by rule: put %s beside the table", by_rule, STANDARD_SPELLING)
    return Batch.from_rows(rows)


def _verses(xml: str) -> dict[Verse, list[str]]:
    try:
        return {
            (int(sura.attrib["index"]), int(aya.attrib["index"])): letters_only(aya.attrib["text"]).split()
            for sura in ElementTree.fromstring(xml).iter("sura")
            for aya in sura.iter("aya")
        }
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise InputError(f"{STANDARD_SPELLING} is not Tanzil's XML text of the Quran: {error}") from error


def _segments(table: str) -> Iterator[Segment]:
    rows = csv.reader(table.splitlines(), delimiter="\t")
    header = next(rows, [])
    if missing := [column for column in _COLUMNS if column not in header]:
        raise InputError(f"not the Quranic corpus table: it has no column {', '.join(missing)}")
    positions = [header.index(column) for column in _COLUMNS]
    for row in filter(any, rows):
        if len(row) <= max(positions):
            raise InputError(
                f"Quranic corpus table, line {rows.line_num}: {len(row)} fields, not {len(header)}"
            )
        location, token, pos, place, lemma, aspect, features, sound = (
            row[position] for position in positions
        )
        if location == "_":  # a word that grammarians supply, and the text lacks
            continue
        pos = f"V:{aspect}" if pos == "V" else pos
        numbers = _LOCATION.fullmatch(location)
        if not numbers or pos not in _tag_map():
            fault = f"unknown part of speech {pos!r}" if numbers else f"{location!r} is not a location"
            raise InputError(f"Quranic corpus table, line {rows.line_num}: {fault}")
        sura, verse, word = map(int, numbers.groups())
        agreement = _AGREEMENT.findall(features.replace("POS:P", "")) if place != "PREFIX" else []
        person, gender, number = agreement[-1] if agreement else ("", "", "")
        if pos in ("N", "ADJ") and gender == "F":
            lemma = re.sub("at$", "ap", lemma)  # the corpus keeps the open ta of some feminine nouns
        spelling = respelled_stem(token, lemma, pos in ("N", "ADJ") and gender + number == "FP")
        if pos == "VOC" and place == "PREFIX":
            spelling = spelling[0] + "ا "  # a word of its own in standard spelling
        elif spelling.endswith("ى") and (pos == "PRON" or not sound.endswith(("ā", "an"))):
            spelling = spelling[:-1] + "ي"
        yield Segment((sura, verse), word, spelling, pos, place, respelled(lemma), person, gender, number)


@cache
def _tag_map() -> dict[str, dict[str, str]]:
    return {row["pos"]: row for row in read_table(__file__, "quran_tags.tsv")}


def _sentence(words: list[list[Segment]], spelled: list[str]) -> dict[str, Any]:
    text, start, rows = " ".join(spelled), 0, []
    for word, whole in zip(words, spelled, strict=True):
        stem = min(sum(segment.place == "PREFIX" for segment in word), len(word) - 1)
        pieces = cut_like([segment.spelling for segment in word], stem, whole)
        for index, piece in enumerate(pieces):
            # A segment with no letter of its own, such as an elided pronoun, is no word.
            if form := piece.strip():
                first = start + piece.index(form)
                joined = first > 0 and text[first - 1] != " "
                norm, tag = _restored(form, word, index), _tag(form, word, index)
                upos, feats = universal_tags(tag)
                upos = _tag_map()[word[index].pos]["upos"] or upos
                lemma = word[index].lemma or norm
                rows.append((form, norm, first, first + len(form), joined, upos, tag, feats, lemma))
            start += len(piece)
        start += 1
    return {"text": text, **dict(zip(_WORD_FIELDS, map(list, zip(*rows, strict=True)), strict=False))}


def _restored(form: str, word: list[Segment], index: int) -> str:
    """A segment as it is spelled on its own."""
    segment, rest = word[index], [later for later in word[index + 1 :] if later.spelling]
    if index and word[index - 1].spelling == "ل":
        if segment.pos == "DET":
            return "ال"
        if segment.lemma.startswith("ال") and not form.startswith("ال"):
            return segment.lemma if segment.lemma == "الله" else "ا" + form
    if not rest:
        return form
    if segment.place == "SUFFIX":
        return "وا" if form == "و" else form
    if segment.place == "STEM" and _tag_map()[segment.pos]["tag"] == "PaOt":
        return segment.lemma or form
    if segment.pos in ("N", "ADJ") and form.endswith(("ائ", "اؤ")):
        return form[:-1] + "ء"
    if segment.pos in ("N", "ADJ") and re.search("[^اآ]ت$", form) and "ت" not in segment.lemma[-2:]:
        return form[:-1] + "ة"
    plural = form.endswith("ات") and not segment.lemma.endswith("اة")
    subject_follows = rest[0].person == segment.person != "" and rest[0].number == segment.number
    unchanged = plural or segment.number == "D" or (subject_follows and form[-1] == "ئ")
    if (form[-1], segment.lemma[-1:]) in _LAST_LETTERS and not unchanged:
        return form[:-1] + segment.lemma[-1]
    return form


def _tag(form: str, word: list[Segment], index: int) -> str:
    segment = word[index]
    tag = _tag_map()[segment.pos]["tag"]
    if tag == "NoPn":
        host = word[index - 1] if index else None
        ending, spellings = _NUMBER_ENDINGS.get(segment.number, ("", set()))
        if host and host.pos.startswith("V:") and form in spellings and host.number == segment.number:
            return ending + segment.gender
        attached = segment.place == "SUFFIX" or (host and host.pos == "P")
        tag += "At" if attached else "Se"
    elif tag.startswith("Pa"):
        return tag
    # The corpus marks the singular of a noun only now and then.
    number = segment.number or ("S" if segment.gender else "")
    return tag + segment.gender + number + segment.person
