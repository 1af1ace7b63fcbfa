"""The fields that a catalogue is searched by: titles, names, subjects and genres."""

from collections.abc import Iterator

from ...resource import (
    Agent,
    AgentKind,
    DescriptionKind,
    Resource,
    ResourceType,
    Role,
    Subject,
    SubjectKind,
    Title,
    TitleKind,
)
from ...vocabularies.identifiers import uri_of
from ...vocabularies.relators import RELATORS, is_creator_role
from ...vocabularies.types import dcmi_type
from ..tables import CLASSIFICATIONS, HEADINGS, SUBDIVISIONS, THESAURI
from .fields import DataField, Subfield, field

_OTHER_TITLES = {
    TitleKind.TRANSLATED: ("246", "31"),
    TitleKind.UNIFORM: ("730", "0 "),
    TitleKind.ABBREVIATED: ("210", "0 "),
}
_NAMES = {AgentKind.PERSON: "00", AgentKind.ORGANISATION: "10", AgentKind.MEETING: "11"}
_KINDS_IN_720 = {AgentKind.PERSON: "1", AgentKind.ORGANISATION: "2"}
_PLAIN_ROLES = ("aut", "ctb")  # their terms say all, so they get no $4


def fields(resource: Resource) -> Iterator[DataField]:
    """The titles, names, subjects and genres of a resource."""
    yield from _titles(resource)
    main = next((each for each in resource.agents if each.is_primary and each.kind in _NAMES), None)
    for agent in sorted(resource.agents, key=lambda each: not each.is_creator):
        if agent.name:
            yield _name(agent, is_main_entry=agent is main)
    yield from (_subject(each) for each in resource.subjects if each.value or each.uri)
    yield from (_genre(each) for each in resource.types if each.value or each.dcmi)


def _titles(resource: Resource) -> Iterator[DataField]:
    titles = [title for title in resource.titles if title.whole]
    titles.sort(key=lambda title: title.kind is not TitleKind.MAIN)
    notes = resource.descriptions
    statements = [each.value for each in notes if each.kind is DescriptionKind.RESPONSIBILITY]
    if not titles:
        yield from (field("500", "  ", ("a", text)) for text in statements)
        return
    main = titles[0]
    skipped = main.non_sorting if 0 < main.non_sorting <= 9 else 0
    yield field("245", f"0{skipped}", *_title_parts(main, " ; ".join(statements)))
    for title in titles[1:]:
        is_parallel = title.kind is TitleKind.MAIN and title.language not in ("", main.language)
        kind = TitleKind.TRANSLATED if is_parallel else title.kind
        tag, indicators = _OTHER_TITLES.get(kind, ("246", "33"))
        parts = _title_parts(title) if tag == "246" else [("a", title.whole)]
        yield field(tag, indicators, *parts)


def _title_parts(title: Title, responsibility: str = "") -> Iterator[Subfield]:
    """Each part ends with the ISBD mark that announces the next, so that they read as one."""
    code, text = "a", title.value or title.written
    for next_code, mark, next_text in (
        ("n", ".", title.part_number),
        ("p", "," if title.part_number else ".", title.part_name),
        ("b", " :", title.subtitle),
        ("c", " /", responsibility),
    ):
        if next_text:
            yield code, text and text.removesuffix(mark) + mark
            code, text = next_code, next_text
    yield code, text


def _name(agent: Agent, *, is_main_entry: bool) -> DataField:
    """A name that no authority file controls is a 720, unless it needs another field's parts."""
    is_meeting = agent.kind is AgentKind.MEETING
    parts = [("a", agent.name)]
    if is_main_entry or is_meeting or agent.affiliations or agent.dates:
        tag = ("1" if is_main_entry else "7") + _NAMES.get(agent.kind, "00")
        indicator = "2" if tag[1] == "1" else "1" if "," in agent.name else "0"
        rest = agent.name.removesuffix(agent.dates).rstrip()
        if tag[1] == "0" and rest.endswith(",") and rest != agent.name:
            parts = [("a", rest), ("d", agent.dates)]
    else:
        tag, indicator = "720", _KINDS_IN_720.get(agent.kind, " ")
    roles = [role for role in agent.roles if role.code or role.term]
    if not roles:
        roles = [Role("aut" if agent.is_creator else "ctb")]
    elif agent.is_creator and not is_main_entry and not any(map(is_creator_role, roles)):
        roles.append(Role("cre"))
    parts += [("j" if is_meeting else "e", RELATORS.get(each.code, each.term)) for each in roles]
    parts += [("u", text) for text in agent.affiliations]
    parts += [("4", role.code) for role in roles if role.code not in _PLAIN_ROLES]
    for identifier in agent.identifiers:
        if "://" in (uri := uri_of(identifier)):
            parts.append(("1" if identifier.scheme in ("orcid", "ror", "isni") else "0", uri))
        else:
            source = f"({identifier.scheme})" if identifier.scheme else ""
            parts.append(("0", source + identifier.value))
    return field(tag, indicator + " ", *parts)


def _subject(subject: Subject) -> DataField:
    value, scheme = subject.value or subject.uri, subject.scheme
    if subject.kind is SubjectKind.CLASSIFICATION:
        if tag := CLASSIFICATIONS.get(scheme):
            return field(tag, {"080": "  ", "082": "04"}.get(tag, " 4"), ("a", value))
        return field("084", "  ", ("a", value), ("2", scheme))
    if not (scheme or subject.uri or subject.parts):
        if subject.kind is SubjectKind.TOPIC:
            return field("653", "  ", ("a", value))
        if subject.kind is SubjectKind.PLACE:
            return field("522", "8 ", ("a", value))
    parts = [(SUBDIVISIONS.get(kind, "x"), text) for kind, text in subject.parts[1:]]
    tag = HEADINGS[subject.kind]
    first = {"600": "1", "610": "2", "611": "2", "630": "0"}.get(tag, " ")
    second = THESAURI.get(scheme, "7" if scheme else "4")
    return field(
        tag,
        first + second,
        ("a", subject.parts[0][1] if parts else value),
        *parts,
        ("0", subject.uri),
        ("2", scheme if second == "7" else ""),
    )


def _genre(kind: ResourceType) -> DataField:
    name = dcmi_type([kind])
    if name and (not kind.value or "purl.org/dc/dcmitype/" in kind.value):
        return field("655", " 7", ("a", name), ("0", kind.value), ("2", "dct"))
    return field("655", " 7", ("a", kind.value), ("2", kind.scheme or "local"))
