"""MARC-8 to Unicode, on pymarc's code tables.

pymarc's own converter goes byte by byte, and puts a blank for what it cannot read. Here that is
U+FFFD, so that the caller can tell.
"""

import codecs
import re
import unicodedata
from functools import cache

from pymarc.marc8_mapping import CODESETS, ODD_MAP

REPLACED = "some bytes stand for no character, and became U+FFFD (\ufffd)"

_ASCII, _ANSEL, _EACC, _GREEK, _GREEK_SYMBOLS = b"BE1Sg"
# Where pymarc differs from the Library of Congress's code tables: it has compatibility ideographs,
# private-use characters, and a placeholder for what lies beyond U+FFFF.
_EACC_CORRECTIONS = {
    0x214339: 0x6674,
    0x215061: 0x7CBE,
    0x215C32: 0x9038,
    0x215F71: 0x9756,
    0x217559: 0x212C4,
    0x222A34: 0x2251B,
    0x223339: 0x22C4D,
    0x4B333E: 0x51B7,
    0x4B4B3E: 0x73B2,
    0x4B5F58: 0x96F6,
    0x4B7421: 0x56F9,
    0x6F7625: 0x318D,
    0x6F773C: 0xC717,
}
_ESCAPE = re.compile(rb"\x1b(?:(\$?[(,]|\$?[)-]|\$)!?([1-4BENQSbgp])|([bgps]))")
_DELIMITER = re.compile(rb"(\x1e|\x1f[^\x1b\x1e]?)")
# Two vendor codes, for a dash and an apostrophe, end in a control byte.
_EACC_CHARACTER = re.compile(rb"[\x21-\x7f][\x20-\x7f]{2}|\x7f\x20[\x14\x19]|.", re.DOTALL)
_MARKS = "".join(
    sorted({chr(point) for table in CODESETS.values() for point, mark in table.values() if mark})
)
# A character that MARC-8 lacks, as the standard writes it and as Sierra does.
_REFERENCE = re.compile(r"&#x[0-9A-Fa-f]{4,6};|\{u[0-9A-Fa-f]{4,6}\}")
_REFERENCE_BYTES = re.compile(f"({_REFERENCE.pattern})".encode())
_MARKS_THEN_BASE = re.compile(f"([{_MARKS}][{_MARKS}]*+)({_REFERENCE.pattern}|[^\x1e\x1f]?)")
_BASE_THEN_MARKS = re.compile(f"([^{_MARKS}])([{_MARKS}]+)")
# MARC-8 writes a mark over two letters in halves; Unicode has one character for it.
_LIGATURE = re.compile("\ufe20([^\x1e\x1f\ufe20]{1,4}?)\ufe21")
_DOUBLE_TILDE = re.compile("\ufe22([^\x1e\x1f\ufe22]{1,4}?)\ufe23")

# Marks that Latin scripts put on few letters, and for which Unicode has all those letters.
_COMMON_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0309\u030a\u030c"
# The only letters on which romanisation puts the marks whose bytes are í î ï ó ô ø ù in Latin-1.
_RARE_MARKS = {
    "\u0315": "dklt",
    "\u030b": "ou",
    "\u0310": "mn",
    "\u0324": "hlstz",
    "\u0325": "lr",
    "\u031c": "ou",
    "\u032e": "h",
}
_SIGN_IN_WORD = re.compile("[a-z][ŁØĐÞÆŒ♭®±£°℗©♯¿¡€][a-z]")


def decode(data: bytes) -> str:
    """Convert fields with their delimiters. Each field starts in ASCII and ANSEL.

    Diacritics follow their letters and are not composed, as in catalogues' own UTF-8 exports.
    """
    if b"\x1b" in data:
        text = "\x1e".join(map(_field, data.split(b"\x1e")))
    else:
        text = data.decode() if data.isascii() else _run(data, _ASCII, _ANSEL)
    if not text.isascii():
        text = _MARKS_THEN_BASE.sub(r"\2\1", text)
        text = _DOUBLE_TILDE.sub("\u0360\\1", _LIGATURE.sub("\u0361\\1", text))
    return _REFERENCE.sub(_referenced, text) if "&#x" in text or "{u" in text else text


