"""Putting further values into a record that is otherwise served as it came.

Writing the record afresh would lose whatever ``Resource`` has no place for. So only the further
values are written, and their elements are moved into the record.
"""

from collections.abc import Callable, Iterator
from typing import Any

from lxml import etree

from ..core import namespaces as ns
from ..core.xmltext import parse
from . import datacite, edm, mods, openaire, qualified_dc
from .aggregator_formats import standard_of
from .dublin_core.write import write as write_oai_dc
from .elements import Element, name_of, text_of
from .marc.marcxml import Marc, marcxml
from .marc.write import write as write_marc
from .resource import Resource

# The elements that a record has at most once, in the standards that have any such.
_ONCE_IN_DATACITE = "identifier publisher publicationYear resourceType language version"
_ONCE_IN_OPENAIRE = """identifier rights resourceType version licenseCondition citationTitle
    citationVolume citationIssue citationStartPage citationEndPage citationEdition"""
_AGGREGATION = (
    *("aggregatedCHO", "dataProvider", "hasView", "isShownAt", "isShownBy", "object", "provider"),
    "rights",
)
_SAID_OF_A_WHOLE_RECORD = ("001", "008", "042")


def with_fields(marc: Marc, more: Resource) -> Marc:
    """A MARC record with the fields for further values, each before the first higher tag."""
    fields = list(marc.get("fields") or ())
    for field in _marc_fields(more, has_title=any("245" in each for each in fields)):
        [tag] = field
        fields.insert(_position([next(iter(each), "") for each in fields], tag), field)
    return {**marc, "fields": fields}


def insert(root: Element, more: Resource) -> bool:
    """Put further values into a record, and say whether that changed it.

    A record in a standard that we do not write stays as it is.
    """
    if name_of(root) == "oai_datacite":
        root = next(root.iterfind("{*}payload/*"), root)
    namespace, size = etree.QName(root).namespace or "", _size(root)
    if namespace == ns.NS_MARC:
        _into_marc(root, more)
    elif namespace == ns.NS_RDF and standard_of(root):
        _into_edm(root, parse(edm.write_unchecked(more)))
    elif namespace.startswith("http://datacite.org/schema/kernel-"):
        written = datacite.write_unchecked(more).replace(
            ns.NS_DATACITE.encode(), namespace.encode()
        )
        _merge(root, parse(written), _ONCE_IN_DATACITE.split())
    elif namespace == ns.NS_OAIRE:
        _merge(root, parse(openaire.write_unchecked(more)), _ONCE_IN_OPENAIRE.split())
    elif write := _IN_ANY_ORDER.get(namespace):
        _append(root, [each for each in parse(write(more)) if name_of(each) != "recordInfo"])
    return _size(root) != size


_IN_ANY_ORDER: dict[str, Callable[[Resource], bytes]] = {
    ns.NS_OAIDC: write_oai_dc,
    ns.NS_QDC: qualified_dc.write,
    ns.NS_MODS: lambda more: mods.write(more, ""),
}


def _size(root: Element) -> int:
    return sum(1 for _ in root.iter("*"))


def _append(parent: Element, elements: list[Element]) -> None:
    """Append those elements that do not repeat one of the parent's."""
    present = {(each.tag, text_of(each)) for each in parent.iterchildren("*")}
    parent.extend([each for each in elements if (each.tag, text_of(each)) not in present])


def _merge(root: Element, written: Element, once: list[str]) -> None:
    """Move elements into a record whose lists, such as ``subjects``, each stand once."""
    for element in list(written):
        own = root.find(str(element.tag))
        if own is not None and len(element):
            kinds = {each.get("dateType") for each in own.iterchildren("*")}
            _append(
                own, [x for x in element if x.get("dateType") != "Issued" or "Issued" not in kinds]
            )
        elif own is None or name_of(element) not in once:
            _append(root, [element])


def _into_edm(root: Element, written: Element) -> None:
    described, aggregation = root.find("{*}ProvidedCHO"), root.find("{*}Aggregation")
    if described is None or aggregation is None:
        return
    present = {(each.tag, text_of(each)) for each in described.iterchildren("*")}
    described[:0] = [
        each
        for each in written.findall("{*}ProvidedCHO/*")
        if each.tag != f"{{{ns.NS_EDM}}}type" and (each.tag, text_of(each)) not in present
    ]
    for element in written.findall("{*}Aggregation/*"):
        if name_of(element) == "isShownBy" and aggregation.find(str(element.tag)) is not None:
            element.tag = f"{{{ns.NS_EDM}}}hasView"
        if name_of(element) == "hasView" or aggregation.find(str(element.tag)) is None:
            later = _AGGREGATION[_AGGREGATION.index(name_of(element)) + 1 :]
            if (before := next((x for x in aggregation if name_of(x) in later), None)) is not None:
                before.addprevious(element)


def _into_marc(root: Element, more: Resource) -> None:
    has_title = root.find("{*}datafield[@tag='245']") is not None
    written = parse(marcxml({"fields": list(_marc_fields(more, has_title))}))
    for field in written.findall("{*}datafield"):
        root.insert(_position([x.get("tag") or "" for x in root], field.get("tag", "")), field)


def _marc_fields(more: Resource, has_title: bool) -> Iterator[dict[str, Any]]:
    """A record has one 245, so a further title is a 246."""
    for field in write_marc(more, "")["fields"]:
        [(tag, content)] = field.items()
        if tag == "245" and has_title:
            yield {"246": {**content, "ind1": "3", "ind2": "3"}}
        elif tag not in _SAID_OF_A_WHOLE_RECORD:
            yield field


def _position(tags: list[str], tag: str) -> int:
    """After the last field whose tag is not higher. Local 9XX fields may stand anywhere."""
    return max((n + 1 for n, each in enumerate(tags) if each <= tag), default=0)
