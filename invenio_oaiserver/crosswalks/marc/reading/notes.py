"""Notes, rights and funding."""

import re
from collections.abc import Iterator

from ...resource import Access, Description, DescriptionKind, Funding, Rights, RightsKind
from ...vocabularies.access import access_of
from ...vocabularies.dates import embargo_end
from ..tables import NOTES
from .fields import Field, Record, shown
from .publication import date_in_note

_KINDS = {
    "505": DescriptionKind.CONTENTS,
    "520": DescriptionKind.ABSTRACT,
    "521": DescriptionKind.AUDIENCE,
}
_LABELS = {tag: label for label, tag in NOTES.items()}
_NOT_TEXT = frozenset("0125678x")
STATEMENT_CODES = "abcdfglu"
_URL = re.compile(r"https?://\S+")
_LICENCE = re.compile(r"creativecommons\.org/|opendatacommons\.org/|/licen[cs]es?/")
# The Standardized Terminology for Access Restriction, in 506 $f.
_STAR = {
    "unrestricted online access": Access.OPEN,
    "online access with authorization": Access.RESTRICTED,
    "no online access": Access.METADATA_ONLY,
}
_STATUS = {"0": Access.OPEN, "1": Access.RESTRICTED}  # 856 $7


def note_in(field: Field) -> str:
    """The text of a note, without its links, codes and numbers."""
    whole = ""
    for code, text in field.subfields:
        if code not in _NOT_TEXT:
            whole = f"{whole} {text}" if whole else text
    return shown(whole)


def descriptions(record: Record) -> tuple[Description, ...]:
    """The notes, the statement of responsibility, and edition statements after the first."""
    found = []
    for field in record.groups["note"]:
        if (text := note_in(field)) and not date_in_note(field):
            kind = _KINDS.get(field.tag, DescriptionKind.NOTE)
            found.append(Description(text, kind, label=_LABELS.get(field.tag, "")))
    for field in record.groups["edition"][1:]:
        found.append(Description(field.sentence("ab"), DescriptionKind.NOTE, label="edition"))
    for field in record.groups["title"]:
        if field.tag == "245" and (text := field.phrase("c")):
            found.append(Description(text, DescriptionKind.RESPONSIBILITY))
    return tuple(found)


def rights(record: Record) -> tuple[Rights, ...]:
    """Restrictions on access (506), terms of use (540) and copyright (542)."""
    fields = record.groups["rights"]
    return tuple(each for field in fields for each in _rights(field) if each.value or each.uri)


def _rights(field: Field) -> Iterator[Rights]:
    codes = "3" + STATEMENT_CODES.removesuffix("u")  # $3 names the part that it applies to
    if field.tag == "542":
        yield from (Rights(shown(name), RightsKind.HOLDER) for name in field.all("d"))
        codes = codes.replace("d", "")
    text, uris = field.sentence(codes), field.all("u")
    if not uris and _URL.fullmatch(text):
        text, uris = "", [text]
    for uri in uris or [""]:
        kind = RightsKind.LICENCE if _LICENCE.search(uri) else RightsKind.STATEMENT
        yield Rights(text, RightsKind.ACCESS if field.tag == "506" else kind, uri)
        text = ""


def access(record: Record) -> tuple[Access | None, str]:
    """The access level, if 506 or 856 names one outright, and the day on which an embargo ends."""
    fields = [field for field in record.groups["rights"] if field.tag == "506"]
    terms = [text for field in fields for text in field.all("afu")]
    levels = [access_of(text) or _STAR.get(text.lower().rstrip(".")) for text in terms]
    levels += [_STATUS.get(link.first("7")) for link in record.groups["link"] if link.ind2 in "01 "]
    days = (text.rstrip(".") for field in fields for text in field.all("g"))
    ends = (embargo_end(re.sub(r"\A(\d{4})(\d\d)(\d\d)\Z", r"\1-\2-\3", day)) for day in days)
    return next(filter(None, levels), None), next(filter(None, ends), "")


def funding(record: Record) -> tuple[Funding, ...]:
    """The grants in 536. Without a number, its $a is only a note, and may be a whole sentence."""
    return tuple(
        Funding(field.phrase("a"), award_number=number.rstrip(".;,"))
        for field in record.groups["note"]
        if field.tag == "536" and field.phrase("a")
        for number in field.all("bc")
    )
