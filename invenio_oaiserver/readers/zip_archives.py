"""The files in a ZIP archive. They are read as streams, and never written to their paths."""

import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import IO

from . import dspace
from .file_context import BadFileError, quoted
from .limits import MAX_RECORD_SIZE, MAX_ZIP_DEPTH, MAX_ZIP_FILES, MAX_ZIP_SIZE
from .stream import CHUNK, Stream, check_expansion

_TOO_LARGE = f"is larger than the limit of {MAX_ZIP_SIZE:,} bytes; unpack it and import the folder"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError)
_HIDDEN = (".", "~$", "__MACOSX")
_SPREADSHEET = b"application/vnd.oasis.opendocument.spreadsheet"


@dataclass(slots=True)
class Expansion:
    """What has been unpacked from an archive, with the archives and gzip files inside it."""

    packed: int
    unpacked: int = 0

    def add(self, size: int) -> None:
        """Count some more bytes. Raises BadFileError past a limit."""
        self.unpacked += size
        check_expansion(self.packed, self.unpacked)
        if self.unpacked > MAX_ZIP_SIZE:
            raise BadFileError(f"unpacked, it {_TOO_LARGE}")


@contextmanager
def spooled(stream: Stream[bytes]) -> Iterator[IO[bytes]]:
    """A temporary copy of a pipe or of a packed file, as an archive cannot be read from those."""
    with tempfile.TemporaryFile() as file:
        while chunk := stream.read():
            if stream.position > MAX_ZIP_SIZE:
                raise BadFileError(_TOO_LARGE)
            try:
                file.write(chunk)
            except OSError as error:
                raise BadFileError(f"cannot be unpacked: {error.strerror}") from error
        yield file


def opened(file: IO[bytes], head: bytes) -> zipfile.ZipFile | None:
    """The archive in a file that starts with ``head``; None if it is a workbook."""
    try:
        archive = zipfile.ZipFile(file)
    except (*_DAMAGE, NotImplementedError) as error:
        if any(name in head for name in (b"xl/", b"[Content_Types].xml", _SPREADSHEET)):
            return None
        raise BadFileError(
            "seems to be a ZIP archive that is cut off or damaged; fetch the file again"
        ) from error
    names = archive.namelist()
    is_office = "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= {*names}
    return None if is_office or "xl/workbook.xml" in names else archive


def members(archive: zipfile.ZipFile, depth: int, expansion: Expansion) -> list[zipfile.ZipInfo]:
    """The files to read, as they would be in a folder. Raises BadFileError past a limit."""
    if depth > MAX_ZIP_DEPTH:
        raise BadFileError(
            f"ZIP archives are nested deeper than the limit of {MAX_ZIP_DEPTH}; unpack them first"
        )
    if len(archive.infolist()) > MAX_ZIP_FILES:
        raise BadFileError(f"has more than the limit of {MAX_ZIP_FILES:,} files; unpack it first")
    if expansion.packed > MAX_ZIP_SIZE:
        raise BadFileError(_TOO_LARGE)
    files = sorted((each for each in archive.infolist() if _is_shown(each)), key=_steps)
    items = {_steps(each)[:-1] for each in files if _steps(each)[-1] == dspace.METADATA}
    files = [each for each in files if not _is_bitstream(_steps(each), items)]
    expansion.add(sum(each.file_size for each in files))  # zipfile gives no more than these
    return files


def chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """The bytes of one file."""
    if member.flag_bits & 1:
        raise BadFileError("is encrypted; unpack the archive and import the folder")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile unpacks the other methods with no bound on memory, or not at all.
        raise BadFileError("is packed by a method other than Deflate; unpack the archive first")
    try:
        with archive.open(member) as file:
            while chunk := file.read(CHUNK):
                yield chunk
    except (*_DAMAGE, NotImplementedError) as error:
        raise BadFileError(
            f"is damaged in its archive ({quoted(str(error))}); fetch the file again"
        ) from error


def item_folder(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> dspace.Folder | None:
    """The folder of DSpace's item whose metadata a file is, if it is."""
    if _steps(member)[-1] != dspace.METADATA:
        return None
    return partial(_small_file, archive, member.filename.removesuffix(dspace.METADATA))


def _small_file(archive: zipfile.ZipFile, folder: str, name: str) -> bytes:
    try:
        return Stream(chunks(archive, archive.getinfo(folder + name)), b"").whole(MAX_RECORD_SIZE)
    except KeyError:
        return b""


def _steps(member: zipfile.ZipInfo) -> tuple[str, ...]:
    return tuple(member.filename.replace("\\", "/").split("/"))


def _is_shown(member: zipfile.ZipInfo) -> bool:
    steps = _steps(member)
    return bool(steps[-1]) and not any(x.startswith(_HIDDEN) for x in steps if x not in (".", ".."))


def _is_bitstream(steps: tuple[str, ...], items: set[tuple[str, ...]]) -> bool:
    """Whether a file is in the folder of one of DSpace's items, and is not an item's metadata."""
    return steps[-1] != dspace.METADATA and any(steps[:n] in items for n in range(len(steps)))
