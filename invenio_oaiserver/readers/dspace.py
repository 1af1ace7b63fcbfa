"""DSpace's Simple Archive Format: a folder for each item, described in its ``dublin_core.xml``."""

from collections.abc import Callable

from lxml import etree

from . import stored_whole
from .events import Incoming
from .file_context import BadFileError, BadRecordError, FileContext, Records
from .stream import Stream
from .text import decoded
from .xml_records import Element, RawRecord, scan
from .xml_standards import named_value

METADATA = "dublin_core.xml"

# Other schemas, such as local, are a site's own. Nothing says which of their fields are public.
_OTHER_METADATA = "metadata_dcterms.xml"
_HANDLE_SIZE = 200

Folder = Callable[[str], bytes]
"""Gives a small file of an item's folder by its name; nothing if there is no such file."""


def read(text: Stream[str], context: FileContext, folder: Folder | None) -> Records:
    """Read an item. ``folder`` is None for a file that is not an item's ``dublin_core.xml``."""
    for found in scan(text, nested=False, name="dublin_core"):
        if isinstance(found, RawRecord):
            yield context.attempt(found.place, _item, found, folder, context)


def _item(raw: RawRecord, folder: Folder | None, context: FileContext) -> Incoming:
    item = etree.Element("item")
    item.append(raw.parse(context))
    handle = ""
    if folder:
        item.extend(_other_metadata(folder, context))
        written = _text(folder("handle"), context).read(_HANDLE_SIZE)
        handle = "".join(filter(str.isprintable, written)).strip()
    if handle and handle not in "".join(item.itertext()):
        value = etree.SubElement(item[0], "dcvalue", element="identifier", qualifier="handle")
        value.text = handle
    id_field = context.options.id_field
    number = named_value(item, id_field) if id_field and id_field != "handle" else handle
    text = etree.tostring(item, encoding="unicode")
    return stored_whole.incoming("dspace", item, text, context, number)


def _other_metadata(folder: Folder, context: FileContext) -> list[Element]:
    try:
        found = scan(_text(folder(_OTHER_METADATA), context), False, "dublin_core")
        return [each.parse(context) for each in found if isinstance(each, RawRecord)]
    except (BadFileError, BadRecordError) as error:
        raise BadRecordError(f"{_OTHER_METADATA}: {error}") from error


def _text(content: bytes, context: FileContext) -> Stream[str]:
    return decoded(Stream(iter([content]), b""), context)
