"""What the protocol allows as an identifier, a metadata prefix and a set spec."""

import re

from lxml import etree

MAX_NAME_LENGTH = 255
"""Of an identifier or a set spec: the width of their columns in PIDStore and ``OAISet``."""

_WORD = r"[A-Za-z0-9\-_.!~*'()]+"
_PREFIX = re.compile(_WORD)
_SPEC = re.compile(f"{_WORD}(:{_WORD})*")
_PLAIN_URI = re.compile(
    r"[A-Za-z][A-Za-z0-9.\-]*:([\w.\-][\w.:/\-]*|//[\w.\-]+(:\d{1,5})?/[\w./\-]*)", re.ASCII
)
_ANY_URI = etree.XMLSchema(
    etree.XML(
        '<schema xmlns="http://www.w3.org/2001/XMLSchema">'
        '<element name="uri" type="anyURI"/></schema>'
    )
)


def is_prefix(text: str) -> bool:
    """Whether this is a legal metadata prefix (section 3.4)."""
    return _PREFIX.fullmatch(text) is not None


def is_spec(text: str) -> bool:
    """Whether this is a legal set spec (section 2.6)."""
    return _SPEC.fullmatch(text) is not None


def is_uri(text: str) -> bool:
    """Whether the response schema takes this, unchanged, as an identifier (section 2.4)."""
    if _PLAIN_URI.fullmatch(text):
        return True
    if not text or not text.isprintable() or text != " ".join(text.split()):
        return False
    element = etree.Element("uri")
    element.text = text
    return _ANY_URI.validate(element)


def lineage(spec: str) -> list[str]:
    """A spec and those of the sets that it is inside: ``a:b`` gives ``a`` and ``a:b``."""
    parts = spec.split(":")
    return [":".join(parts[: depth + 1]) for depth in range(len(parts))]


def is_within(spec: str, outer: str) -> bool:
    """Whether a set is ``outer`` or one of its descendants."""
    return spec == outer or spec.startswith(outer + ":")


def set_order(spec: str) -> list[str]:
    """The sort key that puts each set right after its parent."""
    return spec.split(":")
