"""MARCMaker text (.mrk), as MARCBreaker and MarcEdit write it."""

import re
from html.entities import name2codepoint

from ..events import Incoming
from ..file_context import TOO_LARGE, BadFileError, BadRecordError, FileContext, Records, quoted
from ..limits import MAX_RECORD_SIZE
from ..stream import Stream
from ..text import check_decoded, without_nul
from . import marc8
from .record import check_parts, from_delimited

_FIRST_LINE = re.compile(r"^=(?:LDR|00\d)  ?\S", re.MULTILINE)
_FIELD = re.compile(r"=(\w{3})(?:  ?|$)(.*)", re.ASCII | re.DOTALL)
_MNEMONIC = re.compile(r"\{(\w{1,12})\}")
_BYTE = re.compile("[0-9A-F]{2}")
_LEADER_TAGS = ("LDR", "000")


def _numbered(first: int, names: str) -> dict[str, int]:
    return {name: code for code, name in enumerate(names.split(), first) if name != "-"}


#: The MARC-8 byte that each mnemonic stands for.
_BYTES = {
    "esc": 0x1B,
    "dollar": 0x24,
    "bsol": 0x5C,
    "lcub": 0x7B,
    "rcub": 0x7D,
    "joiner": 0x8D,
    "nonjoin": 0x8E,
    "cedilla": 0xF0,
    "diaer": 0xE8,
    "commaa": 0xFE,
    **_numbered(0xA1, "Lstrok Ostrok Dstrok THORN AElig OElig softsign middot flat reg plusmn"),
    **_numbered(0xAC, "Ohorn Uhorn mlrhring - mllhring lstrok ostrok dstrok thorn aelig oelig"),
    **_numbered(0xB7, "hardsign inodot pound eth - ohorn uhorn - - deg scriptl phono copy sharp"),
    **_numbered(0xC5, "iquest iexcl eszett euro"),
    **_numbered(0xE0, "hooka grave acute circ tilde macr breve dot uml caron ring llig rlig"),
    **_numbered(0xED, "rcommaa dblac candra cedil ogon dotb dbldotb ringb dblunder under commab"),
    **_numbered(0xF8, "rcedil breveb ldbltil rdbltil"),
}


def recognise(start: str) -> bool:
    """Whether a text starts like such a file."""
    return bool(_FIRST_LINE.search(start, 0, 2000))


def read(text: Stream[str], context: FileContext) -> Records:
    """A record starts at a leader, or at a control number after an empty line."""
    lines: list[str] = []
    number, first_line, size, gap, last = 0, 0, 0, False, ""

    def finished() -> Records:
        place = f"record {number:,} (line {first_line:,})"
        if size > MAX_RECORD_SIZE:
            yield context.skip(place, TOO_LARGE)
        elif lines:
            yield context.attempt(place, _record, lines, context)

    for line_number, (_, line) in enumerate(text.pieces("\n"), 1):
        last = "\n" if line is None else line.strip("\ufeff\x1a") or last
        if line is not None and not line.strip("\ufeff\x1a \t\n"):
            gap = True
            continue
        if not number and not last.startswith("="):
            context.note_file("the text before the first record is not used")
            continue
        without_leader = gap and last.startswith("=001") and len(lines) > 1
        if not number or without_leader or last[:4] in ("=LDR", "=000"):
            yield from finished()
            lines, number, first_line, size = [], number + 1, line_number, 0
        gap = False
        size += MAX_RECORD_SIZE + 1 if line is None else len(line)
        if size <= MAX_RECORD_SIZE:
            lines.append(last.removesuffix("\n"))
    if not last.endswith("\n"):
        stated = "".join(lines[:1])[6:11]
        # In ISO 2709 a field takes seven bytes more than its line does here.
        length = sum(len(line.encode(errors="replace")) + 7 for line in lines)
        if len(last) < 9 or len(lines) < 3 or (stated.isdecimal() and int(stated) > length):
            raise BadFileError(
                "cut off; export the file again, or if it is whole, end its last line",
                f"record {number:,} (line {first_line:,})",
            )
        context.note_file(
            "the last line has no line end; if the file was cut off, so is that record"
        )
    yield from finished()


def _record(lines: list[str], context: FileContext) -> Incoming:
    # A field may end in a blank, but a leader does so only if every line was padded.
    padded = lines[0].startswith("=LDR") and lines[0][30:].isspace()
    whole = "\n".join(map(str.rstrip, lines) if padded else lines)
    check_decoded(whole, context)
    check_parts(len(lines) + whole.count("$"))
    leader, tags, contents = "", [], []
    # A line that does not start a field continues the one before.
    for line in re.split(r"\n(?==\w{3}(?: |$))", without_nul(whole, context), flags=re.MULTILINE):
        if not (found := _FIELD.fullmatch(line)):
            raise BadRecordError(f"{quoted(line)} is not a field")
        tag, content = found[1], re.sub(" ?\n", " ", found[2])
        if tag in _LEADER_TAGS:
            leader = content
            continue
        if "000" < tag <= "009":
            content = content.replace("\\", " ")
        else:
            head, *subfields = content.split("$")
            content = "\x1f".join([head[:2].replace("\\", " ") + head[2:], *subfields])
        tags.append(tag)
        contents.append(
            _resolved(content, context) if "{" in content or "\x1b" in content else content
        )
    return from_delimited(leader, tags, "\x1e".join([*contents, ""]), context)


def _resolved(content: str, context: FileContext) -> str:
    """Replace mnemonics. They are MARC-8, so a diacritic comes before its letter."""
    content = content.replace("\x1b", "{esc}")
    names = _MNEMONIC.findall(content)
    if any(_byte(name) is None and name not in name2codepoint for name in names):
        context.note_record("braces that hold no known mnemonic were kept as text")
    if all((byte := _byte(name)) is None or 0x20 <= byte < 0x7F for name in names) and not any(
        name in name2codepoint for name in names
    ):
        return _MNEMONIC.sub(_as_marc8, content)  # only $, braces and the like: nothing to convert
    referenced = "".join(c if c.isascii() else f"&#x{ord(c):04X};" for c in content)
    text = marc8.decode(_MNEMONIC.sub(_as_marc8, referenced).encode("latin-1"))
    if "\ufffd" in text and "\ufffd" not in content:
        context.note_record(marc8.REPLACED)
    return text


def _byte(name: str) -> int | None:
    if _BYTE.fullmatch(name) and int(name, 16) >= 0x20:
        return int(name, 16)
    return _BYTES.get(name)


def _as_marc8(mnemonic: re.Match[str]) -> str:
    if (byte := _byte(mnemonic[1])) is not None:
        return chr(byte)
    point = name2codepoint.get(mnemonic[1])  # {eacute} and its kind are HTML's names
    return f"&#x{point:04X};" if point else mnemonic[0]
