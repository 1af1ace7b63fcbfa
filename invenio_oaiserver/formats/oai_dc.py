"""The ``oai_dc`` format."""

from lxml import etree

from ..core.items import ExposedRecord
from ..core.namespaces import NS_DC, NS_OAIDC, schema_location
from ..core.xmltext import escape, parse
from . import marc21
from .crosswalks import DublinCore, oai_dc_from_marcxml
from .harvested import as_it_came, lacks_crosswalk
from .shapes import dublin_core_of, holds_marc

_ROOT = f'<oai_dc:dc xmlns:oai_dc="{NS_OAIDC}" xmlns:dc="{NS_DC}" {schema_location(NS_OAIDC)}>'


def render(source: ExposedRecord) -> bytes | None:
    """Give an item as unqualified Dublin Core."""
    document = source.document
    if xml := as_it_came(document, NS_OAIDC):
        return xml
    if holds_marc(document) and (record := marc21.tree(source)) is not None:
        return oai_dc_from_marcxml(record)
    return None if lacks_crosswalk(document) else write(dublin_core_of(document))


def tree(source: ExposedRecord) -> etree._Element | None:
    """Give an item as parsed Dublin Core."""
    xml = render(source)
    return None if xml is None else parse(xml)


def write(elements: DublinCore) -> bytes:
    """Write Dublin Core values as an ``oai_dc`` container."""
    children = "".join(
        f"<dc:{name}>{escape(text)}</dc:{name}>"
        for name, texts in elements.items()
        for text in texts
    )
    return f"{_ROOT}{children}</oai_dc:dc>".encode()
