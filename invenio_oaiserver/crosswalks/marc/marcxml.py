"""MARC-in-JSON as MARCXML that is valid against MARC21slim.xsd, whatever the record holds."""

import re
import string
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from lxml import etree

from ...core.namespaces import NS_MARC, NS_XSI, schema_location
from ...core.xmltext import escape

Marc = Mapping[str, Any]
"""A record as MARC-in-JSON: ``{"leader": ..., "fields": [...]}``."""

_LEADER = re.compile(
    r"[0-9 ]{5}[0-9A-Za-z ][0-9A-Za-z][0-9A-Za-z ]{3}[2 ]{2}[0-9 ]{5}[0-9A-Za-z ]{3}(4500|    )"
)
_PLAIN_LEADER = "00000 a   2200000   4500"
_CONTROL_TAGS = frozenset(f"00{last}" for last in string.ascii_letters + "123456789")
_DATA_TAG = re.compile(r"(?!00)([0-9A-Z]{3}|[0-9a-z]{3})")
_INDICATORS = frozenset(string.digits + string.ascii_lowercase + " ")
_CODES = frozenset(string.digits + string.ascii_letters + string.punctuation) - set("@|")
_RECORD_TYPES = ("Bibliographic", "Authority", "Holdings", "Classification", "Community")

_RECORD = f'<record xmlns="{NS_MARC}" {schema_location(NS_MARC)}>'
_SUBFIELD = {
    code: '<subfield code="{}">'.format(escape(code).replace('"', "&quot;")) for code in _CODES
}
_UNKNOWN_SUBFIELD = _SUBFIELD["?"]


def marcxml(marc: Marc) -> bytes:
    """Write a record. What the schema forbids is changed as little as will make it valid."""
    # This runs for every imported record, and joining text is several times as fast as lxml.
    control = [_RECORD, "<leader>", valid_leader(marc.get("leader")), "</leader>"]
    data: list[str] = []
    for field in marc.get("fields") or ():
        for tag, content in field.items():
            if tag in _CONTROL_TAGS:
                control.append(f'<controlfield tag="{tag}">{_flat(content)}</controlfield>')
                continue
            if not isinstance(content, dict):
                content = {"subfields": [{"a": content}]}
            if not (subfields := content.get("subfields")) or not any(subfields):
                continue
            data.append(_datafield(tag, content.get("ind1"), content.get("ind2")))
            for subfield in subfields:
                for code in subfield:
                    text = subfield[code]
                    if type(text) is not str:
                        text = _flat(text)
                    elif "&" in text or "<" in text or ">" in text or not text.isprintable():
                        text = escape(text)
                    data.append(f"{_SUBFIELD.get(code, _UNKNOWN_SUBFIELD)}{text}</subfield>")
            data.append("</datafield>")
    return "".join([*control, *data, "</record>"]).encode()


def _flat(content: object) -> str:
    return escape(text_of(content))


def text_of(content: object) -> str:
    """Give the text of whatever a record holds in a place where only text may stand."""
    if isinstance(content, dict):
        content = [text for part in content.get("subfields") or () for text in part.values()]
    if isinstance(content, list | tuple):
        return " ".join(map(text_of, content))
    return "" if content is None else str(content)


def valid_leader(leader: object) -> str:
    """Give a leader with a usual value in each position whose own the schema forbids."""
    text = leader if isinstance(leader, str) else ""
    if _LEADER.fullmatch(text):
        return text
    kept = _PLAIN_LEADER
    for position, character in enumerate(text[:20]):
        if _LEADER.fullmatch(trial := kept[:position] + character + kept[position + 1 :]):
            kept = trial
    return kept


@lru_cache(maxsize=4096)
def _datafield(tag: str, ind1: object, ind2: object) -> str:
    first, second = valid_indicator(ind1), valid_indicator(ind2)
    for spelling in (tag, tag.upper()):
        if _DATA_TAG.fullmatch(spelling):
            return f'<datafield tag="{spelling}" ind1="{first}" ind2="{second}">'
    # Field 886 is MARC 21's place for a field of another format: its tag, then its content.
    return (
        f'<datafield tag="886" ind1="2" ind2=" "><subfield code="a">{escape(tag)}</subfield>'
        f'<subfield code="b">{first}{second}</subfield>'
    )


def valid_indicator(value: object) -> str:
    """Give an indicator in lower case, or a blank for one that the schema forbids."""
    if type(value) is str and value in _INDICATORS:
        return value
    lower = str(value).lower()
    return lower if lower in _INDICATORS else " "


def is_valid(record: etree._Element) -> bool:
    """Say whether MARCXML from elsewhere keeps the rules of the schema."""
    names = "".join(f"{child.tag!s} " for child in record.iterchildren("*"))
    return (
        record.tag == f"{{{NS_MARC}}}record"
        and record.get("type", "Bibliographic") in _RECORD_TYPES
        and bool(_ORDER.fullmatch(names))
        and all(map(_keeps_the_rules, record.iter("*")))
    )


_ORDER = re.compile(
    "(M:leader (M:controlfield )*(M:datafield )*)?".replace("M:", re.escape(f"{{{NS_MARC}}}"))
)


def _keeps_the_rules(element: etree._Element) -> bool:
    # An `id` counts as a fault: it must be unique in a page, and records cannot know of each other.
    names = {name for name in element.attrib if not name.startswith(f"{{{NS_XSI}}}")}
    children = {child.tag for child in element.iterchildren("*")}
    text = (element.text or "") + "".join(child.tail or "" for child in element)
    match etree.QName(element).localname:
        case "record":
            return names <= {"type"} and not text.strip()
        case "leader":
            return not names and not children and bool(_LEADER.fullmatch(text))
        case "controlfield":
            return names == {"tag"} and not children and element.get("tag") in _CONTROL_TAGS
        case "datafield":
            return (
                names == {"tag", "ind1", "ind2"}
                and children == {f"{{{NS_MARC}}}subfield"}
                and not text.strip()
                and bool(_DATA_TAG.fullmatch(element.get("tag", "")))
                and {element.get("ind1"), element.get("ind2")} <= _INDICATORS
            )
    return names == {"code"} and not children and element.get("code") in _CODES
