"""Compressing what the database stores, one value at a time, with zstd.

A record is too short to compress well alone, so zstd gets a dictionary of the standards' markup.
That is a file of this package, and is never trained on a site's records: their text would outlast
them in it. The file must never change, as stored rows can be read only with it.

A packed value starts with zstd's magic number, which is not UTF-8. So plain XML or JSON, whether
it is short or from an earlier release, needs no mark.
"""

import threading
from hashlib import sha1
from importlib.resources import files

from zstandard import ZstdCompressionDict, ZstdCompressor, ZstdDecompressor, ZstdError

__all__ = (
    *("MAGIC", "ZstdError", "checksum_of"),
    *("pack", "pack_for_harvests", "unpack", "unpack_or_none"),
)

MAGIC = b"\x28\xb5\x2f\xfd"

_DICTIONARY = files(__package__).joinpath("markup.zdict").read_bytes()
_SHORTEST = 1024  # bytes
_SHORTEST_FOR_HARVESTS = 2048


class _Codecs(threading.local):
    """zstd's contexts are slow to make, and two threads must not share one."""

    def __init__(self) -> None:
        dictionary = ZstdCompressionDict(_DICTIONARY)
        self.unpack = ZstdDecompressor(dictionary).decompress
        self.pack = ZstdCompressor(1, dictionary).compress
        # Below 0 zstd leaves out Huffman coding: a quarter larger, and twice as fast to unpack.
        self.pack_lightly = ZstdCompressor(-1, dictionary).compress


_codecs = _Codecs()


def pack(data: bytes) -> bytes:
    """Compress XML or JSON, unless it is short or packed already."""
    return data if len(data) < _SHORTEST or data.startswith(MAGIC) else _codecs.pack(data)


def pack_for_harvests(xml: bytes) -> bytes:
    """Compress XML that every harvest has to unpack, if that saves two thirds of its size.

    Time goes with what is left, so this pays for MARCXML, which is mostly markup, and seldom for
    Dublin Core.
    """
    if len(xml) < _SHORTEST_FOR_HARVESTS or xml.startswith(MAGIC):
        return xml
    packed = _codecs.pack_lightly(xml)
    return packed if 3 * len(packed) <= len(xml) else xml


def checksum_of(xml: bytes) -> bytes:
    """A hash of XML before it is packed, which tells whether harvesters would get other bytes."""
    return sha1(xml, usedforsecurity=False).digest()


def unpack(stored: bytes) -> bytes:
    """The bytes that were packed, or plain bytes as they are. Raises ZstdError for damage."""
    return _codecs.unpack(stored) if stored.startswith(MAGIC) else stored


def unpack_or_none(packed: bytes) -> bytes | None:
    """Unpack a value that starts with ``MAGIC``; None if it is damaged."""
    try:
        return _codecs.unpack(packed)
    except ZstdError:
        return None
