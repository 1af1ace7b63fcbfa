"""Private fields in stored XML, in whatever format they are embedded."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from lxml import etree

from ..crosswalks.dublin_core.xml_values import Found, dublin_core_in
from ..crosswalks.elements import name_of, value_of
from .dspace import has_sign_of_workflow, without_workflow
from .dublin_core import DublinCoreFilter
from .marc import MarcFilter

MODS_PRIVATE = "mods.private"
"""The entry of ``OAISERVER_PRIVATE_FIELDS`` for what a MODS record marks as not public."""

_MARC_FIELDS = ("{*}controlfield", "{*}datafield")
_STAFF_WORDS = r"(?:private|admin(?:istrative)?|staff|internal|non[ _-]?public)"
_STAFF_NOTE = re.compile(rf"{_STAFF_WORDS}(?:[ _-]?(?:notes?|only))?:?", re.IGNORECASE)
_NOTE_TAG = re.compile(rf"note\s[^<>]*?=\s*.\s*{_STAFF_WORDS}")  # in lower case


@dataclass(frozen=True, slots=True)
class XmlFilter:
    """Applies a site's rules to a tree."""

    marc: MarcFilter
    dublin_core: DublinCoreFilter
    drops_from_mods: bool

    def may_hold_private(self, xml: str) -> bool:
        """Whether some XML is worth parsing, by a quick look at its text."""
        lower = xml.lower()
        return bool(xml) and (
            "datafield" in xml
            or "provenance" in lower
            or "shareable" in xml
            or ("note " in xml and _NOTE_TAG.search(lower) is not None)
            or self.dublin_core.has_other_rules
            or has_sign_of_workflow(xml)
        )

    def drop_private(
        self,
        root: etree._Element,
        find_values: Callable[[etree._Element], list[Found]] = dublin_core_in,
    ) -> int:
        """Remove what is private, and count it. Raises HiddenError for a hidden record."""
        records = dict.fromkeys(field.getparent() for field in root.iterdescendants(*_MARC_FIELDS))
        count = sum(_drop_from_marc(record, self.marc) for record in records if record is not None)
        private = [
            element
            for element, value in find_values(root)
            if value.text and not self.dublin_core.public_text(value.name, value.text)
        ]
        for mods in root.iter("{*}mods") if self.drops_from_mods else ():
            private += filter(_is_private_in_mods, mods.iterdescendants("*"))
        for element in private:
            _remove(element)
        count += _drop_workflow(root) if self.dublin_core.drops_workflow else 0
        return count + len(private)


def _is_private_in_mods(element: etree._Element) -> bool:
    """MODS has ``shareable`` for this, but most systems give a note a type or a label."""
    if value_of(element, "shareable").lower() == "no":
        return True
    labels = (value_of(element, name) for name in ("type", "displayLabel"))
    return name_of(element) == "note" and any(map(_STAFF_NOTE.fullmatch, labels))


def _drop_workflow(root: etree._Element) -> int:
    count = 0
    for element in list(root.iter()):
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
