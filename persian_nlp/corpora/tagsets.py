"""Maps the native tags of corpora to UPOS, features and ParsiPardaz's integrated tag set."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from persian_nlp.corpora.fields import Row
from persian_nlp.tables import read_table

TAGSETS = ("upos", "bijankhan", "peykareh", "dadegan", "brown")
_EZAFE = re.compile(r"[_,]GEN$|,EZ\b")
_BROWN_MARKS = re.compile(r"^FW-|(?<=.)-(?:TL|HL|NC|T|N)\b|\+.*|\$|(?<=[A-Z])\*")
_BIJANKHAN_SECOND_LEVEL = re.compile(
    r"N_(?:SING|PL)|V_(?:AUX|IMP|PA|PRE|PRS|SUB)|ADJ_(?:CMPR|INO|ORD|SIM|SUP)|ADV_(?:EXM|I|NEGG|NI|TIME)"
)
_PARSIPARDAZ_VALUES = {"Sing": "SING", "Plur": "PLUR", "Past": "G", "Pres": "H", "Fut": "AY"}


class Label(NamedTuple):
    xpos: str | None
    upos: str | None
    feats: str | None
    ezafe: bool | None


@cache
def tag_table(tagset: str) -> list[dict[str, str]]:
    """The rows of one of `TAGSETS`. Each has a `tag` and its `meaning`."""
    return read_table(__file__, f"{tagset}.tsv")


def labelled(tagset: str, tags: Sequence[str], forms: Sequence[str], choice: str, marks_ezafe: bool) -> Row:
    """The label columns of a sentence. `choice` is the `tagset` option."""
    labels = [label(tagset, tag, form, choice) for tag, form in zip(tags, forms, strict=True)]
    columns = dict(zip(Label._fields, zip(*labels, strict=True), strict=True))
    known = {name: values for name, values in columns.items() if values.count(None) < len(values)}
    return {name: values for name, values in known.items() if marks_ezafe or name != "ezafe"}


def label(tagset: str, tag: str, form: str, choice: str = "native", more: tuple[str, ...] = ()) -> Label:
    """A tag that its table lacks keeps its name and has no UPOS. `more` are parts given apart from it."""
    depends_on_word = form in _listed_words(tagset) or (tagset == "dadegan" and choice == "parsipardaz")
    return _label(tagset, tag, form if depends_on_word else "", choice, more)


@cache
def _listed_words(tagset: str) -> set[str]:
    words = [word for row in tag_table(tagset) for word in row.get("words", "").split()]
    return {word.replace("ی", yeh).replace("ک", kaf) for word in words for yeh in "یي" for kaf in "کك"}


@lru_cache(maxsize=1 << 16)
def _label(tagset: str, tag: str, form: str, choice: str, more: tuple[str, ...]) -> Label:
    if not tag or (tag.isdigit() and tagset == "bijankhan"):  # junk where the tag should be
        return Label(None, None, None, None)
    native = _EZAFE.sub("", tag)
    ezafe = native != tag
    if tagset == "brown":
        return _brown_label(tag, choice)
    if tagset == "upos":
        return Label(native, native if _rule(tagset, [native], form) else None, None, ezafe)
    parts = re.split("[_,]", native)
    rule = _rule(tagset, parts, form)
    if rule is None:
        return Label(None if choice.startswith("parsipardaz") else native, None, None, ezafe)
    # What follows AFF or PAFF describes a clitic, not its host.
    own_parts = re.split("[_,]", re.sub("_P?AFF.*", "", native))
    feats = _features(tagset, [*own_parts, *more], rule["upos"])
    if choice == "reduced":
        second = "_".join(parts[:2])
        native = second if tagset == "bijankhan" and _BIJANKHAN_SECOND_LEVEL.fullmatch(second) else parts[0]
    elif choice != "native":
        native = _integrated(tagset, rule, feats, form, choice)
    return Label(native, rule["upos"], "|".join(f"{k}={v}" for k, v in sorted(feats.items())) or "_", ezafe)


@lru_cache(maxsize=1 << 16)
def retag_perdt(xpos: str, feats: str, form: str, choice: str) -> str | None:
    """The chosen tag for a word of PerDT, which is Dadegan in CoNLL-U."""
    if choice == "reduced":
        return xpos.split("_")[0] or xpos
    rule = _rule("dadegan", xpos.split("_"), form)
    features = dict(feature.partition("=")[::2] for feature in feats.split("|"))
    return _integrated("dadegan", rule, features, form, choice) if rule else None


def _rule(tagset: str, parts: Sequence[str], form: str) -> dict[str, str] | None:
    for (needed, words), row in _rules(tagset).get(parts[0], ()):
        if needed.issubset(parts[1:]) and (not words or _in_persian_letters(form) in words):
            return row
    return None


@cache
def _rules(tagset: str) -> dict[str, list[tuple[tuple[set[str], list[str]], dict[str, str]]]]:
    rules: dict[str, list[tuple[tuple[set[str], list[str]], dict[str, str]]]] = {}
    for row in tag_table(tagset):
        first, *needed = row["tag"].split("_")
        rules.setdefault(first, []).append(((set(needed), row.get("words", "").split()), row))
    return rules


def _in_persian_letters(form: str) -> str:
    return form.replace("ي", "ی").replace("ك", "ک")


def _features(tagset: str, parts: Sequence[str], upos: str) -> dict[str, str]:
    table = _feature_table()
    pairs = [pair for part in parts for pair in table.get((tagset, part, upos), ())]
    return dict(reversed(pairs))


@cache
def _feature_table() -> dict[tuple[str, str, str], list[tuple[str, str]]]:
    return {
        (tagset, row["part"], upos): [feature.partition("=")[::2] for feature in row["feats"].split("|")]
        for row in tag_table("features")
        for tagset in row["tagsets"].split()
        for upos in row["upos"].split()
    }


def _integrated(tagset: str, rule: dict[str, str], feats: dict[str, str], form: str, choice: str) -> str:
    template = rule["parsipardaz"]
    if choice == "parsipardaz-coarse":
        return template.split("_")[0]
    if tagset == "dadegan" and rule["tag"] == "N" and _is_infinitive(_in_persian_letters(form)):
        return "N_INFI"
    if feats.get("VerbForm") == "Part":
        feats = {"Tense": "Past"} | feats
    defaults = {"Tense": "Pres", "Person": "3", "Number": "Sing"}
    return template.format_map({k: _PARSIPARDAZ_VALUES.get(v, v) for k, v in (defaults | feats).items()})


def _is_infinitive(form: str) -> bool:
    rows = tag_table("infinitives")
    return any(form.endswith(row["ending"]) and form not in row["exceptions"].split() for row in rows)


def _brown_label(tag: str, choice: str) -> Label:
    rule = _rule("brown", [_BROWN_MARKS.sub("", tag.upper())], "")
    if rule is None:
        return Label(tag, None, None, None)
    upos = "X" if tag.upper().startswith("FW-") else rule["upos"]
    return Label(rule["reduced"] if choice == "reduced" else tag, upos, None, None)


def tagset_of(tags: Sequence[str]) -> str | None:
    """The tag set that has the most of these tags, if it has four in five."""
    known = {name: sum(label(name, tag, "").upos is not None for tag in tags) for name in TAGSETS}
    best = max(known, key=known.__getitem__)
    return best if tags and known[best] >= 0.8 * len(tags) else None
