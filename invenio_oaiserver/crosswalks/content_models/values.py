"""The types of an attribute's value or an element's text."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from ..vocabularies.languages import is_well_formed, language_tag

XML_SPACE = " \t\r\n"


@dataclass(frozen=True, slots=True)
class ValueType:
    """The values that are allowed, and what a faulty one becomes: empty to leave it out."""

    allows: Callable[[str], object]
    mend: Callable[[str], str] = str.strip


def spelling(text: str) -> str:
    """A controlled value without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", text).casefold()


def one_of(*values: str, otherwise: str | None = "") -> ValueType:
    """A controlled list. An unknown value becomes ``otherwise``, or stays if that is ``None``."""
    known = {spelling(value): value for value in values}
    for word, synonyms in (("yes", ("true", "y", "1")), ("no", ("false", "n", "0"))):
        if word in values:
            known |= dict.fromkeys(synonyms, word)

    def mend(text: str) -> str:
        unknown = text if otherwise is None else otherwise
        return known.get(spelling(text), unknown) if text.strip() else ""

    return ValueType(frozenset(values).__contains__, mend)


def matching(pattern: str, mend: Callable[[str], str] = str.strip) -> ValueType:
    """The texts that match a pattern, once the white space around them is taken off."""
    fullmatch = re.compile(pattern, re.ASCII).fullmatch
    return ValueType(lambda text: fullmatch(text.strip(XML_SPACE)), mend)


def degrees(most: int) -> ValueType:
    """A latitude or a longitude."""
    return ValueType(lambda text: _DOUBLE.allows(text) and abs(float(text)) <= most)


# RFC 3986. XML Schema also takes spaces and the other characters that it would escape by itself.
_SEGMENT = r"(?:[^%#?/\[\]]|%[0-9A-Fa-f]{2})*+"
_NAME = r"(?:[^%#?/\[\]:@]|%[0-9A-Fa-f]{2})"
_AUTHORITY = rf"(?:(?:{_NAME}|:)*+@)?(?:\[[0-9A-Fa-f:.]+\]|{_NAME}*+)(?::[0-9]{{1,5}})?"
_REST = r"(?:[^%#\[\]]|%[0-9A-Fa-f]{2})*+"
_URI = re.compile(
    rf"(?:[A-Za-z][A-Za-z0-9+.-]*:|(?![^/?#]*:))(?://{_AUTHORITY}|(?!//){_SEGMENT})"
    rf"(?:[/?]{_REST})?(?:#{_REST})?"
)
_HEAD_AND_REST = re.compile(r"([^/?#]*//[^/?#]*|)([^#]*#?)(.*)", re.DOTALL)
_STRAY = re.compile(r"%(?![0-9A-Fa-f]{2})|[\[\]]")


def is_uri(text: str) -> bool:
    """Whether XML Schema takes a text as an ``anyURI``."""
    return _URI.fullmatch(text.strip(XML_SPACE)) is not None


def _encode_strays(uri: str) -> str:
    head, path, fragment = _HEAD_AND_REST.findall(uri.strip())[0]
    rest = _STRAY.sub(lambda found: f"%{ord(found[0]):02X}", path + fragment.replace("#", "%23"))
    return f"{head}{rest}"


NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_DOUBLE = matching(NUMBER)

TEXT = ValueType(lambda text: True)
SOME_TEXT = ValueType(bool)
URI = ValueType(is_uri, _encode_strays)
LANGUAGE = ValueType(is_well_formed, lambda text: language_tag(text) or text.strip())
XML_LANGUAGE = ValueType(lambda text: not text or is_well_formed(text), language_tag)
