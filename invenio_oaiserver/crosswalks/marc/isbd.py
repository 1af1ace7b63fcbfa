"""The punctuation that cataloguers put between the parts of a MARC field."""

import re
import unicodedata

_KEEPS_ITS_STOP = re.compile(r"(?<=\b[^\W\d])|(?<=\.\.)|(?<=\b(?:Jr|Sr|Co))|(?<=\b(?:Inc|Ltd|etc))")
_NON_SORTING = re.compile("[\x88\x89\x98\x9c]")
_ACCENTS = re.compile("[\u0300-\u036f\ufe20-\ufe23]")
# One letter, as in "J.", "U.S.A." and "J.-P.", or the end of an ellipsis.
_INITIAL = re.compile(r"(?:\A|[ .,]|\.-)[^0-9]\.\Z|\A\.\Z")
# Two letters that a tie makes one, as romanized Cyrillic has them.
_TIED_INITIAL = re.compile("(?:\\A|[ .]).(?:\ufe20.\ufe21|\u0361.)\\.\\Z")
_ABBREVIATIONS = (
    *("Inc.", "Ltd.", "etc.", " Jr.", " Sr.", " Co.", " ed."),
    *("Dept.", "Bros.", "Corp.", "Aufl.", "th cent."),
)


def trimmed(value: str) -> str:
    """A value for searching and matching: in NFC, and with no ISBD punctuation at its end."""
    if not value.isascii():
        value = unicodedata.normalize("NFC", _NON_SORTING.sub("", value))
    value = value.strip().rstrip(" /:;,=")
    if value[-1:] == "." and not _KEEPS_ITS_STOP.match(value, len(value) - 1):
        return value[:-1].rstrip()
    return value


def without_last_mark(text: str) -> str:
    """A value to serve: without its closing mark, unless that ends an initial or an abbreviation.

    The template ``trimmed`` in MARC21slimUtils.xsl does the same.
    """
    mark = text[-1:]
    if mark not in ".,:;/=\u060c\u061b":  # the last two are the Arabic comma and semicolon
        return text
    if mark == ".":
        letters = text if text.isascii() else _ACCENTS.sub("", text)
        is_initial = letters[-3:-2] in " .,-" and _INITIAL.search(letters[-5:])
        if is_initial or f" {text}".endswith(_ABBREVIATIONS):
            return text
        if letters is not text and _TIED_INITIAL.search(text):
            return text
    return text[:-1].rstrip(" ")
