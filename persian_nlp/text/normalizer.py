"""One spelling for each letter: shapes, presentation forms, marks, invisible debris and digits."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator

import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.tables import read_table
from persian_nlp.text.characters import (
    ARABIC,
    EMOJI,
    HAMZA_ABOVE,
    NON_JOINING,
    PRESENTATION_FORMS,
    ZWJ,
    ZWNJ,
)
from persian_nlp.text.options import TextOptions

Rule = tuple[re.Pattern[str], Callable[[re.Match[str]], str]]

_JOINING = "ئبپتثجچحخسشصضطظعغفقکگلمنهی"
_LETTERS = _JOINING + NON_JOINING.replace("ة", "")
# Words that no rule changes unless an option is set: most words, and far cheaper to recognize than to fold.
_PLAIN = {
    "fa": f"^(?:(?:[{_JOINING}]{ZWNJ}[{_LETTERS}]{{2}}|[{_LETTERS}])+|[{_LETTERS}]+ه\u0654|[!-~۰-۹،]+)$"
}
_ARABIC_ONLY = str.maketrans("ىة", "یه")
_DIGITS = {"latin": "0123456789", "persian": "۰۱۲۳۴۵۶۷۸۹"}
_INNER_SPACE = re.compile(rf"(?:(?<=[{ARABIC}])|(?<=[{ARABIC}][\u064b-\u0654]))\s+(?=[{ARABIC}])")
_AROUND_LINKS = " \ufeff\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u202d\u202e"
_LINK_OR_NAME = r"(?<![!-~])(?=[!-~]*[A-Za-z])[!-~]+"


class Normalizer:
    """Idempotent. It needs no model, and so leaves spaces and missing ZWNJs to the tokenizer."""

    def __init__(self, lang: str = "fa", options: TextOptions | None = None) -> None:
        options = options or TextOptions()
        self._lang = lang
        self._table = _character_table(lang, options)
        self._rules = list(_rules(lang, options))
        changes_plain_words = options.fold_hamza or options.digits != "keep"
        self._plain = "^$" if changes_plain_words else _PLAIN.get(lang, "^[!-~]+$")
        self._is_plain = re.compile(self._plain).fullmatch

    def __call__(self, text: str) -> str:
        text = text.translate(self._table)
        for pattern, replace in self._rules:
            text = pattern.sub(replace, text)
        return text

    def align(self, text: str) -> tuple[str, list[int]]:
        """The normalized text, and for each of its characters the offset in `text` that it comes from."""
        offsets = [at for at, old in enumerate(text) for _ in self._table.get(ord(old), old)]
        text = text.translate(self._table)
        for pattern, replace in self._rules:
            kept, done = [], 0
            for match in pattern.finditer(text):
                kept += offsets[done : match.start() + len(replace(match))]  # no rule lengthens the text
                done = match.end()
            text, offsets = pattern.sub(replace, text), kept + offsets[done:]
        return text, offsets

    def word(self, form: str) -> str:
        """One word's normal form, which is never empty. Spaces between Persian letters become ZWNJ."""
        if "://" in form:  # a link leads nowhere once its letters change
            return form.strip(_AROUND_LINKS)
        if self._is_plain(norm := form.translate(self._table)) and norm:
            return norm
        norm = self(form).strip()
        if self._lang == "fa" and _INNER_SPACE.search(norm):
            norm = self(_INNER_SPACE.sub(ZWNJ, norm))
        return norm or form

    def words(self, forms: pa.Array) -> pa.Array:
        """`word` of each string."""
        changing = pc.invert(pc.match_substring_regex(forms, self._plain))
        norms = [self.word(form) for form in forms.filter(changing).to_pylist()]
        return pc.replace_with_mask(forms, changing, pa.array(norms, pa.string()))


def _character_table(lang: str, options: TextOptions) -> dict[int, str]:
    table: dict[int, str] = {}
    for row in read_table(__file__, "characters.tsv"):
        if lang in row["languages"].split() and (not row["option"] or getattr(options, row["option"])):
            replacement = "".join(map(chr, _code_points(row["replacement"])))
            table |= dict.fromkeys(_code_points(row["characters"]), replacement)
    for shape in re.findall(f"[{PRESENTATION_FORMS}]", "".join(map(chr, range(0xFB50, 0xFEFD)))):
        table[ord(shape)] = unicodedata.normalize("NFKC", shape).replace(" ", "").translate(table)
    return table


def _code_points(field: str) -> Iterator[int]:
    for item in field.split():
        first, _, last = item.partition("-")
        yield from range(int(first, 16), int(last or first, 16) + 1)


def _rules(lang: str, options: TextOptions) -> Iterator[Rule]:
    yield re.compile(f"{ZWJ}(?![{EMOJI}])"), lambda _: ""
    if lang == "fa":
        yield from _persian_rules(options)
    if options.digits != "keep":
        digits = _DIGITS[options.digits]
        yield (
            re.compile(rf"{_LINK_OR_NAME}|(\d)"),
            lambda match: digits[int(match[1])] if match[1] else match[0],
        )


def _persian_rules(options: TextOptions) -> Iterator[Rule]:
    yield re.compile(f"{ZWNJ}+(?![{ARABIC}])"), lambda _: ""
    yield re.compile("[اویى][\u0653-\u0655]+"), _compose
    yield re.compile(f"(?<![{ARABIC}{HAMZA_ABOVE}A-Za-z]){ZWNJ}|(?<=[{NON_JOINING}]){ZWNJ}"), lambda _: ""
    yield re.compile(f"(?<![{ARABIC}])[{ARABIC}]*[ىة][{ARABIC}]*"), _fold_unless_arabic
    yield re.compile(f"\u064b+ا(?![{ARABIC}\u064b])"), lambda _: "ا\u064b"
    ezafe = "" if options.fold_hamza else HAMZA_ABOVE
    yield re.compile(f"(?<=ه){HAMZA_ABOVE}?{ZWNJ}ی(?![{ARABIC}\u064b-\u0655{ZWNJ}])"), lambda _: ezafe


def _compose(match: re.Match[str]) -> str:
    """A letter with a combining hamza or madda as the one character that keyboards type."""
    return unicodedata.normalize("NFC", re.sub("[یى]", "ي", match[0][:2]))[0].replace("ي", "ی")


def _fold_unless_arabic(match: re.Match[str]) -> str:
    """Persian has no word with إ or an initial أ, so such a word is quoted Arabic and keeps its letters."""
    word = match[0]
    return word if "إ" in word or word[0] == "أ" else word.translate(_ARABIC_ONLY)
