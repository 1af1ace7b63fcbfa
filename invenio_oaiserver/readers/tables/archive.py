"""Applying the limits to a workbook's zip archive before a library, which has none, reads it."""

import re
import zipfile
from contextlib import suppress
from typing import IO
from xml.parsers import expat

from ..file_context import BadFileError
from ..limits import MAX_RECORD_PARTS, MAX_WORKBOOK_SIZE, MAX_WORKBOOK_STRINGS, MAX_XML_DEPTH
from ..stream import check_expansion
from ..xml_records import NO_ENTITIES, TOO_DEEP

TOO_LARGE = f"is larger than the limit of {MAX_WORKBOOK_SIZE:,} bytes; save it as CSV"

_STREAMED = re.compile("xl/(?:worksheets/|sharedStrings)", re.IGNORECASE)
_NEVER_READ = re.compile("xl/(?:calcChain|pivotCache/|media/)")


def check_archive(archive: zipfile.ZipFile, size: int) -> None:
    """Refuse an archive that is too large once it is unpacked, or is packed in an odd way."""
    members = archive.infolist()
    expanded = sum(member.file_size for member in members)  # zipfile holds them to these
    check_expansion(size, expanded)
    if expanded > MAX_WORKBOOK_SIZE:
        raise BadFileError(f"unpacked, it {TOO_LARGE}")
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise BadFileError("is packed by a method that a workbook does not allow")


def check_xlsx_parts(archive: zipfile.ZipFile) -> None:
    """Refuse an XLSX file whose XML would take too much memory, or has a DTD."""
    for member in archive.infolist():
        if not _NEVER_READ.match(member.filename):
            with archive.open(member) as part, suppress(expat.ExpatError):
                _check_part(part, bool(_STREAMED.match(member.filename)))


def _check_part(part: IO[bytes], streamed: bool) -> None:
    """A streamed part is held in memory a row or a string at a time, any other as a whole."""
    depth = held = items = 0

    def start(name: str, attributes: object) -> None:
        nonlocal depth, held, items
        depth += 1
        is_item = streamed and (depth, name.rpartition(":")[2]) in ((3, "row"), (2, "si"))
        held = 0 if is_item else held + 1
        items += is_item
        if items > MAX_WORKBOOK_STRINGS:
            raise BadFileError(
                f"has more than the limit of {MAX_WORKBOOK_STRINGS:,} texts or rows; save it as CSV"
            )
        if depth > MAX_XML_DEPTH:
            raise BadFileError(TOO_DEEP)
        if held > MAX_RECORD_PARTS:
            raise BadFileError(
                f"has more than the limit of {MAX_RECORD_PARTS:,} elements in one row or part"
            )

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1

    def doctype(*declaration: object) -> None:
        raise BadFileError(NO_ENTITIES)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.StartDoctypeDeclHandler = doctype
    parser.ParseFile(part)
