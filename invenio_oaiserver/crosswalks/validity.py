"""Checking another repository's XML against its standard, and mending small faults in it."""

from enum import Enum, auto

from lxml import etree

from ..core.namespaces import NS_DC, NS_MARC, NS_MODS, NS_OAIDC, SCHEMA_LOCATION, XML_LANG
from . import aggregator_formats, datacite, mods
from .dublin_core.names import ELEMENTS
from .marc import marcxml
from .vocabularies.languages import is_well_formed, language_tag

_DC_TAGS = frozenset(f"{{{NS_DC}}}{name}" for name in ELEMENTS)
_WITH_LANGUAGE = etree.XPath("descendant-or-self::*[@xml:lang]")


class Validity(Enum):
    """How some XML stands to its schema."""

    VALID = auto()  # or in a standard whose rules we do not know
    REPAIRED = auto()
    INVALID = auto()


def make_valid(root: etree._Element) -> Validity:
    """Check a record, and repair it in place if that loses nothing."""
    namespace = etree.QName(root).namespace or ""
    if namespace == NS_MODS or "datacite.org/" in namespace:
        standard = mods if namespace == NS_MODS else datacite
        if standard.is_valid(root):
            return Validity.VALID
        return Validity.REPAIRED if standard.repair(root) else Validity.INVALID
    if namespace == NS_MARC:
        return Validity.VALID if marcxml.is_valid(root) else Validity.INVALID
    is_repaired = _repair_languages(root)
    if (aggregators := aggregator_formats.standard_of(root)) and not aggregators.is_valid(root):
        return Validity.INVALID
    if namespace == NS_OAIDC and not _is_valid_oai_dc(root):
        return Validity.INVALID
    return Validity.REPAIRED if is_repaired else Validity.VALID


def _repair_languages(root: etree._Element) -> bool:
    """Mend or drop each ``xml:lang`` that no schema takes, and say whether there was one."""
    faulty = [each for each in _WITH_LANGUAGE(root) if not is_well_formed(each.get(XML_LANG))]
    for element in faulty:
        if tag := language_tag(element.attrib.pop(XML_LANG)):
            element.set(XML_LANG, tag)
    return bool(faulty)


def _is_valid_oai_dc(root: etree._Element) -> bool:
    return (
        root.tag == f"{{{NS_OAIDC}}}dc"
        and set(root.attrib) <= {SCHEMA_LOCATION}
        and not "".join([root.text or "", *(child.tail or "" for child in root)]).strip(" \t\r\n")
        and all(
            child.tag in _DC_TAGS and child.find("*") is None and set(child.attrib) <= {XML_LANG}
            for child in root.iterchildren("*")
        )
    )
