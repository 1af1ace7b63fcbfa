"""Metadata that came from another repository or in a file, served in its own format."""

from lxml import etree

from ..core.items import Document, ExposedRecord
from ..core.namespaces import NS_DATACITE, NS_MODS, SCHEMAS
from ..crosswalks import datacite, mods
from ..crosswalks.documents import own_format
from ..crosswalks.originals import as_xml, original_of
from ..crosswalks.validity import Validity, make_valid
from .base import Render
from .containers import container, read
from .shared_resource import control_number, resource_for


def harvested_xml(record: ExposedRecord, namespace: str) -> bytes | None:
    """Give a record's own XML if it is in this namespace: as it came, or repaired.

    XML that stays invalid would make a whole page invalid. It is not given, so that the format is
    written afresh.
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
    if make_valid(root) is Validity.INVALID:
        return None
    schema = origin.get("schema") if origin["namespace"] == namespace else None
    return container(root, {namespace: schema, **SCHEMAS} if schema else SCHEMAS)


def _own_xml(document: Document, namespace: str) -> str:
    if original := original_of(document):
        return as_xml(*original) if original[0].namespace == namespace else ""
    return str(document["_harvested"]["xml"])


def is_unaltered(document: Document, namespace: str) -> bool:
    """Say whether a format of this namespace serves a harvested record just as it came."""
    origin = document["_harvested"]
    return (
        origin["namespace"] == namespace
        and not origin.get("altered")  # something private was dropped
        and make_valid(read(origin["xml"])) is Validity.VALID
    )


def harvested_first(namespace: str, render: Render) -> Render:
    """Leave to ``render`` only the items that have no valid XML of their own in this namespace."""
    return lambda record: (
        harvested_xml(record, namespace) or render(record) or _rewritten(record, namespace)
    )


def _rewritten(record: ExposedRecord, namespace: str) -> bytes | None:
    """Invalid MODS or DataCite keeps its format, also where that is not switched on for others."""
    origin = own_format(record.document)
    if not origin or origin["namespace"] != namespace or (resource := resource_for(record)) is None:
        return None
    if namespace == NS_MODS:
        return mods.write(resource, control_number(record))
    return datacite.write(resource) if namespace == NS_DATACITE else None
