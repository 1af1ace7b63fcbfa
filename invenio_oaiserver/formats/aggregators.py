"""The formats that aggregators ask for: ``oai_openaire``, ``oai_qdc`` and ``edm``."""

from ..core.items import ExposedRecord
from ..crosswalks import edm, openaire, qualified_dc
from .shared_resource import resource_for


def render_openaire(record: ExposedRecord) -> bytes | None:
    """Give an item by OpenAIRE's guidelines, if it has all that they require."""
    resource = resource_for(record)
    return None if resource is None else openaire.write(resource)


def render_qualified_dc(record: ExposedRecord) -> bytes | None:
    """Give an item as qualified Dublin Core."""
    resource = resource_for(record)
    return None if resource is None else qualified_dc.write(resource)


def render_edm(record: ExposedRecord) -> bytes | None:
    """Give an item as EDM, if it has all that Europeana requires."""
    resource = resource_for(record)
    return None if resource is None else edm.write(resource, record.identifier)
