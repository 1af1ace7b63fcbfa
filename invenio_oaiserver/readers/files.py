"""Reading a file of any type that the importer knows, told by its content."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import IO

from . import json_records, oai_responses
from .events import Broken, Event
from .file_context import BadFileError, FileContext, ReadOptions, Records, quoted
from .marc import iso2709, marcxml, mrk
from .stream import CHUNK, Stream, unpacked
from .tables import delimited, workbook
from .text import codec_name, decoded, is_marc8

_UNREAD_TYPES = {
    re.compile(signature, re.DOTALL): advice
    for signature, advice in (
        (rb"%PDF-", "a PDF document"),
        (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "an image"),
        (rb"\xd0\xcf\x11\xe0", "an old (.xls) or encrypted Office file; save it as XLSX or CSV"),
        (rb".{257}ustar[\x00 ]", "a tar archive; unpack it and import the folder"),
        (rb"\x1f\x8b", "gzipped twice; unpack it first"),
        (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf", "packed, but not by gzip; unpack it"),
        (rb"SQLite format 3", "an SQLite database"),
    )
}
_ROOT = re.compile(
    r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\]\s*)?>)*+<(?:[\w.-]+:)?([\w.-]+)",
    re.DOTALL | re.IGNORECASE,
)
_HTML = re.compile(r"<!doctype\s+html|<(?:html|head|body|h1|br)\b", re.IGNORECASE)
_HTML_TITLE = re.compile(r"<(?:title|h1)>([^<]*)", re.IGNORECASE)


def expand(paths: Iterable[str]) -> list[str]:
    """Replace each folder by the files below it, in order and without hidden ones.

    A folder that is empty or cannot be listed stays, so that reading it reports the fault.
    """
    return [
        file
        for path in paths
        for file in ((path != "-" and os.path.isdir(path) and list(_walk(path, ()))) or [path])
    ]


def read_file(
    path: str, options: ReadOptions, progress: Callable[[int], None] | None = None
) -> Iterator[Event]:
    """Yield a file's records, then its notices, then ``Broken`` if it was not read whole.

    The path ``-`` is standard input. ``progress`` is told of each further count of raw bytes.
    """
    name = "standard input" if path == "-" else path.encode(errors="replace").decode()
    context = FileContext(name, options)
    fault, found = None, False
    try:
        if options.encoding and not (is_marc8(options.encoding) or codec_name(options.encoding)):
            raise BadFileError(
                f"--encoding {quoted(options.encoding)} is not known; "
                "use a name such as utf-8, marc8, cp1252 or cp1251"
            )
        with _open(path) as file:
            for event in _records(unpacked(file, progress), context):
                found = True
                yield event
        if not (found or context.may_be_empty):
            raise BadFileError("holds no records")
    except BadFileError as error:
        fault = Broken(f"{name}, {error.place}: {error}" if error.place else f"{name}: {error}")
    yield from context.notices()
    if fault:
        yield fault


def _walk(folder: str, above: tuple[str, ...]) -> Iterator[str]:
    real = os.path.realpath(folder)
    if real in above:
        return
    try:
        names = sorted(os.listdir(folder))
    except OSError:
        yield folder
        return
    for name in names:
        if name.startswith((".", "~$")):  # Excel locks an open workbook with ~$name
            continue
        path = os.path.join(folder, name)
        yield from _walk(path, (*above, real)) if os.path.isdir(path) else [path]


def _open(path: str) -> AbstractContextManager[IO[bytes]]:
    if path == "-":
        return nullcontext(sys.stdin.buffer)
    try:
        return open(path, "rb")
    except IsADirectoryError as error:
        raise BadFileError("is a folder with no files to read") from error
    except (OSError, ValueError) as error:
        raise BadFileError(f"cannot be opened: {getattr(error, 'strerror', error)}") from error


def _records(stream: Stream[bytes], context: FileContext) -> Records:
    head = stream.peek(CHUNK)
    for signature, advice in _UNREAD_TYPES.items():
        if signature.match(head):
            raise BadFileError(f"seems to be {advice}")
    if head.startswith(b"PK\x03\x04"):
        return workbook.read(stream, context)
    if iso2709.recognise(head):
        return iso2709.read(stream, context)
    text = decoded(stream, context)
    start = text.peek(CHUNK).lstrip()
    if not start.strip("\x00\x1a"):
        raise text.fault or BadFileError("is empty")
    if start.startswith("<"):
        return _xml_records(text, start, context)
    if json_records.recognise(start):
        return json_records.read(text, context)
    if mrk.recognise(start):
        return mrk.read(text, context)
    return delimited.read(text, context)


def _xml_records(text: Stream[str], start: str, context: FileContext) -> Records:
    root = found[1] if (found := _ROOT.match(start)) else ""
    if _HTML.match(start) or root.lower() == "html":
        title = _HTML_TITLE.search(start)
        named = f" ({quoted(' '.join(title[1].split()))})" if title else ""
        raise BadFileError(f"seems to be an HTML page{named}, not records; fetch the file again")
    if root == "OAI-PMH":
        return oai_responses.read(text, context)
    if root == "collection" or re.search(r"[<:](?:leader|controlfield|datafield)\b", start):
        return marcxml.read(text, context, wrapped=root != "collection")
    raise BadFileError(
        f"is XML with the root {quoted(root)}, which is neither MARCXML nor an OAI-PMH response"
    )
