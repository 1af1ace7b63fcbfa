"""What the readers of XML and JSON standards share: a record that is stored as it came."""

import hashlib
from collections.abc import Iterator
from typing import Any

import orjson

from ..crosswalks.documents import plain_fields_of
from ..crosswalks.originals import ORIGINAL_KEY, STANDARDS
from ..crosswalks.resource import LinkKind, Resource
from ..crosswalks.validity import Validity
from .events import Incoming
from .file_context import BadRecordError, FileContext, quoted

VALIDITY_REMARKS = {
    Validity.REPAIRED: "it breaks its own schema, and is served repaired",
    Validity.INVALID: "it breaks its own schema, and is served rewritten from what can be read",
}

_PERSISTENT = ("handle", "doi", "ark", "urn")
# Many records may have the same value in these schemes.
_SHARED = ("issn", "isbn", "citation", "orcid", "ror", "isni", "collection", "series", "box")


def incoming(
    standard: str, parsed: Any, text: str, context: FileContext, number: str, withheld: str = ""
) -> Incoming:
    """A record in one of the standards, from its element or JSON and the same as text.

    ``number`` is what its own field for that, or ``--id-field``, identifies it by; it may be empty.
    ``withheld`` says why the file marks it as not public.
    """
    resource = STANDARDS[standard].read(parsed)
    fields = plain_fields_of(STANDARDS[standard], parsed, resource)
    if id_field := context.options.id_field:
        number = number or _first(fields.get(id_field.lower()))
    else:
        number = number or next(_identifiers(resource), "")
    if withheld:
        return not_public(number or digest(fields), withheld, context)
    if not fields:
        raise BadRecordError("it describes nothing: it has no title or other field that is read")
    if not number and id_field:
        raise BadRecordError(f"it has no {quoted(id_field)}, which --id-field names")
    if not number:
        context.note_record(
            "it has no identifier, so one was made from its content, and an edit will make it a"
            " new record; name a field that identifies it with --id-field"
        )
    document = {ORIGINAL_KEY: {"standard": standard, "text": text}, **fields}
    return Incoming(context.where, number or digest(fields), document)


def not_public(number: str, reason: str, context: FileContext) -> Incoming:
    """A record that is not stored, and that deletes any public one with its identifier."""
    context.note_record(f"not served, as {reason}")
    return Incoming(context.where, number, {}, deleted=True)


def digest(content: object) -> str:
    """A short name for some JSON, which is the same in every run."""
    return hashlib.sha256(orjson.dumps(content)).hexdigest()[:16]


def _first(field: str | list[str] | None) -> str:
    return field[0] if isinstance(field, list) else field or ""


def _identifiers(resource: Resource) -> Iterator[str]:
    """What could identify a record, starting with what is surest to be its own."""
    identifiers = [each for each in resource.identifiers if each.value]
    for scheme in _PERSISTENT:
        yield from (each.value for each in identifiers if each.scheme == scheme)
    others = [each for each in identifiers if each.scheme not in _SHARED]
    yield from (each.value for each in others if each.scheme and " " not in each.value)
    yield from (link.url for link in resource.links if link.kind is LinkKind.PAGE)
    yield from (each.value for each in others)
    yield from (each.value for each in identifiers if each.scheme == "isbn")
