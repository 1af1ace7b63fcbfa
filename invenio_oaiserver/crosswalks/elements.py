"""Small tools for the modules that read and write XML standards.

Writers run for every imported record, so they join text, which is several times as fast as lxml.
Readers go by local names, as sloppy records have the wrong namespace or none.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import TypeVar

from lxml import etree

from ..core.namespaces import XML_LANG
from ..core.xmltext import escape, sanitize_unicode
from .content_models.values import is_uri
from .vocabularies.languages import is_well_formed, language_tag
from .vocabularies.markup import plain_text

NS_XML = "http://www.w3.org/XML/1998/namespace"
NS_XLINK = "http://www.w3.org/1999/xlink"

Element = etree._Element
_Value = TypeVar("_Value")

_SPACES = re.compile(r"[ \t\r\n]+")


def leaf(name: str, text: str, attributes: str = "") -> str:
    """Write an element that holds text; nothing if there is no text."""
    if text and (text := escape(text.strip()).strip()):
        return f"<{name}{attributes}>{text}</{name}>"
    return ""


def branch(name: str, content: str, attributes: str = "") -> str:
    """Write an element around others that are already written; nothing if there are none."""
    return f"<{name}{attributes}>{content}</{name}>" if content else ""


def branch_of(name: str, members: Iterable[str]) -> str:
    """A ``branch`` that holds each distinct member once."""
    return branch(name, "".join(dict.fromkeys(members)))


def attribute(name: str, value: str) -> str:
    """Write an attribute with a space before it; nothing if it has no value."""
    if value and (value := escape(" ".join(value.split())).strip()):
        return ' {}="{}"'.format(name, value.replace('"', "&quot;"))
    return ""


def uri_attribute(name: str, uri: str) -> str:
    """Write an attribute that must hold a URI; nothing for any other text."""
    return attribute(name, uri) if uri and is_uri(uri := " ".join(tidy(uri).split())) else ""


@lru_cache(maxsize=1024)
def xml_lang(language: str) -> str:
    """Write ``xml:lang``; nothing for a text that names no language."""
    if not language:
        return ""
    return attribute("xml:lang", language if is_well_formed(language) else language_tag(language))


def tidy(text: str) -> str:
    """A text without the characters that XML forbids, and without white space around it."""
    return (text if text.isprintable() else sanitize_unicode(text)).strip()


def name_of(element: Element) -> str:
    """An element's name without its namespace."""
    return local_name(str(element.tag))


@lru_cache(maxsize=2048)
def local_name(tag: str) -> str:
    """The same for an element's tag."""
    return tag.rpartition("}")[2]


def find(element: Element, path: str) -> list[Element]:
    """The elements at a path of local names, such as ``titles/title``."""
    first, *rest = _tags(path)
    found = list(element.iterchildren(first))
    for tag in rest:
        found = [child for each in found for child in each.iterchildren(tag)]
    return found


@lru_cache(maxsize=1024)
def _tags(path: str) -> list[str]:
    return [f"{{*}}{name}" for name in path.split("/")]


def text_of(element: Element) -> str:
    """All the text in an element, on one line."""
    return one_line(paragraphs_of(element))


def one_line(text: str) -> str:
    """A text with one space for each run of XML's white space."""
    is_spaced = "  " in text or "\n" in text or "\t" in text or "\r" in text
    return _SPACES.sub(" ", text) if is_spaced else text


def paragraphs_of(element: Element) -> str:
    """All the text in an element. Line breaks stay, and each element within it starts a line."""
    if not len(element):
        return (element.text or "").strip()
    parts = [element.text or ""]
    for child in element:
        if isinstance(child.tag, str):
            inner = paragraphs_of(child)
            is_inline = name_of(child) in ("a", "b", "em", "i", "span", "strong", "sub", "sup")
            parts.append(inner if is_inline else f"\n{inner}\n" if inner else "\n")
        parts.append(child.tail or "")
    return "".join(parts).strip()


def texts(element: Element, path: str) -> list[str]:
    """The text of each element at a path that has some."""
    return [text for each in find(element, path) if (text := text_of(each))]


def first_text(element: Element, path: str) -> str:
    """The first text at a path; empty if there is none."""
    return next(iter(texts(element, path)), "")


def value_of(element: Element, name: str) -> str:
    """An attribute's value, whatever the case or namespace of its name."""
    name = name.lower()
    for key, value in element.items():
        if key.lower() == name or (name == "href" and key.endswith("}href")):
            return value.strip()
    return ""


def language_of(*elements: Element) -> str:
    """The BCP 47 tag that the first of some elements to have one gives, or else the record."""
    for element in (*elements, *elements[-1].iterancestors()):
        if written := element.get(XML_LANG) or element.get("lang"):
            return language_tag(written)
        if name_of(element) in ("mods", "resource"):
            break
    return ""


def unique(values: Iterable[_Value | None]) -> tuple[_Value, ...]:
    """Some values in their order, without repeats and empty ones."""
    return tuple(dict.fromkeys(filter(None, values)))


def words_of(element: Element) -> str:
    """The text of an element that may hold HTML, as plain text on one line."""
    return plain_text(text_of(element)).strip()


def words(element: Element, path: str) -> list[str]:
    """The plain text of each element at a path that has some."""
    return [text for each in find(element, path) if (text := words_of(each))]
