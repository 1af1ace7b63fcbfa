"""The ``Resource`` of the record that is being serialized, which all its formats share."""

import re
from urllib.parse import unquote

from ..core.items import Document, ExposedRecord
from ..crosswalks import invenio_rdm
from ..crosswalks.additions import NOTHING, combined, defaults_for, new_in
from ..crosswalks.documents import marc_of, resource_of
from ..crosswalks.dublin_core import stored
from ..crosswalks.dublin_core.read import read as read_dublin_core
from ..crosswalks.resource import Resource
from .last_record_cache import LastRecordCache
from .record_defaults import RecordAtSite

_REPOSITORY = re.compile(r"\Aoai:[^:]*:")
_NOT_A_RESOURCE = frozenset("qwzuvxy")  # leader/06 of authority, holdings and like records


@LastRecordCache
def resource_for(record: ExposedRecord) -> Resource | None:
    """What a record describes, with what the site adds.

    It is None for harvested XML in which no crosswalk finds anything.
    """
    own, more = _own_resource(record), additions_for(record)
    if "_harvested" in record.document and own == NOTHING:
        return None
    return combined(own, more) if more else own


def additions_for(record: ExposedRecord) -> Resource | None:
    """What an import's ``--add`` and then the site's defaults add to a record; None if nothing."""
    has_defaults = isinstance(record, RecordAtSite) and record.site.defaults
    return _additions(record) if has_defaults or stored.ADDED_KEY in record.document else None


def control_number(record: ExposedRecord) -> str:
    """What names a record in MARC's 001 and MODS's ``recordIdentifier``."""
    return str(record.document.get("control_number") or record.identifier)


@LastRecordCache
def _own_resource(record: ExposedRecord) -> Resource:
    if invenio_rdm.is_invenio_rdm(record.document):
        site_url = record.site.url if isinstance(record, RecordAtSite) else ""
        return invenio_rdm.read(record.document, site_url)
    return resource_of(record.document)


@LastRecordCache
def _additions(record: ExposedRecord) -> Resource | None:
    document, own, more = record.document, _own_resource(record), NOTHING
    if added := document.get(stored.ADDED_KEY):
        more = new_in(read_dublin_core(stored.values_in({stored.KEY: added})), own)
    if (
        isinstance(record, RecordAtSite)
        and record.site.defaults
        and _describes_a_resource(document)
    ):
        filled = defaults_for(combined(own, more), record.site.defaults, _local_id(record))
        more = combined(more, filled)
    return None if more == NOTHING else more


def _describes_a_resource(document: Document) -> bool:
    marc = marc_of(document)
    return not marc or str(marc.get("leader"))[6:7] not in _NOT_A_RESOURCE


def _local_id(record: RecordAtSite) -> str:
    """What ``{id}`` stands for: the control number, or else the identifier's local part."""
    if number := record.document.get("control_number"):
        return str(number)
    prefix, identifier = record.site.id_prefix, record.identifier
    is_own = prefix and identifier.startswith(prefix)
    return unquote(identifier.removeprefix(prefix) if is_own else _REPOSITORY.sub("", identifier))
