"""Private fields in stored XML, in whatever format they are embedded."""

from collections.abc import Callable

from lxml import etree

from ..crosswalks.dublin_core.xml_values import Found, dublin_core_in
from .dspace import has_sign_of_workflow, without_workflow
from .dublin_core import DublinCoreFilter
from .marc import MarcFilter

_MARC_FIELDS = ("{*}controlfield", "{*}datafield")


def may_hold_private(xml: str, dublin_core: DublinCoreFilter) -> bool:
    """Whether some XML is worth parsing, by a quick look at its text."""
    return (
        "datafield" in xml
        or "provenance" in xml
        or dublin_core.has_other_rules
        or has_sign_of_workflow(xml)
    )


def drop_private(
    root: etree._Element,
    marc: MarcFilter,
    dublin_core: DublinCoreFilter,
    find_values: Callable[[etree._Element], list[Found]] = dublin_core_in,
) -> int:
    """Remove what is private from a tree, and count it. Raises HiddenError for a hidden record."""
    records = dict.fromkeys(field.getparent() for field in root.iterdescendants(*_MARC_FIELDS))
    count = sum(_drop_from_marc(record, marc) for record in records if record is not None)
    for element, value in find_values(root):
        if value.text and not dublin_core.public_text(value.name, value.text):
            _remove(element)
            count += 1
    for element in list(root.iter()) if dublin_core.drops_workflow else ():
        if element.tail and (tail := without_workflow(element.tail)) != element.tail:
            element.tail, count = tail, count + 1
        if element.text and (text := without_workflow(element.text)) != element.text:
            element.text, count = text, count + 1
            if not text and not len(element):
                _remove(element)
    return count


def _drop_from_marc(record: etree._Element, marc: MarcFilter) -> int:
    elements = list(record.iterchildren(*_MARC_FIELDS))
    cuts = marc.cuts([{element.get("tag", ""): _content(element)} for element in elements])
    for position, field in cuts.items():
        element = elements[position]
        if not (content := field.get(element.get("tag", ""))):
            _remove(element)
            continue
        # The subfields that are left take the places of the first ones.
        subfields = element.findall("{*}subfield")
        kept = [pair for subfield in content["subfields"] for pair in subfield.items()]
        for subfield, (code, text) in zip(subfields, kept, strict=False):
            subfield[:], subfield.text = [], text
            subfield.set("code", code)
        for subfield in subfields[len(kept) :]:
            element.remove(subfield)
    return len(cuts)


def _content(field: etree._Element) -> object:
    if etree.QName(field).localname == "controlfield":
        return field.text or ""
    subfields = [
        {subfield.get("code", ""): "".join(subfield.itertext())}
        for subfield in field.iterchildren("{*}subfield")
    ]
    return {"ind1": field.get("ind1"), "ind2": field.get("ind2"), "subfields": subfields}


def _remove(element: etree._Element) -> None:
    if (parent := element.getparent()) is not None:
        parent.remove(element)
