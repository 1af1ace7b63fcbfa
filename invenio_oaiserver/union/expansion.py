"""Building linked records into MARCXML and Dublin Core, which stay valid."""

from collections.abc import Iterator
from dataclasses import replace

from lxml import etree

from ..core.namespaces import NS_DC, NS_MARC
from ..core.xmltext import parse
from ..formats.containers import container
from .records import Field, Record, record_in

_DESCRIPTION = ("020", "022", "100", "110", "111", "130", "245", "250", "260", "264")


def expand_marcxml(record: Record, xml: bytes) -> bytes:
    """Add a bibliographic record's description, or authorities' names as local 9XX fields."""
    root = parse(xml)
    if (parent := record_in(root)) is None:
        return xml
    for target in record.targets:
        is_bib = target.entry.kind == "bib"
        for field in target.fields(*_DESCRIPTION) if is_bib else _references(target):
            marks = {"tag": field.tag, "ind1": field.ind1, "ind2": field.ind2}
            element = etree.SubElement(parent, f"{{{NS_MARC}}}datafield", marks)
            for code, text in field.subfields:
                etree.SubElement(element, f"{{{NS_MARC}}}subfield", code=code).text = text
    return container(root)


def expand_oai_dc(record: Record, xml: bytes) -> bytes:
    """Add each linked record's names to the element that suits the link."""
    root = parse(xml)
    present = {(child.tag, child.text) for child in root}
    for name, text in _dublin_core(record):
        if (value := (f"{{{NS_DC}}}{name}", text)) not in present:
            present.add(value)
            etree.SubElement(root, value[0]).text = text
    return container(root)


def _references(authority: Record) -> Iterator[Field]:
    for field, is_variant in authority.names():
        # $6 and $8 point to fields of the authority record.
        name = (each for each in field.subfields if each[0] not in "0689")
        marks = ("0", authority.entry.number), ("9", "variant" if is_variant else "heading")
        yield replace(field, tag="9" + field.tag[1:], subfields=(*name, *marks))


def _dublin_core(record: Record) -> Iterator[tuple[str, str]]:
    for target in record.targets:
        if target.entry.kind == "bib":
            titles = (field.text("abnp") for field in target.fields("245"))
            yield from (("relation", title) for title in titles if title)
            continue
        tags = [field.tag for field in record.headings() if target.entry.number in field.numbers]
        for name in sorted({*map(_element, tags)}) if tags else ["relation"]:
            for field, _ in target.names():
                yield name if record.entry.kind == "bib" else "relation", field.text()


def _element(tag: str) -> str:
    if tag in ("100", "110", "111"):
        return "creator"
    if tag in ("700", "710", "711", "720"):
        return "contributor"
    return "subject" if tag.startswith("6") else "relation"
