"""What the scanner takes for a token in each language, as one regular expression over a run of non-spaces."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache

from persian_nlp.tables import read_table
from persian_nlp.text.characters import (
    ABUGIDAS,
    ARABIC,
    EMOJI,
    FLAG_LETTERS,
    INVISIBLE,
    MARKS,
    PRESENTATION_FORMS,
    SKIN_TONES,
    ZWJ,
    ZWNJ,
)

MAX_WORD_LENGTH = 100

_TRAILING = f"[{MARKS}{INVISIBLE}]"
_ARABIC = f"[{ARABIC}{PRESENTATION_FORMS}]"
_ARABIC_WORD = f"{_ARABIC}[{ARABIC}{PRESENTATION_FORMS}{MARKS}{INVISIBLE}]*"
_OTHER_LETTER = rf"[^\W\d_{ARABIC}{PRESENTATION_FORMS}]"
_ALPHANUMERICS = rf"(?:[^\W_{ARABIC}{PRESENTATION_FORMS}]|[{MARKS}{ABUGIDAS}\xad])+"
_OTHER_WORD = f"(?=[0-9]{{0,9}}{_OTHER_LETTER}|[{ABUGIDAS}]){_ALPHANUMERICS}"

_IN_LINK = rf"[^<>\"«»“”،؛؟(){EMOJI}]"
_LINK_TAIL = rf"(?:{_IN_LINK}|\({_IN_LINK}{{0,99}}\))*(?<![.,:;!?'’\]}}…{INVISIBLE}])"
_DOMAIN = r"[A-Za-z0-9-]{1,63}(?:\.[A-Za-z0-9-]{1,63}){0,8}"
_LINK = rf"(?:[A-Za-z]{{2,9}}://|www\.|mailto:|{_DOMAIN}\.[a-z]{{2,6}}(?=/\w|\?\w+=)){_LINK_TAIL}"
_MAIL = rf"[A-Za-z0-9][A-Za-z0-9_.+%-]{{0,63}}@{_DOMAIN}"
_HANDLE = rf"(?<![^\W{ARABIC}])@[A-Za-z0-9_]+(?:\.[A-Za-z0-9_]+)*|(?<!\w)#[^\W\d_][\w{ZWNJ}{MARKS}]*"
# A file name that starts with a letter is a Latin word already.
_FILE = r"(?a:[\d_][\w-]{0,63}(?:\.[\w-]{1,63}){0,8}\.(?:[a-z][a-z\d]{1,4}|[A-Z]{3})\b)"
_DATE = r"(?:\d{4}-\d\d?-\d\d?|\d\d?-\d\d?-\d{4})(?!\d)"
_NUMBER = _DATE + r"|\d{1,3}(?:،\d{3})+(?!\d)|\d+(?:[.,/:٫٬]\d+)*"
_PICTURE = f"[{EMOJI}][{SKIN_TONES}\ufe0f]*"
_EMOJI = f"[{FLAG_LETTERS}]{{2}}|{_PICTURE}(?:{ZWJ}{_PICTURE}){{0,9}}"
_EMOTICON = r"(?<![\d(])[:;=]-?(?:\)+|\(+|[DP])(?!\w)|\^_+\^"


@dataclass(frozen=True)
class Profile:
    token: re.Pattern[str]
    link: re.Pattern[str]  # the tokens that may be longer than MAX_WORD_LENGTH
    plain: str  # RE2 for runs that are one token as they stand, and so need no `token`
    punctuated: str  # and for those that are a word and one punctuation mark
    final_abbreviations: frozenset[str]  # those that end a sentence before a capital
    cased: bool  # whether a small letter after a stop may show that the sentence goes on


@cache
def profile_for(lang: str) -> Profile:
    rows = [row for row in read_table(__file__, "abbreviations.tsv") if row["language"] == lang]
    listed = "|".join(re.escape(word) for row in rows for word in row["words"].split())
    final = frozenset(f"{word}." for row in rows if row["final"] == "yes" for word in row["words"].split())
    words = _english(listed) if lang == "en" else _arabic_script(listed, lang)
    # The commonest tokens come first, only to save the time of trying the rest.
    common = rf"{_ARABIC}{{4}}(?!\.{_ARABIC})[{ARABIC}{PRESENTATION_FORMS}{MARKS}{INVISIBLE}]*|[،؛؟«»(),]"
    token = "|".join([common, _LINK, _MAIL, _HANDLE, *words, _EMOJI, _EMOTICON, r"\.{2,}|-{2,}|."])
    letters = "A-Za-z" if lang == "en" else f"{ARABIC}{ZWNJ}\u064b-\u0654"
    first = "A-Za-z" if lang == "en" else ARABIC
    return Profile(
        token=re.compile(f"{_TRAILING}*(?:{token}){_TRAILING}*", re.DOTALL),
        link=re.compile(f"{_TRAILING}*{_LINK}"),
        plain=f"^[{first}][{letters}]*$",
        punctuated=f"^[{first}]{{3}}[{letters}]*[,،؛؟?!{'' if lang == 'en' else '.'}]$",
        final_abbreviations=final,
        cased=lang == "en",
    )


def _arabic_script(abbreviations: str, lang: str) -> list[str]:
    letter = f"{_ARABIC}[\u0640{ZWNJ}{ZWJ}]?"
    names = "|".join(row["name"].replace("ی", "[یي]") for row in read_table(__file__, "letter_names.tsv"))
    initials = rf"(?:{letter}\.){{1,6}}{letter}(?!{_ARABIC}|[{MARKS}])(?:\.(?!\.))?"
    return [
        initials,
        rf"(?:(?:{names})\.){{1,6}}(?:{names})(?!{_ARABIC})",
        rf"(?<!\w)(?:(?!و){letter}|{abbreviations}|(?:[A-Za-z]\.){{1,6}}[A-Za-z])\.(?![.A-Za-z0-9])",
        _ARABIC_WORD,
        _FILE,
        rf"{_OTHER_WORD}(?:[-._'’&]{_ALPHANUMERICS})*(?:\+\+|#)?(?:{ZWNJ}{_ARABIC_WORD})?",
        rf"\d+(?:[.,،/:٫٬]\d+)+|{_NUMBER}" if lang == "ar" else f"(?:{_NUMBER})[%٪]?",
    ]


def _english(abbreviations: str) -> list[str]:
    """The conventions of the English Web Treebank."""
    prefixes = "|".join(row["prefix"] for row in read_table(__file__, "hyphen_prefixes.tsv"))
    extension = (
        r"(?:\.[A-Za-z0-9_-]{1,63}){0,8}\.(?:com|org|net|edu|gov|pdf|docx?|xlsx?|txt|html?|jpe?g|gif)\b"
    )
    return [
        rf"(?:{abbreviations}|(?:[A-Za-z]\.){{1,6}}[A-Za-z]|[A-HJ-Z])\.(?!\.|[a-z])",
        r"(?:[A-Za-z]\.){1,6}[A-Za-z]\b|(?i:b/c|w/o|n/a)\b|w/",
        rf"[A-Za-z0-9_-]{{1,63}}{extension}",
        r"(?:\d{3}[-/])?\d{3}-\d{4}\b|\d-\d{4}\b|\d{5}-\d{4}\b|\d+(?:st|nd|rd|th|['’]?s)\b|\d+[A-Z]\b|['’]\d\ds?\b",
        _NUMBER,
        rf"(?i:(?:{prefixes})-(?=[a-z]))?{_OTHER_WORD}(?:['’´_]{_ALPHANUMERICS}|(?<=[A-Z])&[A-Z]+\b)*"
        r"(?:(?<=s)['’](?!\S))?",
        _ARABIC_WORD,
        r"[.!?]{2,}|[-=_*~+]{2,}|<{2,}|>{2,}|\${2,}|['‘’]{2}|``|\"\"",
    ]
