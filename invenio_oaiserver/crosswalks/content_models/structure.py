"""Checking a record against a table of elements, which stands in for an XSD that we cannot ship.

This notation is for standards that mix namespaces. It names a fault, and repairs nothing.
"""

import re
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

from lxml import etree

from .prefixes import prefixed
from .values import is_uri

Accepts = Callable[[str], object]


def matches(pattern: str) -> Accepts:
    """Accept the texts that match a pattern as a whole."""
    return re.compile(pattern, re.ASCII | re.DOTALL).fullmatch


def one_of(words: str | Collection[str], prefix: str = "") -> Accepts:
    """Accept the words of a list, each after a prefix."""
    listed = words.split() if isinstance(words, str) else words
    return frozenset(prefix + word for word in listed).__contains__


ANY_TEXT = matches(".*")
NOT_EMPTY = matches(".+")
URI: Accepts = is_uri
LANGUAGE = matches(r"|\s*[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*\s*")
FLOAT = matches(r"\s*([+-]?(\d+\.?\d*|\.\d+)([Ee][+-]?\d+)?|-?INF|NaN)\s*")

_MANY = sys.maxsize
_COUNTS = {"": (1, 1), "?": (0, 1), "*": (0, _MANY), "+": (1, _MANY)}


@dataclass(frozen=True, slots=True)
class Element:
    """What an element may hold.

    ``children`` lists names, with ``|`` between alternatives and a count as in a regular
    expression. A required attribute's name ends in ``!``.
    """

    children: str = ""
    attributes: Mapping[str, Accepts] = field(default_factory=dict)
    text: Accepts | None = None
    ordered: bool = True


@dataclass(frozen=True, slots=True)
class Particle:
    """One word of ``Element.children``."""

    names: tuple[str, ...]
    least: int
    most: int


# By name, or by "parent/name" where the parent matters. None stands for any content.
Schema = Mapping[str, Element | None]


def conforms_to(schema: Schema) -> Callable[[etree._Element], str]:
    """The function that gives a record's first fault; nothing for a valid record."""
    return lambda record: next(_faults(record, prefixed(record.tag), "", schema), "")


@cache
def particles(children: str) -> list[Particle]:
    """The words of ``Element.children``."""
    found = re.findall(r"([\w:|]+)(?:\{(\d+),(\d*)\}|([?*+]?))", children)
    return [
        Particle(
            tuple(names.split("|")),
            *((int(least), int(most or _MANY)) if least else _COUNTS[mark]),
        )
        for names, least, most, mark in found
    ]


@cache
def _positions(children: str) -> dict[str, int]:
    return {name: n for n, each in enumerate(particles(children)) for name in each.names}


def _faults(element: etree._Element, name: str, parent: str, schema: Schema) -> Iterator[str]:
    model = schema.get(f"{parent}/{name}", schema[name])
    if model is None:
        return
    yield from _attribute_faults(element, name, model)
    children = element.findall("*") if len(element) else []
    names = [prefixed(child.tag) for child in children]
    if fault := _children_fault(name, names, model):
        yield fault
        return
    if model.text is None:
        if "".join([element.text or "", *(node.tail or "" for node in element)]).strip():
            yield f"{name} may not hold text"
    elif not model.text(
        text := "".join(element.itertext()) if len(element) else element.text or ""
    ):
        yield f"{name} may not be {text[:100]!r}" if text else f"{name} is empty"
    for child, child_name in zip(children, names, strict=True):
        yield from _faults(child, child_name, name, schema)


def _attribute_faults(element: etree._Element, name: str, model: Element) -> Iterator[str]:
    given = {prefixed(key): value for key, value in element.items()}
    for key, value in given.items():
        accepts = model.attributes.get(key) or model.attributes.get(f"{key}!")
        if accepts is None:
            if key not in {"xsi:schemaLocation", "xsi:noNamespaceSchemaLocation"}:
                yield f"{name} may not have the attribute {key}"
        elif not accepts(value):
            yield f"{key} of {name} may not be {value[:100]!r}"
    for key in model.attributes:
        if key.endswith("!") and key[:-1] not in given:
            yield f"{name} lacks the attribute {key[:-1]}"


def _children_fault(parent: str, names: list[str], model: Element) -> str:
    positions, allowed = _positions(model.children), particles(model.children)
    counts, previous = [0] * len(allowed), ""
    for name in names:
        if name not in positions:
            return f"{parent} may not hold {name}"
        if model.ordered and previous and positions[name] < positions[previous]:
            return f"in {parent}, {name} must come before {previous}"
        counts[positions[name]] += 1
        previous = name
    for particle, count in zip(allowed, counts, strict=True):
        if count > particle.most:
            return f"{parent} has {count} of {particle.names[0]}, and may have {particle.most}"
        if count < particle.least:
            return (
                f"{parent} has {count or 'none'} of {particle.names[0]}, and needs {particle.least}"
            )
    return ""
