"""Downloads that people open in a spreadsheet."""

import csv
from collections.abc import Iterable, Sequence
from io import TextIOWrapper
from tempfile import TemporaryFile

from flask import Response, send_file

from ..core.xmltext import sanitize_unicode

_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def csv_download(name: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Response:
    """Send a CSV file in which no cell is a formula. ``name`` must not be a user's text.

    It is written whole first, so a slow client holds no transaction, and gets no half of a list.
    """
    # By the byte order mark, Excel knows UTF-8.
    text = TextIOWrapper(TemporaryFile(), "utf-8-sig", newline="")  # noqa: SIM115 - Flask closes it
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(headings)
    writer.writerows(map(_as_text, row) for row in rows)
    text.seek(0)
    return send_file(text.detach(), "text/csv", as_attachment=True, download_name=name)


def _as_text(cell: str) -> str:
    """A program that parts cells at semicolons would start a new one there, so those count too."""
    parts = " ".join(sanitize_unicode(cell).split()).split(";")
    return ";".join(f"'{p}" if p.lstrip('" ').startswith(_FORMULA_STARTS) else p for p in parts)
