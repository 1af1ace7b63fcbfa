"""The ``marc21`` format, which is also what stylesheets start from."""

import re

from lxml import etree

from ..core.items import ExposedRecord
from ..core.namespaces import NS_MARC
from ..core.xmltext import parse
from ..crosswalks.documents import marc_of
from ..crosswalks.insertion import with_fields
from ..crosswalks.marc.marcxml import marcxml
from ..crosswalks.marc.write import write
from .harvested import harvested_xml
from .last_record_cache import LastRecordCache
from .shared_resource import additions_for, control_number, resource_for


@LastRecordCache
def render(record: ExposedRecord) -> bytes | None:
    """Give an item as MARCXML."""
    if xml := harvested_xml(record, NS_MARC):
        return xml
    if marc := marc_of(record.document):
        more = additions_for(record)
        return marcxml(with_fields(marc, more) if more else marc)
    resource = resource_for(record)
    return None if resource is None else marcxml(write(resource, control_number(record)))


@LastRecordCache
def tree(record: ExposedRecord) -> etree._Element | None:
    """Give an item as parsed MARCXML, which the caller must not change."""
    xml = render(record)
    return None if xml is None else parse(xml)


def render_prefixed(prefix: str, record: ExposedRecord) -> bytes | None:
    """Give an item as MARCXML whose elements have a namespace prefix."""
    xml = render(record)
    if xml is None or harvested_xml(record, NS_MARC):
        return xml
    # In what `marcxml` writes, every "<" opens a tag.
    text = re.sub("</?", rf"\g<0>{prefix}:", xml.decode())
    return text.replace("xmlns=", f"xmlns:{prefix}=", 1).encode()
