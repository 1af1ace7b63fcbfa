"""Metadata that was imported from another repository's responses, served in its own format."""

from ..core.items import Document, ExposedRecord
from ..core.namespaces import NS_DATACITE, NS_MODS, SCHEMAS
from ..crosswalks import datacite, mods
from ..crosswalks.validity import Validity, make_valid
from .base import Render
from .containers import container, read
from .shared_resource import control_number, resource_for


def harvested_xml(record: ExposedRecord, namespace: str) -> bytes | None:
    """Give a record's harvested XML if it is in this namespace: as it came, or repaired.

    XML that stays invalid would make a whole page invalid. It is not given, so that the format is
    written afresh.
    """
    origin = record.document.get("_harvested")
    if not origin or namespace not in origin["xml"]:
        return None
    root = read(origin["xml"])
    if origin["namespace"] != namespace:
        # DataCite's wrapper holds a record that can stand alone.
        payload = root.find(f"{{*}}payload/{{{NS_DATACITE}}}resource")
        if namespace != NS_DATACITE or payload is None:
            return None
        root = payload
    if make_valid(root) is Validity.INVALID:
        return None
    schema = origin.get("schema") if origin["namespace"] == namespace else None
    return container(root, {namespace: schema, **SCHEMAS} if schema else SCHEMAS)


def is_unaltered(document: Document, namespace: str) -> bool:
    """Say whether a format of this namespace serves a harvested record just as it came."""
    origin = document["_harvested"]
    return (
        origin["namespace"] == namespace
        and not origin.get("altered")  # something private was dropped
        and make_valid(read(origin["xml"])) is Validity.VALID
    )


def harvested_first(namespace: str, render: Render) -> Render:
    """Leave to ``render`` only the items that have no valid harvested XML in this namespace."""
    return lambda record: (
        harvested_xml(record, namespace) or render(record) or _rewritten(record, namespace)
    )


def _rewritten(record: ExposedRecord, namespace: str) -> bytes | None:
    """Invalid MODS or DataCite keeps its format, also where that is not switched on for others."""
    origin = record.document.get("_harvested")
    if not origin or origin["namespace"] != namespace or (resource := resource_for(record)) is None:
        return None
    if namespace == NS_MODS:
        return mods.write(resource, control_number(record))
    return datacite.write(resource) if namespace == NS_DATACITE else None
