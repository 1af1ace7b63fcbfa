"""Creators and contributors."""

import re

from ...resource import Agent, AgentKind, Identifier, Role
from ...vocabularies.identifiers import identifier_of
from ...vocabularies.relators import CREATOR_CODES, SECONDARY_CODES, role_of
from .fields import Field, Record, tidy

_KINDS = {"00": AgentKind.PERSON, "10": AgentKind.ORGANISATION, "11": AgentKind.MEETING}
_KINDS_IN_720 = {"1": AgentKind.PERSON, "2": AgentKind.ORGANISATION}
_NUMBER_WITH_SOURCE = re.compile(r"\(([^)]+)\) ?(.+)")


def name_in(field: Field) -> str:
    """The whole name in a 1XX or 7XX field."""
    return field.phrase("abcdenq" if field.tag[1:] == "11" else "abcdnq")


def is_work(field: Field) -> bool:
    """Whether such a field names another work, by its author and title."""
    return field.tag[0] == "7" and field.first("t") != ""


def roles_in(field: Field, record: Record) -> tuple[Role, ...]:
    """The roles in such a field. An 880 may lack them, or English, so its twin's come first."""
    twin = _twin(field, record) if field.is_other_script else None
    return (_roles(twin) if twin else ()) or _roles(field)


def is_creator(field: Field, roles: tuple[Role, ...]) -> bool:
    """Whether the agent in such a field is an author or the like."""
    if not roles:
        return True
    codes = [role.code for role in roles]
    if field.tag[0] == "1":
        return not SECONDARY_CODES.issuperset(codes)
    return not CREATOR_CODES.isdisjoint(codes)


def agent(field: Field, record: Record) -> Agent:
    """The agent in a 1XX or 7XX field."""
    roles = roles_in(field, record)
    has_twin = field.is_other_script and _twin(field, record) is not None
    kind = _KINDS.get(field.tag[1:]) or _KINDS_IN_720.get(field.ind1, AgentKind.UNKNOWN)
    is_person = field.tag[1:] == "00"
    is_inverted = is_person and field.ind1 in "12"
    family, comma, given = field.phrase("a").partition(", ") if is_inverted else ("", "", "")
    return Agent(
        name_in(field),
        is_creator(field, roles),
        kind,
        roles,
        identifiers=tuple(dict.fromkeys(map(_identifier, field.all("01")))),
        affiliations=tuple(filter(None, map(tidy, field.all("u")))),
        family_name=family if comma else "",
        given_name=given,
        dates=field.phrase("d") if is_person else "",
        is_primary=field.tag[0] == "1" and not has_twin,
        terms_of_address=field.phrase("bc") if is_person else "",
        is_other_script=has_twin,
    )


def _roles(field: Field) -> tuple[Role, ...]:
    """In a meeting's name $e is a subordinate unit, and the role is in $j."""
    roles: list[Role] = []
    for text in field.all("j4" if field.tag[1:] == "11" else "e4"):
        first, joined, second = text.partition(" and ")
        roles += (role_of(first), role_of(second)) if joined else (role_of(text),)
    return tuple(dict.fromkeys(role for role in roles if role.term)) if roles else ()


def _twin(field: Field, record: Record) -> Field | None:
    """The field that an 880 is linked to, if the record has it."""
    link = "880" + field.first("6")[3:6]
    for other in record.groups["main_name"] + record.groups["added_name"]:
        if other.tag == field.tag and other.first("6")[:6] == link:
            return other
    return None


def _identifier(text: str) -> Identifier:
    """$0 and $1 hold a URI, or a number after the code of its source, as in "(orcid)0000-..."."""
    if not (numbered := _NUMBER_WITH_SOURCE.fullmatch(text)):
        return identifier_of(text.rstrip(".,"))
    source, number = numbered[1].lower(), numbered[2].rstrip(".,")
    if source == "uri" or "://" in number:
        return identifier_of(number)
    if source == "orcid" and len(digits := re.sub("[ -]", "", number)) == 16:
        number = "-".join(re.findall("....", digits))
    return Identifier(number, source)
