"""Checking a record against its standard's rules, and repairing the usual small faults."""

from collections.abc import Mapping
from copy import deepcopy
from functools import lru_cache

from lxml import etree

from ...core.namespaces import NS_DC, NS_OAIPMH, NS_XSI, SCHEMAS, XML_LANG
from ..elements import NS_XML, Element, local_name, name_of
from .rules import QUALIFIED, Anything, Children, Rule, Rules, rule
from .values import TEXT, XML_SPACE, ValueType, spelling

_OPEN = rule(Anything(has_any_attributes=True))
_DUBLIN_CORE = rule(TEXT, "xml:lang")
_NEVER = rule(ValueType(lambda text: False))

# An ID must be unique in a response, and a type named in a record is unknown to a validator.
_FORBIDDEN = frozenset({f"{{{NS_XML}}}id", f"{{{NS_XSI}}}type", f"{{{NS_XSI}}}nil"})


class Checker:
    """Checks records whose root has one of some names, given the rules of each namespace."""

    def __init__(self, roots: tuple[str, ...], rules: Mapping[str, Rules]) -> None:
        self._roots = roots
        self._rules = rules
        self._rule_at = lru_cache(maxsize=2048)(self._find_rule)

    def is_valid(self, record: Element) -> bool:
        """Whether a record is valid, also among others on a page."""
        found = self._root_rule(record)
        return found is not None and self._keeps(record, found)

    def repair(self, record: Element) -> bool:
        """Mend a record in place, and say whether it is valid. If it cannot be, it is untouched."""
        if (found := self._root_rule(record)) is None:
            return False
        if self._keeps(record, found):
            return True
        self._mend(trial := deepcopy(record), found)
        if not self._keeps(trial, found):
            return False
        self._mend(record, found)
        return True

    def _root_rule(self, record: Element) -> Rule | None:
        namespace, name = _split(record.tag)
        return self._rules.get(namespace, {}).get(name) if name in self._roots else None

    def _rule_of(self, child: Element, parent: Element, content: object) -> Rule:
        is_open = isinstance(content, Anything)
        return self._rule_at(_tag_above(parent), str(parent.tag), str(child.tag), is_open)

    def _find_rule(self, above: str, parent: str, tag: str, is_open: bool) -> Rule:
        """The rule for the last of three tags, each of which stands in the one before."""
        namespace, name = _split(tag)
        rules = self._rules.get(namespace)
        if not is_open:
            parent_namespace, parent_name = _split(parent)
            if rules is None or namespace != parent_namespace:
                return _NEVER
            path = f"{parent_name}/{name}"
            return (
                rules.get(f"{local_name(above)}/{path}")
                or rules.get(path)
                or rules.get(name, _NEVER)
            )
        # In open content, a validator still checks each element whose schema it has.
        if rules is not None:
            return rules.get(name, _OPEN)
        if namespace == NS_DC:
            return _DUBLIN_CORE
        return _NEVER if namespace in SCHEMAS or namespace == NS_OAIPMH else _OPEN

    def _keeps(self, element: Element, its: Rule) -> bool:
        for name, value in element.items():
            value_type = _type_of(name, its)
            if value_type is not TEXT and (value_type is None or not value_type.allows(value)):
                return False
        if its.required and not its.required.issubset(element.keys()):
            return False
        content = its.content
        if isinstance(content, ValueType) and not len(element):
            return content is TEXT or bool(content.allows(element.text or ""))
        place, is_open = (_tag_above(element), str(element.tag)), isinstance(content, Anything)
        own_text, names = element.text or "", ""
        for child in element:
            own_text += child.tail or ""
            if isinstance(tag := child.tag, str):
                names += f"{local_name(tag)} "
                if not self._keeps(child, self._rule_at(*place, tag, is_open)):
                    return False
            elif isinstance(child, etree._Entity):
                return False
        if isinstance(content, ValueType):
            return not names and bool(content.allows(own_text))
        return isinstance(content, Anything) or (
            content.pattern.fullmatch(names) is not None
            and (content.is_mixed or not own_text.strip(XML_SPACE))
        )

    def _mend(self, element: Element, its: Rule) -> None:
        _mend_attributes(element, its)
        content = its.content
        if isinstance(content, ValueType):
            text = element.text or ""
            if not len(element) and not content.allows(text):
                element.text = content.mend(text) or text
            return
        for child in element.findall("*"):
            child_rule = self._rule_of(child, element, content)
            if child_rule is not _NEVER:
                self._mend(child, child_rule)
            if _is_blank(child) and not self._keeps(child, child_rule):
                _remove(child, element)
        if isinstance(content, Children) and not _fits(inner := element.findall("*"), content):
            element.extend(sorted(inner, key=lambda child: content.order.get(name_of(child), 0)))


def _split(tag: object) -> tuple[str, str]:
    namespace, _, name = str(tag).rpartition("}")
    return namespace[1:], name


def _tag_above(element: Element) -> str:
    return "" if (parent := element.getparent()) is None else str(parent.tag)


def _type_of(attribute: str, its: Rule) -> ValueType | None:
    if isinstance(its.content, Anything) and its.content.has_any_attributes:
        return None if attribute in _FORBIDDEN else QUALIFIED.get(attribute, TEXT)
    return its.attributes.get(attribute)


def _fits(elements: list[Element], content: Children) -> bool:
    return bool(content.pattern.fullmatch("".join(f"{name_of(each)} " for each in elements)))


def _mend_attributes(element: Element, its: Rule) -> None:
    for name, value in element.items():
        value_type = _type_of(name, its)
        if value_type is None:
            del element.attrib[name]
            name = _meant_by(name, its)
            if not name or name in element.attrib:
                continue
            value_type = its.attributes[name]
        if value_type.allows(value) or (value := value_type.mend(value)):
            element.set(name, value)
        else:
            element.attrib.pop(name, "")


def _meant_by(attribute: str, its: Rule) -> str:
    """The attribute that a misspelt one stands for, as ``schemeURI`` for ``schemeUri``."""
    if attribute in ("lang", XML_LANG):
        return next((name for name in (XML_LANG, "lang") if name in its.attributes), "")
    return next((name for name in its.attributes if spelling(name) == spelling(attribute)), "")


def _is_blank(element: Element) -> bool:
    """Whether an element has no text, and no attribute that holds an address."""
    return not "".join(map(str, element.itertext())).strip() and not any(
        ":" in value for each in element.iter("*") for value in each.values()
    )


def _remove(child: Element, parent: Element) -> None:
    """Take out an element, but not the text after it."""
    if (before := child.getprevious()) is None:
        parent.text = (parent.text or "") + (child.tail or "")
    else:
        before.tail = (before.tail or "") + (child.tail or "")
    parent.remove(child)
