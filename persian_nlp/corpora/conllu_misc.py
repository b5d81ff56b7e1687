"""Where CoNLL-U holds what its ten columns cannot: keys of MISC, and two comments."""

import re

from persian_nlp.records import SPARSE_COLUMNS

# By column. A true flag is written as `Yes`, and a false one is left out.
MISC_KEYS = {
    "ezafe": "Ezafe",
    "ezafe_prob": "EzafeProb",
    "norm": "Norm",
    "present_stem": "PresentStem",
    "sense": "Sense",
    "spelling": "Spelling",
    "stem": "Stem",
    "unknown": "Unknown",
}
FLAGS = ("ezafe", "unknown")
NOT_KNOWN = "Unset"  # the value of a flag that is neither true nor false

# In these columns silence is a value: `_` is no features, no Norm is the FORM, and no other key is false or
# nothing to say. So the `layers` of the comment say which of them were annotated, from that sentence on.
SILENT_LAYERS = ("ezafe", "feats", "norm", "unknown", *sorted(SPARSE_COLUMNS))
# JSON with what the sentence adds: doc_id, sent_index, layers, metadata, and the columns of STRUCTURES.
OWN_COMMENT = "# persian_nlp = "
STRUCTURES = ("sentence_type", "chunks", "clauses", "roles", "triples")
# JSON with the text and its words, where the format's rules on spaces and normalization would change them.
EXACT_COMMENT = "# persian_nlp.exact = "
EXACT_COLUMNS = ("text", "form", "char_start", "char_end", "joined")

NEW_DOCUMENT = re.compile(r"^# *newdoc\b(?: +id *=(.*))?", re.M)
TEXT = re.compile(r"^# *text *=(.*)", re.M)

_ESCAPES = {"\\": "\\\\", "|": "\\p", " ": "\\s"}
_UNESCAPES = {escaped: character for character, escaped in _ESCAPES.items()}


def escape(value: str) -> str:
    return re.sub(r"[\\|\s]", lambda found: _ESCAPES.get(found[0], f"\\u{ord(found[0]):04x}"), value)


def unescape(value: str) -> str:
    pattern = r"\\(?:[\\ps]|u([0-3][0-9a-f]{3}))"
    return re.sub(pattern, lambda found: _UNESCAPES.get(found[0]) or chr(int(found[1], 16)), value)
