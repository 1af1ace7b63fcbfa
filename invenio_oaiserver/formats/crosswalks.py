"""Between MARC 21 and Dublin Core, after the Library of Congress's two crosswalks."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from lxml import etree

from ..core.xmltext import parse
from ..crosswalks.marc.marcxml import Marc, marcxml
from .builtin import OAI_DC_STYLESHEET
from .xslt import Stylesheet, stylesheet

DublinCore = Mapping[str, list[str]]
"""The values of each Dublin Core element that has any."""

# Element to tag, indicators, subfield code, and any fixed subfields.
_FIELDS: dict[str, tuple[str, str, str, dict[str, str]]] = {
    "creator": ("720", "  ", "a", {"e": "author"}),
    "subject": ("653", "  ", "a", {}),
    "description": ("520", "  ", "a", {}),
    "contributor": ("720", "  ", "a", {"e": "contributor"}),
    "type": ("655", " 7", "a", {"2": "local"}),
    "format": ("856", "  ", "q", {}),
    "source": ("786", "0 ", "n", {}),
    "relation": ("787", "0 ", "n", {}),
    "coverage": ("522", "8 ", "a", {}),
    "rights": ("540", "  ", "a", {}),
}
# The first pattern that matches an identifier gives its field; the group is what is kept.
_IDENTIFIERS = [
    (re.compile(pattern, re.IGNORECASE | re.DOTALL), field)
    for pattern, field in (
        (
            r"(?:https?://(?:dx\.)?doi\.org/|doi:\s*|info:doi/)?(10\.\d{4,}[.\d]*/\S+)",
            ("024", "7 ", "a", {"2": "doi"}),
        ),
        (r"(?:urn:)?isbn[: ]\s*(\d[\dX -]+)", ("020", "  ", "a", {})),
        (r"(?:urn:)?issn[: ]\s*(\d[\dX-]+)", ("022", "  ", "a", {})),
        (r"(https?://\S+)", ("856", "40", "u", {})),
        (r"(.+)", ("024", "8 ", "a", {})),
    )
]
# DCMI types as leader/06 and 07.
_TYPES = {
    "collection": "pc",
    "dataset": "mm",
    "image": "km",
    "interactiveresource": "mm",
    "movingimage": "gm",
    "physicalobject": "rm",
    "service": "mm",
    "software": "mm",
    "sound": "im",
    "stillimage": "km",
}


@cache
def _to_oai_dc() -> Stylesheet:
    return stylesheet(OAI_DC_STYLESHEET)


def oai_dc_from_marcxml(record: etree._Element) -> bytes:
    """Give the ``oai_dc`` of a MARCXML record."""
    xml = _to_oai_dc()(record)
    if xml is None:
        raise ValueError(f"expected a MARCXML record, not {record.tag!r}")
    # MARC often gives one value twice, as 490 and 830 do. XSLT 1.0 has no cheap way to see that.
    children, end, rest = xml.partition(b"</oai_dc:dc>")
    return b"<dc:".join(dict.fromkeys(children.split(b"<dc:"))) + end + rest


def oai_dc_from_marc(marc: Marc) -> bytes:
    """Give the ``oai_dc`` of a bibliographic, authority or holdings record."""
    return oai_dc_from_marcxml(parse(marcxml(marc)))


def marc_from_dublin_core(elements: DublinCore, control_number: str) -> Marc:
    """Give a MARC record that holds every value of a Dublin Core record."""
    kinds = (name.rpartition("/")[2].replace(" ", "").lower() for name in elements.get("type", ()))
    kind = next((_TYPES[name] for name in kinds if name in _TYPES), "am")
    fields = [{"001": control_number}, *sorted(_data_fields(elements), key=list)]
    return {"leader": f"00000n{kind} a22000003  4500", "fields": fields}


def _data_fields(elements: DublinCore) -> Iterator[dict[str, Any]]:
    yield _field("dc", "042", "  ", "a", {})
    for name, field in _FIELDS.items():
        for text in elements.get(name, ()):
            yield _field(text, *field)
    for position, text in enumerate(elements.get("title", ())):
        yield _field(text, "246", "33", "a", {}) if position else _field(text, "245", "00", "a", {})
    for text in elements.get("language", ()):
        yield _field(text, "041" if re.fullmatch("[a-z]{3}", text) else "546", "  ", "a", {})
    for text in elements.get("identifier", ()):
        yield next(
            _field(match[1], *field)
            for pattern, field in _IDENTIFIERS
            if (match := pattern.fullmatch(text))
        )
    imprint = [{"b": text} for text in elements.get("publisher", ())]
    if imprint := imprint + [{"c": text} for text in elements.get("date", ())]:
        yield {"260": {"ind1": " ", "ind2": " ", "subfields": imprint}}


def _field(text: str, tag: str, marks: str, code: str, fixed: Mapping[str, str]) -> dict[str, Any]:
    subfields = [{code: text}, *({key: value} for key, value in fixed.items())]
    return {tag: {"ind1": marks[0], "ind2": marks[1], "subfields": subfields}}
