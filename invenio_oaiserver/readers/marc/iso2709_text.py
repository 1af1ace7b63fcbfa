"""The encoding of ISO 2709 records, found from their bytes, since leaders are often wrong."""

import re
from dataclasses import dataclass

from ..file_context import BadFileError, BadRecordError, FileContext, quoted
from ..text import NAME_ENCODING, is_marc8, mostly_utf8
from . import marc8

_NEITHER = f"the text is neither UTF-8 nor MARC-8; {NAME_ENCODING}"
_UNIMARC_NOT_UTF8 = (
    f"this UNIMARC is not in UTF-8; {NAME_ENCODING}. If it is in ISO 5426, export it again in UTF-8"
)


@dataclass(slots=True)
class _Marc8Evidence:
    """Of the records that are neither ASCII nor UTF-8, how many read badly as MARC-8.

    That is about one in a hundred in real MARC-8, and three in four in Windows-1252.
    """

    bad: int = 0
    total: int = 0

    def add(self, data: bytes) -> bool:
        """Count a record, and say whether it reads badly."""
        odd, beyond_ascii = marc8.oddities(data)
        reads_badly = 5 * odd >= beyond_ascii
        self.bad += reads_badly
        self.total += 1
        return reads_badly

    def is_against(self, at_least: int) -> bool:
        """Whether so many records, and a third of all, read badly."""
        return self.bad >= at_least and 3 * self.bad >= self.total


class RecordDecoder:
    """Decodes the records of one file."""

    def __init__(self, sample: bytes, context: FileContext) -> None:
        self._context = context
        self._given_encoding = context.options.encoding
        self._is_unimarc = context.options.marc_flavour == "unimarc"  # its leader names no encoding
        self._has_utf8 = False
        self._wrong_leader_remark = ""
        self._in_sample, self._so_far = _Marc8Evidence(), _Marc8Evidence()
        for record in sample.split(b"\x1d"):
            if record.isascii():
                continue
            if mostly_utf8(record):
                self._has_utf8 = True
            else:
                self._in_sample.add(record)

    def decode(self, data: bytes, labelled_utf8: bool) -> str:
        """The text of a record's fields. ``labelled_utf8`` is what its leader says."""
        if data.isascii():
            if labelled_utf8 and (b"\x1b" not in data or "\ufffd" in marc8.decode(data)):
                return data.decode("ascii")
        else:
            try:
                text = data.decode("utf-8")
            except UnicodeDecodeError:
                pass
            else:
                self._has_utf8 = True
                if not (labelled_utf8 or self._is_unimarc):
                    self._context.note_record("the leader says MARC-8; read as UTF-8, which it is")
                return text
        text = self._decode_other(data, labelled_utf8)
        if "\ufffd" in text:
            self._context.note_record(marc8.REPLACED)
        return text

    def _decode_other(self, data: bytes, labelled_utf8: bool) -> str:
        if self._given_encoding and not is_marc8(self._given_encoding):
            return data.decode(self._given_encoding, "replace")
        doubtful = False
        if not self._given_encoding and not data.isascii():
            if self._is_damaged_utf8(data, labelled_utf8):
                return data.decode("utf-8", "replace")
            doubtful = self._is_doubtful(data)
        text = marc8.decode(data)
        if doubtful:
            self._context.note_record("read as MARC-8, but its diacritics are unlikely; check them")
        if labelled_utf8:
            self._wrong_leader_remark = self._wrong_leader_remark or _wrong_leader_remark(text)
            self._context.note_record(self._wrong_leader_remark)
        return text

    def _is_damaged_utf8(self, data: bytes, labelled_utf8: bool) -> bool:
        if mostly_utf8(data):
            return True
        return labelled_utf8 and self._has_utf8 and marc8.oddities(data)[0] > 0

    def _is_doubtful(self, data: bytes) -> bool:
        """Say whether a record reads badly as MARC-8.

        If it clearly is not MARC-8, refuse it; or the whole file, if many of its records are not.
        """
        reads_badly = self._so_far.add(data)
        is_whole_file = (
            self._in_sample.is_against(2) or self._so_far.is_against(3)
        ) and not self._has_utf8
        if self._is_unimarc:
            raise BadFileError(_UNIMARC_NOT_UTF8, self._context.place)
        if is_whole_file:
            raise BadFileError(_NEITHER, self._context.place)
        one_of_few = self._in_sample.is_against(1) and self._so_far.total <= self._in_sample.total
        if one_of_few or (reads_badly and marc8.oddities(data)[0] > 5):
            raise BadRecordError(_NEITHER)
        return reads_badly


def _wrong_leader_remark(text: str) -> str:
    """Latin-1 with few accents can pass for MARC-8, so the user is shown the outcome."""
    word = next((word for word in re.split(r"\x1f.|\s", text) if not word.isascii()), "")
    return (
        f"the leader says UTF-8, but it was read as MARC-8; if {quoted(word)} looks wrong, "
        "name the encoding with --encoding"
    )
