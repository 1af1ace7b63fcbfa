"""The ``oai_dc`` format, which every item has (section 3.4)."""

from lxml import etree

from ..core.items import ExposedRecord
from ..core.namespaces import NS_OAIDC
from ..core.xmltext import parse
from ..crosswalks.documents import marc_of
from ..crosswalks.dublin_core.write import write
from ..crosswalks.marc.read import read as read_marc
from ..crosswalks.resource import Identifier, Resource
from .harvested import harvested_xml
from .shared_resource import resource_for


def render(record: ExposedRecord) -> bytes:
    """Give an item as unqualified Dublin Core. One that we cannot read has just its identifier."""
    if xml := harvested_xml(record, NS_OAIDC):
        return xml
    marc = marc_of(record.document)
    resource = read_marc(marc, brief=True) if marc else resource_for(record)
    return write(resource or Resource(identifiers=(Identifier(record.identifier),)))


def tree(record: ExposedRecord) -> etree._Element:
    """Give an item as parsed Dublin Core."""
    return parse(render(record))
