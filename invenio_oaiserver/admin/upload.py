"""Receiving a file: within the size limit, straight to disk, and under a name of our own."""

import os
import re
import unicodedata
from tempfile import NamedTemporaryFile
from typing import IO, Any

from flask import request
from werkzeug.datastructures import FileStorage
from werkzeug.exceptions import RequestEntityTooLarge

from ..ext import current_backend
from ..imports.job_folders import INCOMING, ImportJob, JobFolders

_MEGABYTE = 1024 * 1024
_REST_OF_FORM = 64 * 1024
_LONGEST_NAME = 200
_LONGEST_SOURCE = 50


def size_limit() -> int:
    """The size of the largest upload, in bytes."""
    return int(current_backend().repository.settings["UPLOAD_LIMIT_MB"]) * _MEGABYTE


def too_large() -> str:
    """The message for a file that is past the limit."""
    return (
        f"The file is larger than the limit of {size_limit() // _MEGABYTE:,} MB. Pack it with gzip"
        " or ZIP, split it, or have OAISERVER_UPLOAD_LIMIT_MB raised."
    )


def read_request(folders: JobFolders) -> None:
    """Read the request's body, with its files written to the upload folder as they arrive."""

    def new_file(*_: Any, **__: Any) -> IO[bytes]:
        return NamedTemporaryFile(dir=folders.make_root(), prefix=INCOMING)

    request.max_content_length = size_limit() + _REST_OF_FORM
    # Werkzeug's hook. By default a file goes to /tmp, which may be small or in memory.
    request._get_file_stream = new_file  # type: ignore[method-assign]
    try:
        sizes = [file.stream.seek(0, os.SEEK_END) for file in request.files.values()]
    except RequestEntityTooLarge as error:
        raise RequestEntityTooLarge(too_large()) from error
    if max(sizes, default=0) > size_limit():
        raise RequestEntityTooLarge(too_large())


def keep(file: FileStorage, folders: JobFolders, job: ImportJob) -> None:
    """Put an uploaded file into its job's folder."""
    path = folders.file_of(job)
    file.stream.seek(0)
    try:
        os.link(file.stream.name, path)
    except (OSError, TypeError, AttributeError):  # a host's hook has read the body before us
        file.save(path)
    path.chmod(0o600)
    with path.open("rb") as kept:
        os.fsync(kept.fileno())
    job.size = path.stat().st_size


def shown_name(file: FileStorage) -> str:
    """A file's name as text for pages and messages."""
    name = re.split(r"[/\\]", file.filename or "")[-1]
    return "".join(filter(str.isprintable, name)).strip()[:_LONGEST_NAME] or "upload"


def source_name_for(file_name: str) -> str:
    """A name for a source, from that of its first file."""
    stem = re.sub(r"( \(\d+\))?(\.[A-Za-z][A-Za-z0-9]{1,6}){1,2}\Z", "", file_name)
    letters = unicodedata.normalize("NFKD", stem.casefold()).encode("ascii", "ignore").decode()
    return "-".join(re.findall("[a-z0-9]+", letters))[:_LONGEST_SOURCE] or "upload"
