"""The resource's own identifiers and addresses."""

import re
from collections.abc import Iterator

from ...resource import Identifier, Link, LinkKind
from ...vocabularies.identifiers import identifier_of, isbn_in
from ..tables import LINK_LABELS
from .fields import Field, Record

_ISSN = re.compile(r"\d{4}-?\d{3}[\dXx](?!\d)", re.ASCII)
_OCLC = re.compile(r"\(OCoLC\) ?(?:ocm|ocn|on)?0*(\d+)")
_SCHEMES_IN_024 = {"0": "isrc", "1": "upc", "2": "ismn", "3": "ean", "4": "sici"}
_SCHEMES_IN_028 = {
    "0": "issue number",
    "1": "matrix number",
    "2": "music plate",
    "3": "music publisher",
    "4": "videorecording identifier",
}
_SCHEMES = {"010": "lccn", "037": "stock number", "088": "report number"}
_FILE = re.compile(
    r"://[^/]+/[^?#]*\.(?:pdf|epub|docx?|odt|txt|csv|xlsx?|zip|jpe?g|png|tiff?|mp[34]|wav)(?:\?|$)",
    re.IGNORECASE,
)


def is_own(link: Field) -> bool:
    """Whether an 856 leads to the resource itself, and not to a related one or a part."""
    return link.ind2 not in "234"


def identifiers(record: Record) -> tuple[Identifier, ...]:
    """Standard numbers, but no cancelled ones, and the DOIs and the like that links are made of."""
    found = [
        standard_number(field, text) or _unusual_number(field, text)
        for field in record.groups["number"]
        for text in field.all("a")
    ]
    found += dict.fromkeys(_other_numbers(record))
    known = {(each.value, each.scheme) for each in found}
    for url in (url for link in record.groups["link"] if is_own(link) for url in link.all("u")):
        each = identifier_of(url)
        if each.scheme not in ("", "url") and (each.value, each.scheme) not in known:
            found.append(Identifier(each.value, each.scheme, url))
            known.add((each.value, each.scheme))
    return tuple(found)


def isbn(text: str) -> Identifier:
    """The ISBN in a subfield, without a qualifier or a price; else the subfield as it is."""
    number = isbn_in(text)
    return Identifier(number, "isbn") if number else Identifier(text)


def issn(text: str) -> Identifier:
    """The ISSN that a subfield starts with; else the subfield as it is."""
    found = _ISSN.match(text)
    return Identifier(found[0], "issn") if found else Identifier(text)


def standard_number(field: Field, text: str) -> Identifier | None:
    """The ISBN, ISSN or DOI in a subfield of 020, 022 or 024; None for another number in 024."""
    if field.tag == "020":
        return isbn(text)
    if field.tag == "022":
        return issn(text)
    is_doi = field.first("2").lower() == "doi" and text.startswith("10.")
    return Identifier(text, "doi") if is_doi else None


def _unusual_number(field: Field, text: str) -> Identifier:
    found = identifier_of(text, field.first("2") or _SCHEMES_IN_024.get(field.ind1, ""))
    return Identifier(found.value, found.scheme, text)


def _other_numbers(record: Record) -> Iterator[Identifier]:
    for field in record.groups["other_number"]:
        for text in field.all("a"):
            if field.tag == "028":
                yield Identifier(text, _SCHEMES_IN_028.get(field.ind1, "publisher number"))
            elif field.tag != "035":
                yield Identifier(text, _SCHEMES[field.tag])
            elif number := _OCLC.fullmatch(text):
                yield Identifier(number[1], "oclc", f"(OCoLC){number[1]}")


def links(record: Record) -> tuple[Link, ...]:
    """The addresses of the resource itself."""
    fields = filter(is_own, record.groups["link"])
    return tuple(_link(field, url) for field in fields for url in field.all("u"))


def _link(field: Field, url: str) -> Link:
    part, media_type = field.sentence("3"), field.first("q")
    if "thumbnail" in field.sentence("3yz").lower():
        kind = LinkKind.THUMBNAIL
    elif part == LINK_LABELS[LinkKind.FILE] or _FILE.search(url):
        kind = LinkKind.FILE
    else:
        kind = LinkKind.PAGE
    label = field.sentence("y" if part == LINK_LABELS.get(kind) else "3y")
    return Link(url, kind, label, field.sentence("z"), media_type if "/" in media_type else "")
