"""A record's kind, its control number and the numbers that it links to, normalized."""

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
"""Keys that only label a holdings record, so that a page can name it without loading it."""

_LONGEST_NUMBER = MAX_NAME_LENGTH - len(HOLDINGS_OF)
_AGENCY = re.compile(r"\A\([^()]*\)")
_URI = re.compile(r"(?:https?|info|oai|urn):[^?#]*?([^/:?#]+?)(?:\.html)?/*(?:[?#].*)?", re.I)


@dataclass(frozen=True, slots=True)
class CatalogueKeys:
    """What a ``MarcShape`` read from one record."""

    kind: str | None = None
    number: str = ""
    holding_of: str = ""
    libraries: tuple[str, ...] = ()
    authorities: tuple[str, ...] = ()

    def links(self) -> Links:
        """The link keys by which other records embed this one, and by which it embeds others."""
        number = [self.number]
        provides, wants = set[str](), _link_keys(AUTHORITY, self.authorities)
        if self.kind == "auth":
            provides = _link_keys(AUTHORITY, number)
        elif self.kind == "bib":
            provides = _link_keys(BIBLIOGRAPHIC, number)
            wants |= _link_keys(HOLDINGS_OF, number)
        elif self.holding_of:
            provides = _link_keys(NUMBER, number) | _link_keys(LIBRARY, self.libraries)
            provides.add(HOLDINGS_OF + self.holding_of)
            wants = {BIBLIOGRAPHIC + self.holding_of}
        return Links(frozenset(provides), frozenset(wants))


def read_keys(shape_class: type[MarcShape], document: Document) -> CatalogueKeys:
    """Read a record's keys. If that fails it is still saved and served, outside the sets."""
    try:
        return _read_keys(shape_class(document))
    except UnavailableError:
        raise
    except Exception:
        logger.exception("%r is left out of the union catalogue", tagged_id(document))
        return CatalogueKeys()


def number_of(reference: object) -> str:
    """The control number in a reference, without agency, address, blanks or closing full stop."""
    text = _AGENCY.sub("", "".join(_clean(reference).split())).rstrip(".")
    if len(text) <= 8 * MAX_NAME_LENGTH and (address := _URI.fullmatch(text)):
        text = "".join(_clean(unquote(address[1])).split())
    return text if len(text) <= _LONGEST_NUMBER else ""


def _read_keys(shape: MarcShape) -> CatalogueKeys:
    if (kind := shape.kind()) is None:
        return CatalogueKeys()
    if kind not in KINDS:
        raise ValueError(f"its kind is {kind!r}; give one of {list(KINDS)}, or None")
    number = number_of(shape.control_number())
    if kind != "hold":
        return CatalogueKeys(
            kind, number, authorities=_normalized(number_of, shape.authority_numbers())
        )
    libraries = _normalized(_code, shape.libraries())
    return CatalogueKeys(kind, number, number_of(shape.bibliographic_number()), libraries)


def _code(value: object) -> str:
    code = " ".join(_clean(value).split())
    if len(library_spec("hold", code)) > MAX_NAME_LENGTH or len(LIBRARY + code) > MAX_NAME_LENGTH:
        logger.warning("The library code %.60r is too long to name a set, and is ignored", code)
        return ""
    return code


def _clean(value: object) -> str:
    """In NFC: MARC-8 has a letter and its accent as two characters, and most files as one."""
    return "" if value is None else unicodedata.normalize("NFC", sanitize_unicode(str(value)))


def _normalized(
    normalize: Callable[[object], str], values: Iterable[object] | None
) -> tuple[str, ...]:
    several = [values] if isinstance(values, str) else values or ()
    return tuple(dict.fromkeys(filter(None, map(normalize, several))))


def _link_keys(start: str, values: Iterable[str]) -> set[str]:
    return {start + value for value in values if value}
