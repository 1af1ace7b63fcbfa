"""Reading a file of any type that the importer knows, told by its content."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from typing import IO
from zipfile import ZipFile

from . import dspace, json_records, xml_files, zip_archives
from .events import Broken, Event, Incoming
from .file_context import BadFileError, FileContext, ReadOptions, Records, quoted
from .limits import MAX_RECORD_SIZE
from .mapping import with_additions
from .marc import aleph, iso2709, mrk
from .sample import Sample
from .stream import CHUNK, Stream, chunks, unpacked
from .tables import delimited, workbook
from .text import codec_name, decoded, is_marc8

_UNREAD_TYPES = {
    re.compile(signature, re.DOTALL): advice
    for signature, advice in (
        (rb"%PDF-", "a PDF document"),
        (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "an image"),
        (rb".{257}ustar[\x00 ]", "a tar archive; unpack it and import the folder"),
        (rb"\x1f\x8b", "gzipped twice; unpack it first"),
        (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf", "packed, but not by gzip; unpack it"),
        (rb"SQLite format 3", "an SQLite database"),
    )
}
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")


@dataclass(frozen=True, slots=True)
class _File:
    """A file on disk, in a pipe or in an archive."""

    name: str
    chunks: Iterator[bytes]
    on_disk: str | None = None  # its path, if it can be read again from any position
    item_folder: dspace.Folder | None = None
    archives: int = 0  # how many it is inside
    expansion: zip_archives.Expansion | None = None  # of the outermost of them
    progress: Callable[[int], None] | None = None
    sample: Sample | None = None


def expand(paths: Iterable[str]) -> list[str]:
    """Replace each folder by the files below it, in order and without hidden ones.

    Of the folder of an item in DSpace's Simple Archive Format, only ``dublin_core.xml`` is named.
    A folder that is empty or cannot be listed stays, so that reading it reports the fault.
    """
    return [
        file
        for path in paths
        for file in ((path != "-" and os.path.isdir(path) and list(_walk(path, ()))) or [path])
    ]


def read_file(
    path: str,
    options: ReadOptions,
    progress: Callable[[int], None] | None = None,
    *,
    name: str | None = None,
    sample: Sample | None = None,
) -> Iterator[Event]:
    """Yield a file's records, then its notices, then ``Broken`` if it was not read whole.

    The files in a ZIP archive each do the same. The path ``-`` is standard input. ``progress`` is
    told of each further count of raw bytes. ``name`` takes the path's place in messages.
    """
    name = name or ("standard input" if path == "-" else path.encode(errors="replace").decode())
    folder, base = os.path.split(path)
    file = _File(
        name,
        _chunks_of(path, progress),
        path if path != "-" and os.path.isfile(path) else None,
        partial(_small_file, folder) if base == dspace.METADATA else None,
        progress=progress,
        sample=sample,
    )
    return _read(file, options)


def _read(file: _File, options: ReadOptions) -> Iterator[Event]:
    context = FileContext(file.name, options, file.sample)
    fault, found = None, False
    try:
        if options.encoding and not (is_marc8(options.encoding) or codec_name(options.encoding)):
            raise BadFileError(
                f"--encoding {quoted(options.encoding)} is not known; "
                "use a name such as utf-8, marc8, cp1252 or cp1251"
            )
        for event in _events(file, context):
            found = True
            yield event
        if not (found or context.may_be_empty):
            raise BadFileError("holds no records")
    except BadFileError as error:
        where = f"{file.name}, {error.place}" if error.place else file.name
        fault = Broken(f"{where}: {error}")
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
    if dspace.METADATA in names:  # the rest is read with it, or is the item's bitstreams
        names = [x for x in names if x == dspace.METADATA or _is_item(os.path.join(folder, x))]
    for name in names:
        if name.startswith((".", "~$")):  # Excel locks an open workbook with ~$name
            continue
        path = os.path.join(folder, name)
        yield from _walk(path, (*above, real)) if os.path.isdir(path) else [path]


def _is_item(folder: str) -> bool:
    return os.path.isfile(os.path.join(folder, dspace.METADATA))


def _chunks_of(path: str, progress: Callable[[int], None] | None = None) -> Iterator[bytes]:
    with _open(path) as file:
        yield from chunks(file, progress)


def _small_file(folder: str, name: str) -> bytes:
    path = os.path.join(folder, name)
    return Stream(_chunks_of(path), b"").whole(MAX_RECORD_SIZE) if os.path.isfile(path) else b""


def _open(path: str) -> AbstractContextManager[IO[bytes]]:
    if path == "-":
        return nullcontext(sys.stdin.buffer)
    try:
        return open(path, "rb")
    except IsADirectoryError as error:
        raise BadFileError("is a folder with no files to read") from error
    except (OSError, ValueError) as error:
        raise BadFileError(f"cannot be opened: {getattr(error, 'strerror', error)}") from error


def _events(file: _File, context: FileContext) -> Iterator[Event]:
    raw = Stream(file.chunks, b"")
    stream = unpacked(raw)
    if stream is not raw and file.expansion:
        stream = Stream(_counted(stream, file.expansion), b"")
    if not (head := stream.peek(CHUNK)).startswith(_ZIP):
        yield from _with_additions(_records(stream, context, file.item_folder), context)
        return
    on_disk = file.on_disk if stream is raw else None
    with _open(on_disk) if on_disk else zip_archives.spooled(stream) as seekable:
        size = seekable.seek(0, os.SEEK_END)
        if archive := zip_archives.opened(seekable, head):
            expansion = file.expansion or zip_archives.Expansion(size if on_disk else raw.position)
            yield from _archive_events(archive, replace(file, on_disk=on_disk), expansion, context)
        else:
            seekable.seek(0)
            whole = stream if on_disk else Stream(chunks(seekable), b"")
            yield from _with_additions(workbook.read(whole, context), context)


def _archive_events(
    archive: ZipFile, file: _File, expansion: zip_archives.Expansion, context: FileContext
) -> Iterator[Event]:
    context.note_type("A ZIP archive")
    depth = file.archives + 1
    for member in zip_archives.members(archive, depth, expansion):
        shown = "".join(filter(str.isprintable, member.filename))[:200]
        inner = _File(
            f"{file.name}/{shown}",
            zip_archives.chunks(archive, member),
            item_folder=zip_archives.item_folder(archive, member),
            archives=depth,
            expansion=expansion,
            sample=file.sample,
        )
        yield from _read(inner, context.options)
        expansion.add(0)  # a file that passed the limit ends the whole archive
        if file.progress and file.on_disk:
            file.progress(member.compress_size)


def _with_additions(records: Records, context: FileContext) -> Records:
    for record in records:
        yield with_additions(record, context) if isinstance(record, Incoming) else record


def _counted(stream: Stream[bytes], expansion: zip_archives.Expansion) -> Iterator[bytes]:
    while chunk := stream.read():
        expansion.add(len(chunk))
        yield chunk


def _records(stream: Stream[bytes], context: FileContext, folder: dspace.Folder | None) -> Records:
    head = stream.peek(CHUNK)
    for signature, advice in _UNREAD_TYPES.items():
        if signature.match(head):
            raise BadFileError(f"seems to be {advice}")
    if head.startswith(_OLD_OFFICE):
        return workbook.read(stream, context)
    if iso2709.recognise(head):
        context.note_type("Binary MARC (ISO 2709)")
        return iso2709.read(stream, context)
    text = decoded(stream, context)
    start = text.peek(CHUNK).lstrip()
    if not start.strip("\x00\x1a"):
        raise text.fault or BadFileError("is empty")
    if start.startswith("<"):
        return xml_files.read(text, start, context, folder)
    if json_records.recognise(start):
        return json_records.read(text, context)
    if mrk.recognise(start):
        context.note_type("MARC as text (MRK)")
        return mrk.read(text, context)
    if aleph.recognise(start):
        context.note_type("MARC in Aleph's sequential form")
        return aleph.read(text, context)
    context.note_type("A table in CSV or TSV")
    return delimited.read(text, context)
