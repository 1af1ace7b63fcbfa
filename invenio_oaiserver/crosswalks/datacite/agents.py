"""DataCite's creators and contributors, read and written."""

import re
from collections.abc import Iterator

from .. import resource as r
from ..content_models.values import spelling
from ..elements import (
    Element,
    attribute,
    branch,
    find,
    first_text,
    language_of,
    leaf,
    text_of,
    tidy,
    unique,
    value_of,
    words,
    words_of,
    xml_lang,
)
from ..vocabularies.identifiers import identifier_of, uri_of
from ..vocabularies.relators import SECONDARY_CODES, role_of
from .terms import CONTRIBUTOR_TYPE_OF, CONTRIBUTOR_TYPES, ROLES

NAME_TYPES = {
    r.AgentKind.PERSON: ' nameType="Personal"',
    r.AgentKind.ORGANISATION: ' nameType="Organizational"',
    r.AgentKind.MEETING: ' nameType="Organizational"',
}
AGENT_KINDS = {"personal": r.AgentKind.PERSON, "organizational": r.AgentKind.ORGANISATION}
_SCHEME_URIS = {"orcid": "https://orcid.org", "ror": "https://ror.org", "isni": "https://isni.org"}
_TYPES = {spelling(name): name for name in CONTRIBUTOR_TYPES}
_EDITORS = frozenset({"edt", "edc", "com", "isb"})


def write_creators(resource: r.Resource) -> str:
    """Write ``creators``; nothing if no one can stand as a creator."""
    return branch("creators", "".join(_agent("creator", each) for each in creators_of(resource)))


def creators_of(resource: r.Resource) -> list[r.Agent]:
    """DataCite requires a creator, so a work with no author is cited by who is next to one."""
    agents = [each for each in resource.agents if tidy(each.name) and not each.is_other_script]
    return (
        [each for each in agents if each.is_creator]
        or [each for each in agents if each.is_primary or _codes(each) & _EDITORS]
        or [each for each in agents if _codes(each) - SECONDARY_CODES]
    )


def _codes(agent: r.Agent) -> set[str]:
    return {role.code for role in agent.roles}


def write_contributors(resource: r.Resource) -> str:
    """Write ``contributors``. A creator is among them too if it has a role that they can name."""
    creators, written = set(creators_of(resource)), []
    for agent in resource.agents:
        if agent.is_other_script:  # DataCite would count it as one more person
            continue
        known = (
            CONTRIBUTOR_TYPE_OF.get(x.code) or _TYPES.get(spelling(x.term)) for x in agent.roles
        )
        for kind in unique(known) or (() if agent in creators else ("Other",)):
            written.append(_agent("contributor", agent, f' contributorType="{kind}"'))
    holders = [("RightsHolder", x.value) for x in resource.rights if x.kind is r.RightsKind.HOLDER]
    for kind, name in (*holders, ("HostingInstitution", resource.holding_institution)):
        written.append(_agent("contributor", r.Agent(name), f' contributorType="{kind}"'))
    return branch("contributors", "".join(written))


def _agent(element: str, agent: r.Agent, about: str = "") -> str:
    kind = NAME_TYPES.get(agent.kind, "")
    if not (name := leaf(f"{element}Name", agent.name, kind + xml_lang(agent.language))):
        return ""
    parts = (
        name,
        leaf("givenName", agent.given_name),
        leaf("familyName", agent.family_name),
        *map(_name_identifier, agent.identifiers),
        *(leaf("affiliation", each) for each in agent.affiliations),
    )
    return branch(element, "".join(parts), about)


def _name_identifier(identifier: r.Identifier) -> str:
    about = attribute("nameIdentifierScheme", tidy(identifier.scheme).upper() or "local")
    about += attribute("schemeURI", _SCHEME_URIS.get(identifier.scheme, ""))
    return leaf("nameIdentifier", identifier.value and uri_of(identifier), about)


def read_agents(record: Element) -> Iterator[r.Agent]:
    """Read the creators, then the contributors."""
    for element in ("creator", "contributor"):
        for each in (*find(record, f"{element}s/{element}"), *find(record, element)):
            if (agent := _read_agent(each, element)).name:
                yield agent


def _read_agent(element: Element, name: str) -> r.Agent:
    whole = next(iter(find(element, f"{name}Name")), element)
    family, given = first_text(element, "familyName"), first_text(element, "givenName")
    text = "" if whole is element and len(element) else words_of(whole)
    identifiers = (
        identifier_of(text_of(each), value_of(each, "nameIdentifierScheme"))
        for each in find(element, "nameIdentifier")
        if text_of(each)
    )
    return r.Agent(
        text or ", ".join(filter(None, (family, given))),
        name == "creator",
        AGENT_KINDS.get(value_of(whole, "nameType").lower(), r.AgentKind.UNKNOWN),
        read_roles(value_of(element, "contributorType")),
        unique(identifiers),
        unique(words(element, "affiliation")),
        family,
        given,
        language=language_of(whole),
    )


def read_roles(text: str) -> tuple[r.Role, ...]:
    """The role that a ``contributorType`` names, if any."""
    name = _TYPES.get(spelling(text), text)
    if name in ("", "Other"):
        return ()
    return (ROLES.get(name) or role_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()),)
