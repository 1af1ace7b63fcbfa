"""The ``oai_dc`` format, which every item has (section 3.4)."""

from lxml import etree

from ..core.items import ExposedRecord
from ..core.namespaces import NS_OAIDC
from ..core.xmltext import parse
from ..crosswalks.additions import combined
from ..crosswalks.documents import marc_of
from ..crosswalks.dublin_core.write import write
from ..crosswalks.marc.brief import to_oai_dc
from ..crosswalks.resource import Identifier, Resource
from .harvested import harvested_xml
from .shared_resource import additions_for, resource_for


def render(record: ExposedRecord) -> bytes:
    """Give an item as unqualified Dublin Core. One that we cannot read has just its identifier."""
    if xml := harvested_xml(record, NS_OAIDC):
        return xml
    if marc := marc_of(record.document):
        return to_oai_dc(marc, additions_for(record))
    if whole := resource_for(record):
        return write(whole)
    resource, more = Resource(identifiers=(Identifier(record.identifier),)), additions_for(record)
    return write(combined(resource, more) if more else resource)


def tree(record: ExposedRecord) -> etree._Element:
    """Give an item as parsed Dublin Core."""
    return parse(render(record))
