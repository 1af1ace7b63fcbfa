"""The ``marc21`` format, which is also what stylesheets start from."""

import re

from lxml import etree

from ..core.items import ExposedRecord
from ..core.namespaces import NS_MARC
from ..core.xmltext import parse
from ..crosswalks.marc.marcxml import marcxml
from .crosswalks import marc_from_dublin_core
from .harvested import as_it_came, lacks_crosswalk
from .last_record_cache import LastRecordCache
from .shapes import dublin_core_of, marc_of


@LastRecordCache
def render(source: ExposedRecord) -> bytes | None:
    """Give an item as MARCXML."""
    document = source.document
    if xml := as_it_came(document, NS_MARC):
        return xml
    if marc := marc_of(document):
        return marcxml(marc)
    if lacks_crosswalk(document):
        return None
    number = str(document.get("control_number") or source.identifier)
    return marcxml(marc_from_dublin_core(dublin_core_of(document), number))


@LastRecordCache
def tree(source: ExposedRecord) -> etree._Element | None:
    """Give an item as parsed MARCXML, which the caller must not change."""
    xml = render(source)
    return None if xml is None else parse(xml)


def render_prefixed(prefix: str, source: ExposedRecord) -> bytes | None:
    """Give an item as MARCXML whose elements have a namespace prefix."""
    xml = render(source)
    if xml is None or as_it_came(source.document, NS_MARC):
        return xml
    # In what `marcxml` writes, every "<" opens a tag.
    text = re.sub("</?", rf"\g<0>{prefix}:", xml.decode())
    return text.replace("xmlns=", f"xmlns:{prefix}=", 1).encode()
