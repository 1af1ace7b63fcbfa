"""A MARC record from any file type, as the document that is stored."""

import re
from collections.abc import Iterator
from typing import Any

from ...core.items import Document
from ...crosswalks.marc.plain_fields import Field, from_marc21, from_unimarc, kind_of
from ..events import Incoming
from ..file_context import BadFileError, BadRecordError, FileContext, check_field_sizes, quoted
from ..limits import MAX_FIELD_SIZE, MAX_RECORD_PARTS

LONGEST = 99_999  # the most that a leader can state

_BLANKS = re.compile(r"[#^\\]|[^ -~]")
_SQUEEZED_LEADER = re.compile(r"(.{8}).{0,2}22\d{5}(.{0,3})45.0")
_ID_FIELD = re.compile(r"(\w{3})\s*[$_.]?\s*(\w)?", re.ASCII)
_UNIMARC = (
    "this seems to be UNIMARC (a field 200, and no 008 or 245), whose tags mean other things "
    "than in MARC 21; say which it is with --marc-flavour unimarc or --marc-flavour marc21"
)


def data_field(tag: str, ind1: str | None, ind2: str | None, subfields: list[Field]) -> Field:
    """A field of MARC-in-JSON. An indicator that is not given is a blank."""
    return {tag: {"ind1": ind1 or " ", "ind2": ind2 or " ", "subfields": subfields}}


def check_parts(count: int) -> None:
    """Refuse a record that has too many fields and subfields."""
    if count > MAX_RECORD_PARTS:
        raise BadRecordError(f"more than the limit of {MAX_RECORD_PARTS:,} fields and subfields")


def from_delimited(leader: str, tags: list[str], text: str, context: FileContext) -> Incoming:
    """Read fields as ISO 2709 writes them: 0x1F before a subfield, 0x1E after a field.

    Most of the time that reading takes is spent in this loop.
    """
    contents = text.split("\x1e")[:-1]
    if len(contents) != len(tags):
        raise BadRecordError("its fields cannot be told apart in this encoding")
    fields: list[Field] = []
    verbatim = True
    for tag, content in zip(tags, contents, strict=True):
        if "000" <= tag <= "009":
            fields.append({tag: content})
            continue
        parts = content.split("\x1f")
        head = parts.pop(0)
        subfields = []
        for part in parts:  # before Python 3.12, a comprehension costs a call
            if part:
                subfields.append({part[0]: part[1:]})
            else:
                verbatim = False
        if len(head) == 2 and (subfields or tag.isdigit()):
            fields.append({tag: {"ind1": head[0], "ind2": head[1], "subfields": subfields}})
        else:
            fields.append(_irregular_field(tag, head, subfields, context))
            verbatim = False
    return incoming(leader, fields, context, len(text.encode()) if verbatim else None)


def incoming(
    leader: str, fields: list[Field], context: FileContext, size: int | None = None
) -> Incoming:
    """The record with this leader and these fields, identified by its control number."""
    stored, deleted, kind = describe(leader, fields, context, size)
    number, agency = _control_number(fields, context), agency_of(stored)
    if context.options.id_field:  # the user has said what identifies a record
        agency = ""
    return Incoming(context.where, number, stored, deleted, kind=kind, agency=agency)


def agency_of(document: Document | None) -> str:
    """The code in a MARC 21 record's 003, which says whose number its 001 is."""
    marc = document.get("marc") if document else None
    for field in marc.get("fields") or () if isinstance(marc, dict) else ():
        if isinstance(code := field.get("003"), str):
            return code.strip()
    return ""


def describe(
    leader: str, fields: list[Field], context: FileContext, size: int | None = None
) -> tuple[dict[str, Any], bool, str | None]:
    """A record's document, whether it is a deletion, and its kind.

    ``size`` is the length of the fields in UTF-8 and ISO 2709, if the caller knows it.
    """
    if not fields:
        raise BadRecordError("it has no fields")
    if size is None:
        values = list(_values(fields))
        check_parts(len(values))
        size = len("\x1e".join(values).encode()) + 1
    if size > MAX_FIELD_SIZE:
        check_field_sizes(_values(fields))
    leader = _whole_leader(leader, context)
    deleted = leader[5] == "d"
    if _is_unimarc(fields, context):
        whole = {"leader": leader, "fields": fields}
        return {"unimarc": whole, **from_unimarc(leader, fields)}, deleted, None
    # What depends on the file type is set as it would be in UTF-8 and ISO 2709.
    base = 25 + 12 * len(fields)
    length = min(base + size + 1, LONGEST)
    leader = f"{length:05}{leader[5:9]}a22{min(base, LONGEST):05}{leader[17:20]}4500"
    kind = kind_of(leader)
    plain = from_marc21(leader, fields)
    return {"marc": {"leader": leader, "fields": fields}, **plain}, deleted, kind


def _irregular_field(tag: str, head: str, subfields: list[Field], context: FileContext) -> Field:
    if not subfields and not tag.isdigit():
        return {tag: head}  # a local control field, such as Aleph's FMT
    if head[2:].strip():
        context.note_record("text that stood before the first subfield of a field was put in $a")
        subfields.insert(0, {"a": head[2:]})
    return data_field(tag, head[:1], head[1:2], subfields)


def _values(fields: list[Field]) -> Iterator[str]:
    """Each run of text between two delimiters."""
    for field in fields:
        for content in field.values():
            if isinstance(content, str):
                yield content
                continue
            yield content["ind1"] + content["ind2"]
            for subfield in content["subfields"]:
                for code, value in subfield.items():
                    yield code + value


def _whole_leader(leader: str, context: FileContext) -> str:
    if len(leader) != 24:
        leader = leader.strip()
        if not leader:
            context.note_record("there is no leader; taken to be a book")
            return "00000nam a2200000   4500"
        if leader[0].isalpha():
            leader = f"00000{leader}"  # a blank length was trimmed away
        if len(leader) < 24 and (found := _SQUEEZED_LEADER.fullmatch(leader)):
            leader = f"{found[1]} a2200000{found[2]:3}4500"
        context.note_record("the leader is not 24 characters long; made so")
    return _BLANKS.sub(" ", leader[:24].ljust(24))


def _is_unimarc(fields: list[Field], context: FileContext) -> bool:
    if context.options.marc_flavour:
        return context.options.marc_flavour == "unimarc"
    for field in fields:
        if "008" in field or "245" in field:
            return False
    if not any("200" in field for field in fields):
        return False
    raise BadRecordError(_UNIMARC) if context.accepted else BadFileError(_UNIMARC, context.place)


def _control_number(fields: list[Field], context: FileContext) -> str:
    tag, code = "001", None
    if named := context.options.id_field:
        if not (found := _ID_FIELD.fullmatch(named)):
            raise BadFileError(
                f"holds MARC, so --id-field must be a tag such as 001 or 035a, not {quoted(named)}"
            )
        tag, code = found.groups()
    for field in fields:
        if content := field.get(tag):
            values = (
                [content]
                if isinstance(content, str)
                else [subfield.get(code or "a", "") for subfield in content["subfields"]]
            )
            for value in values:
                if number := value.strip():
                    return str(number)
    raise BadRecordError(
        f"it has no control number in {named or tag}; "
        "name the field that has one with --id-field, such as --id-field 035a"
    )
