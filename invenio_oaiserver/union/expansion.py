"""The ``_expanded`` forms of MARCXML and Dublin Core, which hold the linked records."""

from collections.abc import Iterator
from dataclasses import replace

from lxml import etree

from ..core.namespaces import NS_DC, NS_MARC
from ..core.xmltext import parse
from ..formats.containers import container
from .marc_view import Field, MarcView, record_in

_BIBLIOGRAPHIC_TAGS = ("020", "022", "100", "110", "111", "130", "245", "250", "260", "264")


def expand_marcxml(record: MarcView, xml: bytes) -> bytes:
    """Add a bibliographic record's description, or authorities' names as local 9XX fields."""
    root = parse(xml)
    if (parent := record_in(root)) is None:
        return xml
    for other in record.linked:
        is_bib = other.keys.kind == "bib"
        for field in other.fields(*_BIBLIOGRAPHIC_TAGS) if is_bib else _local_name_fields(other):
            attributes = {"tag": field.tag, "ind1": field.ind1, "ind2": field.ind2}
            element = etree.SubElement(parent, f"{{{NS_MARC}}}datafield", attributes)
            for code, text in field.subfields:
                etree.SubElement(element, f"{{{NS_MARC}}}subfield", code=code).text = text
    return container(root)


def expand_oai_dc(record: MarcView, xml: bytes) -> bytes:
    """Add each linked record's names to the element that suits the link."""
    root = parse(xml)
    present = {(child.tag, child.text) for child in root}
    for name, text in _dublin_core(record):
        if (value := (f"{{{NS_DC}}}{name}", text)) not in present:
            present.add(value)
            etree.SubElement(root, value[0]).text = text
    return container(root)


def _local_name_fields(authority: MarcView) -> Iterator[Field]:
    for field, is_variant in authority.names():
        # $6 and $8 point to fields of the authority record.
        name = (each for each in field.subfields if each[0] not in "0689")
        added = ("0", authority.keys.number), ("9", "variant" if is_variant else "heading")
        yield replace(field, tag="9" + field.tag[1:], subfields=(*name, *added))


def _dublin_core(record: MarcView) -> Iterator[tuple[str, str]]:
    for other in record.linked:
        if other.keys.kind == "bib":
            titles = (field.text("abnp") for field in other.fields("245"))
            yield from (("relation", title) for title in titles if title)
            continue
        tags = [field.tag for field in record.headings() if other.keys.number in field.numbers]
        for name in sorted({*map(_element, tags)}) if tags else ["relation"]:
            for field, _ in other.names():
                yield name if record.keys.kind == "bib" else "relation", field.text()


def _element(tag: str) -> str:
    if tag in ("100", "110", "111"):
        return "creator"
    if tag in ("700", "710", "711", "720"):
        return "contributor"
    return "subject" if tag.startswith("6") else "relation"
