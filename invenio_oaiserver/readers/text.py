"""Finding the encoding of a text file, and decoding it."""

import codecs
import io
import re
from collections.abc import Iterator

from .file_context import BadFileError, BadRecordError, FileContext, quoted
from .stream import CHUNK, SAMPLE, Stream

#: The error handler that leaves a lone surrogate, so that only the record with it is skipped.
MARK = "invenio_oaiserver.mark"
codecs.register_error(MARK, lambda error: ("\udcff", getattr(error, "end", 0)))

#: The error handler that spells the MARC-8 bytes of MARCMaker text as mnemonics: ``{E2}``.
_MNEMONICS = "invenio_oaiserver.mnemonics"
codecs.register_error(
    _MNEMONICS,
    lambda error: (f"{{{error.object[error.start]:02X}}}", error.start + 1),
)

NAME_ENCODING = "name the encoding with --encoding, such as cp1252, cp1251 or marc8"
_DOUBLE_ENCODED = re.compile("[ÂÃ][\x80-\xbf]|â€[™œ“”\x9d]|â\x80[\x80-\xbf]")
DOUBLE_ENCODED_REMARK = "the text seems to be encoded twice (Ã© for é); kept as it is"

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_SURROGATE = re.compile("[\ud800-\udfff]")
_NOT_ASCII = re.compile("[^\x00-\x7f]")
# What other code pages look like when they are read as Windows-1252: whole words of accented
# letters, signs inside words, and accented capitals after small letters.
_NOT_WESTERN = re.compile(
    "[À-ÿ]{4}|\udcff|[a-zà-ÿ][¡-¬¯-³µ¶¸¹»-¿‚ƒ„†‡ˆ‰‹˜›×÷]+[a-zà-ÿ]|[a-z][À-ÞŠŒŽŸ][a-z ]"
)


def is_marc8(encoding: str | None) -> bool:
    return (encoding or "").lower().replace("-", "").replace("_", "") == "marc8"


def codec_name(encoding: str) -> str | None:
    """Python's name for a character encoding, if it is one."""
    try:
        b"\xff".decode(encoding, MARK)
    except (LookupError, ValueError):
        return None
    name = codecs.lookup(encoding).name
    # UTF-7 and the escape codecs can spell half of a surrogate pair.
    return None if "escape" in name or name == "utf-7" else name


def decoded(stream: Stream[bytes], context: FileContext) -> Stream[str]:
    """The text of a file, with "\\n" for every kind of line end."""
    return Stream(_decode(stream, context), "")


def check_decoded(text: str, context: FileContext) -> None:
    """Refuse a record with bytes that did not decode; remark on text that is garbled already."""
    if text.isascii():
        return
    if found := _SURROGATE.search(text):
        near = text[max(0, found.start() - 20) : found.end() + 10]
        near = _SURROGATE.sub("\ufffd", near)
        raise BadRecordError(f"cannot decode the text at {quoted(near)}; {NAME_ENCODING}")
    if is_double_encoded(text):
        context.note_record(DOUBLE_ENCODED_REMARK)


def is_double_encoded(text: str) -> bool:
    """Whether a text has what UTF-8 becomes when it is taken for Windows-1252 or Latin-1."""
    return ("Ã" in text or "Â" in text or "â" in text) and _DOUBLE_ENCODED.search(text) is not None


def without_nul(text: str, context: FileContext) -> str:
    if "\x00" not in text:
        return text
    context.note_record("NUL characters, which cannot be stored, were dropped")
    return text.replace("\x00", "")


def mostly_utf8(data: bytes) -> bool:
    """Whether more characters beyond ASCII are valid UTF-8 than not. Chance never does that."""
    text = codecs.getincrementaldecoder("utf-8")(MARK).decode(data)
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return beyond_ascii > 2 * text.count("\udcff")


def _decode(stream: Stream[bytes], context: FileContext) -> Iterator[str]:
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    encoding = _marked_encoding(stream)
    if encoding is None:
        head = stream.peek(1024)
        # ASCII says nothing of the encoding, so the choice waits for the first other byte.
        while (chunk := stream.peek(CHUNK)) and chunk.isascii() and b"\x1b$" not in chunk:
            yield line_ends.decode(stream.read().decode("ascii"))
        encoding = _choose(stream.peek(SAMPLE), head, context) if chunk else "ascii"
    decoder = (
        codecs.getincrementaldecoder("ascii")(_MNEMONICS)
        if is_marc8(encoding)
        else codecs.getincrementaldecoder(encoding)(MARK)
    )
    try:
        while chunk := stream.read():
            yield line_ends.decode(decoder.decode(chunk))
        yield line_ends.decode(decoder.decode(b"", final=True), final=True)
    except UnicodeError as error:
        raise BadFileError(f"is not {encoding} text ({error}); {NAME_ENCODING}") from error


def _marked_encoding(stream: Stream[bytes]) -> str | None:
    head = stream.peek(64)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            while stream.peek(len(mark)) == mark:
                stream.read(len(mark))
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _choose(sample: bytes, head: bytes, context: FileContext) -> str:
    found = _DECLARATION.match(head)
    label = found[1].decode() if found else "utf-8"
    declared = codec_name(label)
    if mostly_utf8(sample):
        if declared != "utf-8":
            context.note_file(f"declares the encoding {label}, but is UTF-8; read as UTF-8")
        return "utf-8"
    is_marcmaker = head.lstrip().startswith(b"=")
    if context.options.encoding and (is_marcmaker or not is_marc8(context.options.encoding)):
        return context.options.encoding
    if declared is None:
        raise BadFileError(f"declares the unknown encoding {label}; {NAME_ENCODING}")
    if declared == "iso8859-1" and re.search(b"[\x80-\x9f]", sample):
        context.note_file(f"declares {label}, but has characters of Windows-1252; read as that")
        return "cp1252"
    if not declared.startswith(("utf", "ascii")):
        return declared
    western = sample.decode("cp1252", MARK)
    odd = _NOT_WESTERN.search(western)
    if is_marcmaker or not (first := odd or _NOT_ASCII.search(western)):
        return "utf-8"  # In MARCMaker text, other bytes may as well be MARC-8.
    near = _SURROGATE.sub("\ufffd", western[max(0, first.start() - 15) : first.end() + 15])
    if odd and 10 * len(_NOT_WESTERN.findall(western)) >= len(_NOT_ASCII.findall(western)):
        raise BadFileError(
            f"is not UTF-8, and reads badly as Windows-1252 ({quoted(near)}); {NAME_ENCODING}"
        )
    context.note_file(
        f"is not UTF-8, so it was read as Windows-1252; if {quoted(near)} looks wrong, "
        "name the encoding with --encoding"
    )
    return "cp1252"
