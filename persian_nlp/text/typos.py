"""Puts the usual spelling errors into clean text, for the spell checker to learn from."""

from __future__ import annotations

import random

import numpy as np
import pyarrow as pa

from persian_nlp.text.alphabet import DOTS, KEYBOARD, SOUND, Alphabet
from persian_nlp.text.characters import HAMZA_ABOVE, ZWNJ
from persian_nlp.text.tokens import SENTENCE, SPACE
from persian_nlp.text.words import Words

_SHARES = {
    "sound": 20,
    "dots": 8,
    "keyboard": 12,
    "any": 4,
    "left_out": 18,
    "added": 4,
    "added_neighbour": 7,
    "doubled": 5,
    "swapped": 10,
    "two_sounds": 1,
    "left_out_space": 8,
    "added_space": 3,
}


def add_typos(text: Words, alphabet: Alphabet, rate: float, seed: int) -> tuple[Words, list[str]]:
    """The text with an error in about `rate` of its words, and what each word should have been."""
    chance, types = random.Random(seed), text.types.to_pylist()
    spelled = [alphabet.decode(row) for row in alphabet.encode(text.types)]
    codes, gaps = [*text.codes.tolist(), -1], [*text.gaps.tolist(), SENTENCE]
    rows: list[tuple[str, str, int]] = []
    places = iter(range(len(text)))
    for place in places:
        word, letters = types[codes[place]], spelled[codes[place]]
        kind = "none"
        # Each letter is a chance to go wrong.
        if len(letters) > 1 and chance.random() < rate * len(letters) / 4:
            (kind,) = chance.choices(list(_SHARES), list(_SHARES.values()))
        if kind == "left_out_space" and gaps[place + 1] != SENTENCE and spelled[codes[place + 1]]:
            following = spelled[codes[next(places)]]
            rows.append((letters + following, f"{letters} {following}", gaps[place]))
        elif kind == "added_space":
            cut = chance.randrange(1, len(letters))
            rows += [(letters[:cut], letters, gaps[place]), (letters[cut:], letters, SPACE)]
        elif kind in ("none", "left_out_space"):
            rows.append((word, letters, gaps[place]))
        else:
            parts = word.removesuffix(HAMZA_ABOVE).split(ZWNJ)
            (part,) = chance.choices(range(len(parts)), list(map(len, parts)))
            parts[part] = _misspell(parts[part].replace(HAMZA_ABOVE, ""), kind, alphabet, chance)
            rows.append((ZWNJ.join(parts), letters, gaps[place]))
    written = pa.array([row[0] for row in rows], pa.string()).dictionary_encode()
    spoiled = Words(
        np.array(written.indices), written.dictionary, np.array([row[2] for row in rows], np.uint8)
    )
    return spoiled, [row[1] for row in rows]


def _misspell(word: str, kind: str, alphabet: Alphabet, chance: random.Random) -> str:
    def alike(letter: str, likeness: int) -> str:
        return alphabet.decode(
            np.flatnonzero(alphabet.likeness[alphabet.letters.index(letter) + 1] == likeness)
        )

    if not word:
        return word
    if kind == "two_sounds":
        return _misspell(_misspell(word, "sound", alphabet, chance), "sound", alphabet, chance)
    at = chance.randrange(len(word))
    if likeness := {"sound": SOUND, "dots": DOTS, "keyboard": KEYBOARD}.get(kind):
        choices = [(at, other) for at, letter in enumerate(word) for other in alike(letter, likeness)]
        at, letter = chance.choice(choices or [(at, word[at])])
        return word[:at] + letter + word[at + 1 :]
    any_letter, neighbour = (
        chance.choice(alphabet.letters),
        chance.choice(alike(word[at], KEYBOARD) or word[at]),
    )
    old, following = word[at], word[at + 1 : at + 2]
    written = {
        "any": any_letter + following,
        "left_out": following,
        "added": chance.choice([any_letter + old, old + any_letter]) + following,
        "added_neighbour": chance.choice([neighbour + old, old + neighbour]) + following,
        "doubled": old + old + following,
        "swapped": following + old,
    }
    return word[:at] + written[kind] + word[at + 2 :]
