"""A MODS record as plain objects, which are looked into several times as fast as lxml's elements.

Names are local, as sloppy records have the wrong namespace or none.
"""

from collections.abc import Sequence

from ...core.namespaces import XML_LANG
from ..elements import Element, name_of, one_line, paragraphs_of
from ..vocabularies.languages import language_tag
from ..vocabularies.markup import plain_text


class Node:
    """An element, with its children in their order and by name."""

    __slots__ = (
        "_attributes",
        "_by_name",
        "children",
        "element",
        "language",
        "name",
        "own_language",
    )

    def __init__(self, element: Element, language_above: str = "") -> None:
        self.element = element
        self.name = name_of(element)
        self._attributes: dict[str, str] = {}
        self.own_language = ""
        if attributes := element.items():
            for key, value in reversed(attributes):
                self._attributes["href" if key.endswith("}href") else key.lower()] = value.strip()
            self.own_language = element.get(XML_LANG) or element.get("lang") or ""
        self.language = self.own_language or language_above
        self.children: list[Node] = []
        self._by_name: dict[str, list[Node]] = {}
        if len(element):
            for child in element:
                if type(child.tag) is str:
                    self.children.append(node := Node(child, self.language))
                    self._by_name.setdefault(node.name, []).append(node)

    def __getitem__(self, attribute: str) -> str:
        """An attribute's value, by its name in lower case; empty if there is none."""
        return self._attributes.get(attribute, "")

    @property
    def is_leaf(self) -> bool:
        """Whether it holds nothing but text."""
        return not len(self.element)

    @property
    def text(self) -> str:
        """All the text in it, on one line."""
        return one_line(paragraphs_of(self.element))

    @property
    def plain(self) -> str:
        """The same without any HTML."""
        return plain_text(self.text).strip()

    def find(self, name: str, *path: str) -> Sequence["Node"]:
        """The children with a name, or what is at a path of further names below them."""
        found = self._by_name.get(name, ())
        if path and found:
            return [below for child in found for below in child.find(*path)]
        return found

    def texts(self, *path: str) -> list[str]:
        """The text of each element at a path that has some."""
        found = self.find(*path)
        return [text for each in found if (text := each.text)] if found else []

    def words(self, *path: str) -> list[str]:
        """The same without any HTML."""
        found = self.find(*path)
        return [text for each in found if (text := each.plain)] if found else []

    def first_text(self, *path: str) -> str:
        """The first text at a path; empty if there is none."""
        return found[0] if (found := self.texts(*path)) else ""


def language_of(node: Node, parts: Sequence[Node] = ()) -> str:
    """The BCP 47 tag of the first of a node's parts to have one, or else the node's."""
    for part in parts:
        if part.own_language:
            return language_tag(part.own_language)
    return node.language and language_tag(node.language)
