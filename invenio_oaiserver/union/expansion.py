"""The ``_expanded`` forms of MARCXML and Dublin Core, which hold the linked records."""

import unicodedata
from collections.abc import Iterable, Iterator

from lxml import etree

from ..core.namespaces import NS_DC, NS_MARC
from ..core.xmltext import parse
from ..crosswalks.marc.reading.agents import agent
from ..crosswalks.marc.reading.fields import Field
from ..formats.containers import container
from .marc_view import ADDED_NAMES, MAIN_NAMES, MarcView, name_in, numbers_in, record_in

_BIBLIOGRAPHIC_TAGS = ("020", "022", "100", "110", "111", "130", "245", "250", "260", "264")


def expand_marcxml(record: MarcView, xml: bytes) -> bytes:
    """Add a bibliographic record's description, or authorities' names as local 9XX fields."""
    root = parse(xml)
    if (parent := record_in(root)) is None:
        return xml
    for other in record.linked:
        if other.keys.kind == "bib":
            for field in other.fields(*_BIBLIOGRAPHIC_TAGS):
                _append(
                    parent, "880" if field.is_other_script else field.tag, field, field.subfields
                )
            continue
        for field, is_variant in other.names():
            # $6 and $8 point to fields of the authority record.
            name = (each for each in field.subfields if each[0] not in "0689")
            added = ("0", other.keys.number), ("9", "variant" if is_variant else "heading")
            _append(parent, "9" + field.tag[1:], field, (*name, *added))
    return container(root)


def expand_oai_dc(record: MarcView, xml: bytes) -> bytes:
    """Add each linked record's names to the element that suits the link."""
    root = parse(xml)
    present = {(child.tag, unicodedata.normalize("NFC", child.text or "")) for child in root}
    for name, text in _dublin_core(record):
        if (value := (f"{{{NS_DC}}}{name}", unicodedata.normalize("NFC", text))) not in present:
            present.add(value)
            etree.SubElement(root, value[0]).text = value[1]
    return container(root)


def _append(
    parent: etree._Element, tag: str, field: Field, subfields: Iterable[tuple[str, str]]
) -> None:
    attributes = {"tag": tag, "ind1": field.ind1, "ind2": field.ind2}
    if subfields := list(subfields):  # the schema allows no empty field
        element = etree.SubElement(parent, f"{{{NS_MARC}}}datafield", attributes)
        for code, text in subfields:
            etree.SubElement(element, f"{{{NS_MARC}}}subfield", code=code).text = text


def _dublin_core(record: MarcView) -> Iterator[tuple[str, str]]:
    for other in record.linked:
        if other.keys.kind == "bib":
            titles = (field.phrase("abnp") for field in other.fields("245"))
            yield from (("relation", title) for title in titles if title)
            continue
        linking = (each for each in record.headings() if other.keys.number in numbers_in(each))
        for element in sorted({_element(each, record) for each in linking}) or ["relation"]:
            for field, _ in other.names():
                yield element if record.keys.kind == "bib" else "relation", name_in(field)


def _element(heading: Field, record: MarcView) -> str:
    """The Dublin Core element that the plain form gives a heading."""
    is_other_work = heading.tag in ADDED_NAMES and heading.first("t")
    if heading.tag in (*MAIN_NAMES, *ADDED_NAMES) and not is_other_work:
        return "creator" if agent(heading, record.grouped).is_creator else "contributor"
    return "subject" if heading.tag.startswith("6") else "relation"
