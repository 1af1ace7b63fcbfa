"""A record's place in the catalogue: its kind, its number and its links, in comparable forms."""

import logging
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from urllib.parse import unquote

from ..core.items import Document
from ..core.syntax import MAX_NAME_LENGTH
from ..core.tags import tagged_id
from ..core.xmltext import sanitize_unicode
from ..errors import UnavailableError
from ..ledger.links import Links
from .sets import KINDS, library_spec
from .shape import MarcShape

logger = logging.getLogger(__name__)

AUTHORITY, BIBLIOGRAPHIC, HOLDINGS_OF = "auth:", "bib:", "holdings-of:"
"""How the keys of the three kinds of link start."""

NUMBER, LIBRARY = "number:", "library:"
"""Keys that nothing wants. They label a holdings record, so that a page need not load it."""

_LONGEST_NUMBER = MAX_NAME_LENGTH - len(HOLDINGS_OF)
_AGENCY = re.compile(r"\A\([^()]*\)")
_URI = re.compile(r"(?:https?|info|oai|urn):[^?#]*?([^/:?#]+?)(?:\.html)?/*(?:[?#].*)?", re.I)


@dataclass(frozen=True, slots=True)
class Entry:
    """What a shape says of one record."""

    kind: str | None = None
    number: str = ""
    holding_of: str = ""
    libraries: tuple[str, ...] = ()
    authorities: tuple[str, ...] = ()

    def links(self) -> Links:
        """The keys that it provides and wants."""
        number = [self.number]
        provides, wants = set[str](), _keys(AUTHORITY, self.authorities)
        if self.kind == "auth":
            provides = _keys(AUTHORITY, number)
        elif self.kind == "bib":
            provides, wants = _keys(BIBLIOGRAPHIC, number), wants | _keys(HOLDINGS_OF, number)
        elif self.holding_of:
            provides = _keys(NUMBER, number) | _keys(LIBRARY, self.libraries)
            provides.add(HOLDINGS_OF + self.holding_of)
            wants = {BIBLIOGRAPHIC + self.holding_of}
        return Links(frozenset(provides), frozenset(wants))


def read_entry(shape: type[MarcShape], document: Document) -> Entry:
    """Ask a shape. A record that it cannot read is still saved and served, outside the sets."""
    try:
        return _entry(shape(document))
    except UnavailableError:
        raise
    except Exception:
        logger.exception("%r is left out of the union catalogue", tagged_id(document))
        return Entry()


def number_of(reference: object) -> str:
    """The control number in a reference, without agency, address, blanks or closing full stop."""
    text = _AGENCY.sub("", "".join(_clean(reference).split())).rstrip(".")
    if len(text) <= 8 * MAX_NAME_LENGTH and (address := _URI.fullmatch(text)):
        text = "".join(_clean(unquote(address[1])).split())
    return text if len(text) <= _LONGEST_NUMBER else ""


def _entry(shape: MarcShape) -> Entry:
    if (kind := shape.kind()) is None:
        return Entry()
    if kind not in KINDS:
        raise ValueError(f"its kind is {kind!r}; give one of {list(KINDS)}, or None")
    number = number_of(shape.control_number())
    if kind != "hold":
        return Entry(kind, number, authorities=_each(number_of, shape.authority_numbers()))
    libraries = _each(_code, shape.libraries())
    return Entry(kind, number, number_of(shape.bibliographic_number()), libraries)


def _code(value: object) -> str:
    code = " ".join(_clean(value).split())
    if len(library_spec("hold", code)) > MAX_NAME_LENGTH or len(LIBRARY + code) > MAX_NAME_LENGTH:
        logger.warning("The library code %.60r is too long to name a set, and is ignored", code)
        return ""
    return code


def _clean(value: object) -> str:
    """MARC-8 spells a letter and its accent apart, and most other files as one character."""
    return "" if value is None else unicodedata.normalize("NFC", sanitize_unicode(str(value)))


def _each(tidy: Callable[[object], str], values: Iterable[object] | None) -> tuple[str, ...]:
    several = [values] if isinstance(values, str) else values or ()
    return tuple(dict.fromkeys(filter(None, map(tidy, several))))


def _keys(start: str, values: Iterable[str]) -> set[str]:
    return {start + value for value in values if value}
