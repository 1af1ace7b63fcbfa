"""The punctuation that cataloguers put between the parts of a MARC field."""

import re
import unicodedata

_KEEPS_ITS_STOP = re.compile(r"(?<=\b[^\W\d])|(?<=\.\.)|(?<=\b(?:Jr|Sr|Co))|(?<=\b(?:Inc|Ltd|etc))")
_NON_SORTING = re.compile("[\x88\x89\x98\x9c]")


def trimmed(value: str) -> str:
    """Without the ISBD punctuation at its end, but with the stop of an initial."""
    if not value.isascii():
        value = unicodedata.normalize("NFC", _NON_SORTING.sub("", value))
    value = value.strip().rstrip(" /:;,=")
    if value[-1:] == "." and not _KEEPS_ITS_STOP.match(value, len(value) - 1):
        return value[:-1].rstrip()
    return value
