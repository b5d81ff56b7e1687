"""Sizes past which input is refused. Each is far above real use, and keeps memory and time bounded."""

RECORD_BYTES = 128 << 20
SENTENCE_BYTES = 4 << 20  # of a tagged corpus, where parsing costs many times the size of the text
WORD_CHARACTERS = 100_000
SENTENCE_WORDS = 10_000
JSON_DEPTH = 100
JSON_MARKS = 4_000_000  # quotes and opening brackets in one record
FIELDS = 1_000
# A compressed file may grow to EXPANSION_BYTES, or to EXPANSION_RATIO times its size if that is more.
EXPANSION_BYTES = 256 << 20
EXPANSION_RATIO = 500
# How much of an oversized record or an unreadable file is copied into its rejection.
SAMPLE_BYTES = 64 << 10
