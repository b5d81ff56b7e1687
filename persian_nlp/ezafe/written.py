"""Ezafe that the writer spelled out."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from persian_nlp.learning.hashing import hash_strings
from persian_nlp.learning.type_cache import TypeCache
from persian_nlp.records import Batch

_MARKS = r"[\x{064B}-\x{0652}\x{200B}-\x{200F}\x{202A}-\x{202E}]*"
_YE = "[یيى]"
_WRITTEN = "|".join(
    [
        r"\x{0650}",  # kasra
        r"[ۀۂ]|ه[\x{0654}\x{0674}]",  # hamza on he
        rf"ه{_MARKS}[\x{{200C}} ]+{_YE}",  # ye after silent he
        rf"[\x{{200C}} ]ها{_YE}",  # ye after a plural suffix that stands apart
    ]
)
_cache = TypeCache()


def written_ezafe(batch: Batch) -> np.ndarray:
    """Whether each word ends in a kasra, a hamza or a ye that can only be Ezafe."""
    codes, forms = batch.strings("form")

    def match(missing: np.ndarray) -> list[np.ndarray]:
        found = pc.match_substring_regex(forms.take(pa.array(missing)), f".(?:{_WRITTEN}){_MARKS}$")
        return [found.to_numpy(zero_copy_only=False)]

    rows, (written,) = _cache.lookup(hash_strings(forms), match)
    return written[rows][codes]
