"""Any XML as labelled fields that people can read."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from lxml import etree

from ..core.namespaces import NS_MARC, NS_OAIDC, SCHEMA_LOCATION
from ..core.xmltext import parse, sanitize_unicode
from .marc_labels import BRIEF_TAGS, TITLE_TAGS, marc_label

_MAX_DEPTH = 16  # below that, an element is shown as its text
_BRIEF_FIELDS = 6
_BRIEF_DC = ("Title", "Creator", "Publisher", "Date", "Subject", "Language")
_TITLES = ("title", "mainTitle", "prefLabel", "label", "name")
_JSON_TITLE = re.compile(rf'[":](?:{"|".join(_TITLES)})": ?\[?("(?:[^"\\]|\\.){{1,1000}}")')
_PATH_SEPARATOR = " › "
_MEANINGLESS_STEPS = ("Label", "Value")
_MARC = f"{{{NS_MARC}}}"
_ISBD_END = re.compile(r"(?<=\w{3})\.$")  # but not the full stop of "U.S."
_WEB_ADDRESS = re.compile(r"https?://[^\s/]\S*", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Part:
    """A piece of text, with the name of the subfield or attribute that it comes from."""

    text: str
    name: str = ""

    @property
    def is_link(self) -> bool:
        """Whether it is an http or https address."""
        return _WEB_ADDRESS.fullmatch(self.text) is not None


@dataclass(frozen=True, slots=True)
class Field:
    """An element: its text, its attributes and the elements inside it."""

    label: str
    parts: tuple[Part, ...] = ()
    notes: tuple[Part, ...] = ()
    children: tuple["Field", ...] = ()
    code: str = ""  # text whose layout matters
    tag: str = ""  # of a MARC field


@dataclass(frozen=True, slots=True)
class Display:
    """What a page shows of one XML document."""

    kind: str
    title: str
    fields: tuple[Field, ...]
    brief: tuple[Field, ...]  # for a list


def read_xml(xml: bytes) -> Display:
    """Read a record's metadata, or a container."""
    try:
        root = parse(xml)
    except etree.XMLSyntaxError:  # deeper or longer than the parser takes
        return Display("XML", "", (Field("XML", code=xml.decode(errors="replace")),), ())
    if root.tag == f"{_MARC}record":
        return _read_marc(root)
    whole, title = _field(root, 0), _title(root)
    fields = tuple(_unwrapped(whole))
    brief = [leaf for leaf in _leaves(fields) if leaf.parts[0].text != title]
    if root.tag == f"{{{NS_OAIDC}}}dc":
        brief = [leaf for leaf in brief if leaf.label in _BRIEF_DC]
    else:
        del brief[_BRIEF_FIELDS:]
    return Display(whole.label, title, fields, _joined(brief))


def title_in(xml: bytes) -> str:
    """Only the title of a record's metadata, which is quicker to read."""
    with suppress(etree.XMLSyntaxError):
        root = parse(xml)
        return _read_marc(root).title if root.tag == f"{_MARC}record" else _title(root)
    return ""


def _field(element: etree._Element, depth: int) -> Field:
    label = _label(str(element.tag))
    notes = tuple(
        Part(value, _label(name).lower())
        for name, value in element.items()
        if name != SCHEMA_LOCATION
    )
    if element.tag == f"{_MARC}record":
        return Field("MARC record", children=_read_marc(element).fields)
    inner = list(element.iterchildren(etree.Element))
    is_mixed = any((text or "").strip() for text in (element.text, *(e.tail for e in element)))
    if inner and not is_mixed and depth < _MAX_DEPTH:
        children = tuple(_field(child, depth + 1) for child in inner)
        if depth and len(children) == 1 and not notes:  # a wrapper needs no row of its own
            # RDF repeats itself in a path such as place, Place, label.
            steps = [
                step
                for step in children[0].label.split(_PATH_SEPARATOR)
                if step not in _MEANINGLESS_STEPS
            ]
            return replace(children[0], label=_PATH_SEPARATOR.join(dict.fromkeys([label, *steps])))
        return Field(label, notes=notes, children=children)
    text = ("" if is_mixed else " ").join(element.itertext()).strip()
    if code := _indented_json(text):
        return Field(label, notes=notes, code=code)
    return Field(label, (Part(text),) if text else (), notes)


def _unwrapped(field: Field) -> Iterator[Field]:
    """Skip the elements that wrap all the rest, but keep a field for their attributes."""
    if field.notes or not field.children:
        yield replace(field, children=())
    if len(field.children) == 1:
        yield from _unwrapped(field.children[0])
    else:
        yield from field.children


def _leaves(fields: Iterable[Field]) -> Iterator[Field]:
    for field in fields:
        if field.parts:
            yield Field(field.label.partition(_PATH_SEPARATOR)[0], field.parts)
        yield from _leaves(field.children)


def _joined(fields: Iterable[Field]) -> tuple[Field, ...]:
    """One line for each label."""
    parts: dict[str, list[Part]] = {}
    for field in fields:
        parts.setdefault(field.label, []).extend(field.parts)
    return tuple(Field(label, tuple(each)) for label, each in parts.items())


def _title(root: etree._Element) -> str:
    elements = (element for name in _TITLES for element in root.iter(f"{{*}}{name}"))
    title = next((text for element in elements if (text := (element.text or "").strip())), "")
    if not title and (found := _JSON_TITLE.search(root.text or "")):
        with suppress(ValueError):
            title = sanitize_unicode(json.loads(found[1]))
    return title


@lru_cache(maxsize=512)
def _label(name: object) -> str:
    """``{namespace}titleInfo`` as ``Title info``."""
    local = str(name).rpartition("}")[2].replace("_", " ")
    spaced = re.sub(r"(?<=[a-z])[A-Z](?=[a-z])", lambda capital: f" {capital[0].lower()}", local)
    return spaced[:1].upper() + spaced[1:]


def _indented_json(text: str) -> str:
    if not text.startswith(("{", "[{")):
        return ""
    try:
        return json.dumps(json.loads(text), indent=2, ensure_ascii=False).encode().decode()
    except (ValueError, RecursionError):  # UnicodeError too, for an escaped lone surrogate
        return ""


def _read_marc(record: etree._Element) -> Display:
    fields, brief, titles = [], [], {}
    for element in record.iterchildren(etree.Element):
        tag = element.get("tag", "LDR")
        parts = tuple(Part(e.text or "", f"${e.get('code')}") for e in element.findall("*"))
        if not parts:
            fields.append(Field(marc_label(tag), code=element.text or "", tag=tag))
            continue
        # An 880 is another field in its original script, and $6 says which.
        linked_tag = next((p.text[:3] for p in parts if p.name == "$6" and tag == "880"), tag)
        indicators = "".join(element.get(name, " ") for name in ("ind1", "ind2"))
        shown_tag = f"{tag} {indicators.replace(' ', '_')}"
        fields.append(Field(marc_label(linked_tag), parts, tag=shown_tag))
        words = " ".join(part.text for part in parts if part.name[1:].isalpha())
        if tag in TITLE_TAGS:
            title = " ".join(part.text for part in parts if part.name in ("$a", "$b"))
            titles[tag] = _ISBD_END.sub("", title.rstrip(" /:;,="))
        if linked_tag in BRIEF_TAGS or (tag, linked_tag) == ("880", "245"):
            brief.append(Field(marc_label(linked_tag), (Part(words),)))
    title = next((titles[tag] for tag in TITLE_TAGS if tag in titles), "")
    return Display("MARC record", title, tuple(fields), _joined(brief))