def oddities(data: bytes) -> tuple[int, int]:
    """How many bytes beyond ASCII make no sense as MARC-8, and how many there are."""
    if b"\x1b" in data:  # no code page has escapes
        return 0, 1
    text = _run(data, _ASCII, _ANSEL)
    odd = text.count("\ufffd") + len(_SIGN_IN_WORD.findall(text))
    for marks, base in _MARKS_THEN_BASE.findall(text):
        if len(marks) > 2 or not base.isalpha():
            odd += len(marks)
        elif marks in _COMMON_MARKS and len(unicodedata.normalize("NFC", base + marks)) > 1:
            odd += 1
        elif marks in _RARE_MARKS:
            odd += base.lower() not in _RARE_MARKS[marks]
    odd += abs(text.count("\ufe20") - text.count("\ufe21"))
    odd += abs(text.count("\ufe22") - text.count("\ufe23"))
    return odd, len(text) - len(text.encode("ascii", "ignore"))


def _referenced(found: re.Match[str]) -> str:
    point = int(found[0].strip("&#x;{u}"), 16)
    return chr(point) if 0x20 <= point < 0xD800 or 0xE000 <= point <= 0x10FFFF else found[0]


def _field(data: bytes) -> str:
    if b"\x1b" not in data:
        return _run(data, _ASCII, _ANSEL)
    parts = []
    for index, piece in enumerate(_DELIMITER.split(data)):
        # Exports forget to leave a script at the end of a subfield, so each starts afresh.
        g0, g1, start = _ASCII, _ANSEL, 0
        for escape in () if index % 2 else _ESCAPE.finditer(piece):
            parts.append(_run(piece[start : escape.start()], g0, g1))
            start = escape.end()
            if escape[3]:
                g0 = _ASCII if escape[3] == b"s" else escape[3][0]
            elif escape[1][-1] in b")-":
                g1 = escape[2][0]
            else:
                g0 = escape[2][0]
        parts.append(_run(piece[start:], g0, g1))
    return "".join(parts)


def _run(data: bytes, g0: int, g1: int) -> str:
    """Convert bytes between two escapes. Diacritics still precede their letters."""
    if g0 != _ASCII and len(parts := _REFERENCE_BYTES.split(data)) > 1:
        return "".join(_run(part, _ASCII if i % 2 else g0, g1) for i, part in enumerate(parts))
    table = _table(g0, g1)
    if g0 == _EACC:
        return "".join(
            table[code[0]] if len(code) == 1 else _east_asian(int.from_bytes(code))
            for code in _EACC_CHARACTER.findall(data)
        )
    text = codecs.charmap_decode(data, "strict", table)[0]
    return _BASE_THEN_MARKS.sub(r"\2\1", text) if g0 == _GREEK_SYMBOLS else text


def _east_asian(code: int) -> str:
    known = CODESETS[_EACC].get(code)
    return chr(_EACC_CORRECTIONS.get(code) or (known[0] if known else ODD_MAP.get(code, 0xFFFD)))


@cache
def _table(g0: int, g1: int) -> str:
    """The character for each byte. Any set may stand in either half."""

    def character(byte: int) -> str:
        if byte <= 0x20 and byte != 0x1B:
            return chr(byte)
        if 0x80 <= byte < 0xA0:
            known = CODESETS[_ANSEL].get(byte)
        elif byte & 0x7F > 0x20:
            table = CODESETS[g0 if byte < 0x80 else g1]
            if table is CODESETS[_GREEK_SYMBOLS]:
                # Sierra writes all Greek under the escape for α, β and γ, with accents last.
                table = CODESETS[_GREEK] | table
            known = table.get(byte) or table.get(byte ^ 0x80)
        else:
            known = None
        return chr(known[0]) if known else "\ufffd"

    return "".join(map(character, range(256)))
