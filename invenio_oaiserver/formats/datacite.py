"""The ``datacite`` format, and ``oai_datacite``: the same inside DataCite's wrapper for OAI-PMH."""

import re

from ..core.items import ExposedRecord
from ..core.namespaces import NS_DATACITE, NS_OAI_DATACITE, schema_location
from ..core.xmltext import escape
from ..crosswalks import datacite
from .harvested import harvested_xml
from .last_record_cache import LastRecordCache
from .shared_resource import resource_for

_REPOSITORY = re.compile(r"(?:oai:)*([^:]*)")


@LastRecordCache
def render(record: ExposedRecord) -> bytes | None:
    """Give an item as DataCite kernel 4, if it has all that DataCite requires."""
    if xml := harvested_xml(record, NS_DATACITE):
        return xml
    resource = resource_for(record)
    return None if resource is None else datacite.write(resource)


def render_wrapped(record: ExposedRecord) -> bytes | None:
    """Give the same in the wrapper."""
    if (payload := render(record)) is None:
        return None
    # The wrapper must name a data centre; the repository in the identifier is the nearest.
    symbol = escape(_REPOSITORY.findall(record.identifier)[0])
    head = (
        f'<oai_datacite xmlns="{NS_OAI_DATACITE}" {schema_location(NS_OAI_DATACITE)}>'
        f"<schemaVersion>4</schemaVersion><datacentreSymbol>{symbol}</datacentreSymbol>"
    )
    return b"%b<payload>%b</payload></oai_datacite>" % (head.encode(), payload)
