"""ISO 2709, the exchange form of MARC.

Records and fields are found by their terminators. Lengths and offsets are too often wrong, and
cannot be right in a record of more than 99,999 bytes.
"""

import re
import struct
from itertools import pairwise

from ..events import Incoming
from ..file_context import TOO_LARGE, BadFileError, BadRecordError, FileContext, Records, quoted
from ..stream import SAMPLE, Stream
from ..text import DOUBLE_ENCODED_REMARK, is_double_encoded, without_nul
from .iso2709_text import RecordDecoder
from .record import LONGEST, check_parts, from_delimited

_FILLER = b"\r\n\t\x00\x1a\x1d\xef\xbb\xbf"  # line ends, padding, DOS's end of file, a UTF-8 mark
_LEADER = re.compile(rb"\d{5}[a-z]{2}.{3}22\d{5}.{3}45..(?=\d{12})")
_START = re.compile(rb"[\d ]{5}[^\n]{19}(?:\w{3}\d{9})+(?:\x1e|\w{0,11}\Z)")
_ENTRY = struct.Struct("3s4x5s")  # of the directory: the tag, and after the length the offset
_DIRECTORY_END = re.compile(rb"\d{21}\x1e")


def recognise(head: bytes) -> bool:
    """Whether some bytes start like such a file."""
    return bool(_START.match(head.lstrip(_FILLER)) or _DIRECTORY_END.search(head))


def read(stream: Stream[bytes], context: FileContext) -> Records:
    """Read each record, whatever stands between them."""
    decoder = RecordDecoder(stream.peek(SAMPLE), context)
    number = 0
    for start, piece in stream.pieces(b"\x1d"):
        if piece is None:
            number += 1
            yield context.skip(f"record {number:,} (byte {start:,})", TOO_LARGE)
            continue
        for offset, raw in _records(piece):
            number += 1
            place = f"record {number:,} (byte {start + offset:,})"
            if raw.endswith(b"\x1d"):
                yield context.attempt(place, _record, raw, decoder, context)
            elif _stated_length(raw) == len(whole := raw.rstrip(_FILLER) + b"\x1d"):
                yield context.attempt(place, _record, whole, decoder, context)
            elif piece.endswith(raw):
                raise BadFileError(f"{_cut_off(raw)}; fetch or export the file again", place)
            else:
                yield context.skip(place, _cut_off(raw))


def _records(piece: bytes) -> list[tuple[int, bytes]]:
    """The records up to a terminator: one, unless some lack a terminator of their own."""
    if _stated_length(piece) == len(piece) and piece.endswith(b"\x1d"):
        return [(0, piece)]
    first = len(piece) - len(piece.lstrip(_FILLER))
    starts = sorted({first, *(found.start() for found in _LEADER.finditer(piece)), len(piece)})
    return [(a, piece[a:b]) for a, b in pairwise(starts) if piece[a:b].strip(_FILLER + b" ")]


def _stated_length(raw: bytes) -> int | None:
    return int(raw[:5]) if raw[:5].isdigit() else None


def _cut_off(raw: bytes) -> str:
    stated = _stated_length(raw)
    if stated is None:
        return f"{quoted(raw[:50].decode('latin-1'))} is not a MARC record"
    return f"cut off after {len(raw):,} of {stated:,} bytes"


def _record(raw: bytes, decoder: RecordDecoder, context: FileContext) -> Incoming:
    base = raw.find(b"\x1e", 24) + 1
    if not base:
        raise BadRecordError(f"{quoted(raw[:50].decode('latin-1'))} is not a MARC record")
    check_parts(raw.count(b"\x1f") + base // 12)
    data = raw[base:-1] if raw.endswith(b"\x1e\x1d") else raw[base:-1] + b"\x1e"
    head = raw[: base - 1].decode("latin-1")
    tags, data = _fields_in_order(head[24:], data)
    text = without_nul(decoder.decode(data, head[9] == "a"), context)
    stated = _stated_length(raw)
    wrong_length = stated != len(raw) and len(raw) <= LONGEST
    try:
        if is_double_encoded(text):
            if wrong_length:
                raise BadRecordError("its text was encoded twice (Ã© for é); export it again")
            context.note_record(DOUBLE_ENCODED_REMARK)
        incoming = from_delimited(head[:24], tags, text, context)
    except BadRecordError as error:
        if wrong_length and stated:
            raise BadRecordError(
                f"the leader says {stated:,} bytes but the record has {len(raw):,}, and {error}"
            ) from error
        raise
    if wrong_length:
        context.note_record("the length in the leader is wrong; read by the terminators")
    return incoming


def _fields_in_order(directory: str, data: bytes) -> tuple[list[str], bytes]:
    """The directory's tags, and the fields' bytes in that order."""
    if not (directory.isascii() and directory.isprintable()):
        raise BadRecordError("its directory is damaged")
    count = data.count(b"\x1e")
    entries = list(_ENTRY.iter_unpack(directory[: len(directory) // 12 * 12].encode()))
    tags, offsets = [tag.decode() for tag, _ in entries], [offset for _, offset in entries]
    one_each = len(directory) == 12 * count
    if one_each and offsets == sorted(offsets):
        return tags, data
    if (reordered := _by_offsets(directory, data)) is not None:
        return tags, reordered
    if one_each and len(data) > LONGEST:  # the offsets have wrapped around
        return tags, data
    if (widened := _widened_tags(directory, data)) is not None:
        return widened, data
    raise BadRecordError(
        f"its directory, of {len(tags):,} entries, does not fit its {count:,} fields"
    )


def _by_offsets(directory: str, data: bytes) -> bytes | None:
    """Follow a directory that lists the fields in another order than they are stored."""
    fields, room = [], len(data)
    for at in range(0, len(directory), 12):
        numbers = directory[at + 3 : at + 12]
        if len(numbers) != 9 or not numbers.isdigit():
            return None
        length, offset = int(numbers[:4]), int(numbers[4:])
        field = data[offset : offset + length]
        room -= length
        at_start = offset == 0 or data[offset - 1 : offset] == b"\x1e"
        if room < 0 or not at_start or not length or field.find(b"\x1e") != length - 1:
            return None
        fields.append(field)
    return None if room else b"".join(fields)


def _widened_tags(directory: str, data: bytes) -> list[str] | None:
    """Read a directory whose writer let numbers that were too large take more digits."""
    tags, at, offset = [], 0, 0
    for field in data.split(b"\x1e")[:-1]:
        numbers = f"{len(field) + 1:04}{offset:05}"
        if not directory.startswith(numbers, at + 3):
            return None
        tags.append(directory[at : at + 3])
        at += 3 + len(numbers)
        offset += len(field) + 1
    return tags if at == len(directory) else None
