"""Metadata that came from another repository or in a file, served in its own format."""

from copy import deepcopy

from lxml import etree

from ..core.items import Document, ExposedRecord
from ..core.namespaces import (
    FORMAT_SCHEMAS,
    NS_DATACITE,
    NS_MODS,
    NS_OAIRE,
    NS_QDC,
    NS_RDF,
    SCHEMAS,
)
from ..crosswalks import datacite
from ..crosswalks.additions import NOTHING
from ..crosswalks.aggregator_formats import standard_of
from ..crosswalks.documents import own_format
from ..crosswalks.insertion import insert
from ..crosswalks.originals import as_xml, original_of
from ..crosswalks.validity import Validity, make_valid
from . import aggregators, mods
from .base import Render
from .containers import container, read
from .shared_resource import additions_for, resource_for

# Invalid XML keeps its format, also where that is not switched on for other records.
_REWRITERS: dict[str, Render] = {
    NS_MODS: mods.render,
    NS_DATACITE: lambda record: datacite.write(resource_for(record) or NOTHING),
    NS_OAIRE: aggregators.render_openaire,
    NS_QDC: aggregators.render_qualified_dc,
    NS_RDF: aggregators.render_edm,
}


def harvested_xml(record: ExposedRecord, namespace: str, only_edm: bool = False) -> bytes | None:
    """Give a record's own XML if it is in this namespace, with repairs and the site's additions.

    XML that stays invalid would make a whole page invalid. It is not given, so that the format is
    written afresh. ``only_edm`` passes over other RDF, which has the same namespace.
    """
    origin = own_format(record.document)
    if not origin or namespace not in (xml := _own_xml(record.document, namespace)):
        return None
    root = read(xml)
    if etree.QName(root).namespace != namespace:
        # DataCite's wrapper holds a record that can stand alone.
        payload = root.find(f"{{*}}payload/{{{NS_DATACITE}}}resource")
        if namespace != NS_DATACITE or payload is None:
            return None
        root = payload
    if (only_edm and not standard_of(root)) or make_valid(root) is Validity.INVALID:
        return None
    more = additions_for(record)
    if more and insert(completed := deepcopy(root), more):
        if make_valid(completed) is not Validity.INVALID:
            root = completed
        elif namespace in _REWRITERS:
            return None
    schema = origin.get("schema") if origin["namespace"] == namespace else None
    schema = schema or (standard_of(root) and FORMAT_SCHEMAS[namespace])
    return container(root, {namespace: schema, **SCHEMAS} if schema else SCHEMAS)


def _own_xml(document: Document, namespace: str) -> str:
    if original := original_of(document):
        return as_xml(*original) if original[0].namespace == namespace else ""
    return str(document["_harvested"]["xml"])


def is_unaltered(record: ExposedRecord, namespace: str) -> bool:
    """Say whether a format of this namespace serves a harvested record just as it came."""
    origin = record.document["_harvested"]
    if origin["namespace"] != namespace or origin.get("altered"):  # something private was dropped
        return False
    root, more = read(origin["xml"]), additions_for(record)
    return make_valid(root) is Validity.VALID and not (more and insert(root, more))


def harvested_first(namespace: str, render: Render, only_edm: bool = False) -> Render:
    """Leave to ``render`` only the items that have no valid XML of their own in this namespace."""
    return lambda record: (
        harvested_xml(record, namespace, only_edm)
        or render(record)
        or _rewritten(record, namespace)
    )


def _rewritten(record: ExposedRecord, namespace: str) -> bytes | None:
    origin, rewrite = own_format(record.document), _REWRITERS.get(namespace)
    return rewrite(record) if rewrite and origin and origin["namespace"] == namespace else None
