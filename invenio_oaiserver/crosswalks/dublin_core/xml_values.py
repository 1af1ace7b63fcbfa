"""Finding Dublin Core values in XML: ``oai_dc``, DCMI terms, and DSpace's ``dim`` and ``xoai``."""

from collections.abc import Iterator

from lxml import etree

from ...core.namespaces import NS_DC, NS_DCTERMS, XML_LANG
from .names import Value, parse_heading

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_PREFIXES = {NS_DC: "dc", NS_DCTERMS: "dcterms", "http://purl.org/dc/elements/1.0/": "dc"}

Found = tuple[etree._Element, Value]


def dublin_core_in(root: etree._Element) -> list[Found]:
    """Each element that is Dublin Core by its namespace or DSpace's rules, with its value."""
    return list(_walk(root, by_local_name=False))


def lookalikes_in(root: etree._Element) -> list[Found]:
    """The same, and other namespaces' elements that have a field's name, such as ``title``."""
    return list(_walk(root, by_local_name=True))


def values_in(root: etree._Element) -> list[Found]:
    """The Dublin Core in some XML. If that has no title, the lookalikes count too."""
    found = dublin_core_in(root)
    has_title = any(value.name.startswith("title") for _, value in found)
    return found if has_title else lookalikes_in(root)


def _walk(parent: etree._Element, by_local_name: bool) -> Iterator[Found]:
    for element in parent.iterchildren("*"):
        text, language = _heading_of(element, by_local_name)
        if text and (heading := parse_heading(text)):
            yield element, Value(heading.name, _text_of(element), language)
        else:
            yield from _walk(element, by_local_name)


def _heading_of(element: etree._Element, by_local_name: bool) -> tuple[str, str]:
    """The heading that an element stands for, if any, and its language."""
    namespace, _, local = str(element.tag).removeprefix("{").rpartition("}")
    language = element.get(XML_LANG) or element.get("lang") or element.get("language") or ""
    if prefix := _PREFIXES.get(namespace):
        return f"{prefix}.{_qualified(local, element)}", language
    if local in ("field", "dcvalue") and element.get("element"):
        # dim names the schema on each field, and the Simple Archive Format on their parent.
        schemas = (each.get("schema") for each in element.iterancestors("{*}dublin_core"))
        schema = element.get("mdschema") or next(schemas, None) or "dc"
        parts = (schema, element.get("element"), element.get("qualifier"))
        return ".".join(part for part in parts if part and part != "none"), language
    if local == "field" and element.get("name") == "value":
        # xoai nests an element for the schema, the element, any qualifier and the language.
        names = [each.get("name", "") for each in element.iterancestors("{*}element")]
        language = "".join(names[:1])
        return ".".join(reversed(names[1:])), "" if language == "none" else language
    is_leaf = element.find("*") is None
    name = _qualified(local.removesuffix("Name"), element)
    return name if by_local_name and is_leaf else "", language


def _qualified(name: str, element: etree._Element) -> str:
    """Some exports give a usual qualifier as an attribute: ``<identifier type="issn">``."""
    qualifier = element.get("type") or element.get("qualifier")
    return f"{name}.{qualifier}" if qualifier and parse_heading(f"{name}.{qualifier}") else name


def _text_of(element: etree._Element) -> str:
    if element.find("*") is None:
        text = "".join(element.itertext())
    else:
        text = " ".join(" ".join(element.itertext()).split())
    return text.strip() or element.get(f"{_RDF}resource", "")
