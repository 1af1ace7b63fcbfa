"""The ``Resource`` of the record that is being serialized, which all its formats share."""

from ..core.items import ExposedRecord
from ..crosswalks.documents import resource_of
from ..crosswalks.resource import Resource
from .last_record_cache import LastRecordCache

_NOTHING = Resource()


@LastRecordCache
def resource_for(record: ExposedRecord) -> Resource | None:
    """What a record describes; None for harvested XML in which no crosswalk finds anything."""
    resource = resource_of(record.document)
    return None if "_harvested" in record.document and resource == _NOTHING else resource


def control_number(record: ExposedRecord) -> str:
    """What names a record in MARC's 001 and MODS's ``recordIdentifier``."""
    return str(record.document.get("control_number") or record.identifier)
