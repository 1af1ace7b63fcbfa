"""The notation in which a standard's elements are described."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...core.namespaces import NS_XSI, SCHEMA_LOCATION
from ..elements import NS_XLINK, NS_XML
from .values import TEXT, URI, XML_LANGUAGE, ValueType, one_of

_NAME = re.compile(r"\w+")

# The attributes with a namespace, which mean the same wherever they stand.
QUALIFIED = {
    f"{{{NS_XML}}}lang": XML_LANGUAGE,
    f"{{{NS_XML}}}space": one_of("default", "preserve"),
    f"{{{NS_XML}}}base": URI,
    f"{{{NS_XLINK}}}href": URI,
    f"{{{NS_XLINK}}}type": one_of("simple"),
    f"{{{NS_XLINK}}}show": one_of("new", "replace", "embed", "other", "none"),
    f"{{{NS_XLINK}}}actuate": one_of("onLoad", "onRequest", "other", "none"),
}
_EVERYWHERE = {SCHEMA_LOCATION: TEXT, f"{{{NS_XSI}}}noNamespaceSchemaLocation": TEXT}


@dataclass(frozen=True, slots=True)
class Children:
    """The elements that an element holds."""

    pattern: re.Pattern[str]  # matches their names, each with a space after it
    order: Mapping[str, int]
    is_mixed: bool = False  # with text between them


@dataclass(frozen=True, slots=True)
class Anything:
    """Content that the standard leaves open, and perhaps the attributes too."""

    has_any_attributes: bool = False


@dataclass(frozen=True, slots=True)
class Rule:
    """What one element may hold."""

    content: ValueType | Children | Anything
    attributes: Mapping[str, ValueType] = field(default_factory=dict)
    required: frozenset[str] = frozenset()


Rules = Mapping[str, Rule]
"""A namespace's rules, by element name, or by a path of up to three where the place matters."""


def children(model: str, *, is_mixed: bool = False) -> Children:
    """Elements in a model that is written as in a DTD, without commas: ``a? (b|c)*``."""
    pattern = _NAME.sub(r"(?:\g<0>[ ])", model)
    order = {name: n for n, name in enumerate(dict.fromkeys(_NAME.findall(model)))}
    return Children(re.compile(pattern, re.VERBOSE), order, is_mixed)


def any_of(names: str, times: str = "*") -> Children:
    """Some of these elements, in any order and as often as wanted."""
    return children(f"({'|'.join(names.split())}){times}")


def each_once(names: str) -> Children:
    """These elements in any order, each once; one with ``?`` may be left out."""
    required = "".join(rf"(?=.*\b{name} )" for name in names.split() if name[-1] != "?")
    choice = "|".join(_NAME.findall(names))
    pattern = re.compile(rf"{required}(?:({choice}) (?!.*\b\1 ))*")
    return Children(pattern, any_of(choice.replace("|", " ")).order)


def rule(content: ValueType | Children | Anything, names: str = "", **typed: ValueType) -> Rule:
    """An element's rule. ``names`` lists its attributes, with ``!`` after a required one.

    An attribute holds any text, or a URI if its name ends so, unless ``typed`` says otherwise.
    """
    attributes, required = dict(_EVERYWHERE), set()
    for word in names.split():
        name = (
            word.rstrip("!").replace("xml:", f"{{{NS_XML}}}").replace("xlink:", f"{{{NS_XLINK}}}")
        )
        attributes[name] = QUALIFIED.get(name, URI if name.endswith("URI") else TEXT)
        if word.endswith("!"):
            required.add(name)
    return Rule(content, attributes | typed, frozenset(required))


def by_name(table: Mapping[str, Rule]) -> Rules:
    """Spread out a table whose keys list all the elements that share a rule."""
    return {name: each for names, each in table.items() for name in names.split()}
