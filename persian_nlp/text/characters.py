"""Classes of characters, written as the insides of regular expression sets."""

ZWNJ = "\u200c"
ZWJ = "\u200d"
HAMZA_ABOVE = "\u0654"

ARABIC = "\u0620-\u064a\u066e\u066f\u0671-\u06d3\u06d5\u06ee\u06ef\u06fa-\u06ff\u0750-\u077f\u08a0-\u08c9"
PRESENTATION_FORMS = "\ufb50-\ufd3d\ufd50-\ufdf9\ufdfc\ufe70-\ufefc"
# Letters that never connect to the next one, so that a ZWNJ after them shows nothing.
NON_JOINING = "ءآأؤإاةدذرزژو"

MARKS = (
    "\u0300-\u036f\u0483-\u0489\u0591-\u05bd\u05bf\u05c1\u05c2\u0610-\u061a\u064b-\u065f\u0670\u0674"
    "\u06d6-\u06dc\u06df-\u06e8\u06ea-\u06ed\u08ca-\u08ff\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff"
    "\ufe00-\ufe0f\ufe20-\ufe2f\U000e0020-\U000e007f"
)
# South and Southeast Asian scripts, whose vowel signs `\w` leaves out.
ABUGIDAS = "\u0900-\u0963\u0971-\u0dff\u0e00-\u0eff\u1000-\u103f"
INVISIBLE = (
    "\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u206f\ufeff"
)

EMOJI = "\u2190-\u21ff\u2300-\u23ff\u25a0-\u27bf\u2b00-\u2bff\U0001f000-\U0001faff"
SKIN_TONES = "\U0001f3fb-\U0001f3ff"
FLAG_LETTERS = "\U0001f1e6-\U0001f1ff"
