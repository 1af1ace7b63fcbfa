"""MODS's ``titleInfo`` and ``name``, read and written. Subjects and related items have them too."""

import re
from dataclasses import replace
from functools import lru_cache

from .. import resource as r
from ..elements import (
    attribute,
    branch,
    leaf,
    tidy,
    unique,
    xml_lang,
)
from ..vocabularies.identifiers import identifier_of, uri_of
from ..vocabularies.markup import without_sorting_marks
from ..vocabularies.relators import RELATOR_URI, RELATORS, SECONDARY_CODES, is_creator_role, role_of
from .nodes import Node, language_of
from .terms import NAME_TYPES

_TITLE_KINDS = {"": r.TitleKind.MAIN} | {kind.value: kind for kind in r.TitleKind}
_AGENT_KINDS = {name: kind for kind, name in NAME_TYPES.items()}
_CREATOR, _CONTRIBUTOR = role_of("cre"), role_of("ctb")
_INVERTED = re.compile(r"([^,()]+), (?![JS]r\b)([^,()\d]+)")


def write_title(title: r.Title) -> str:
    """Write a ``titleInfo``."""
    value, article = tidy(title.value) or tidy(title.written), ""
    if 0 < title.non_sorting < len(value):
        skipped, value = value[: title.non_sorting], value[title.non_sorting :]
        article = leaf("nonSort", skipped, ' xml:space="preserve"')
        if skipped[-1] == " " or value[0] == " ":
            article = article.replace("</", " </")
    parts = (
        f"{article}{leaf('title', value)}{leaf('subTitle', title.subtitle)}"
        f"{leaf('partNumber', title.part_number)}{leaf('partName', title.part_name)}"
    )
    kind = "" if title.kind is r.TitleKind.MAIN else f' type="{title.kind}"'
    return branch("titleInfo", parts, kind + xml_lang(title.language))


def read_title(info: Node) -> r.Title:
    """Read a ``titleInfo``. Its value is empty if it has no text."""
    article = " ".join(info.texts("nonSort"))
    if article and (
        article[-1] not in "'’-[(\"“«¿¡"
        or (info.find("nonSort")[-1].element.text or "").endswith(" ")
    ):
        article += " "
    proper = info.plain if info.is_leaf else " ".join(info.words("title"))
    value, skipped = without_sorting_marks(f"{article}{proper}".strip())
    subtitle = " : ".join(info.words("subTitle"))
    return r.Title(
        value.rstrip(" :") if subtitle else value,
        _TITLE_KINDS.get(info["type"].lower(), r.TitleKind.ALTERNATIVE),
        language_of(info, info.find("title")),
        subtitle.lstrip(": "),
        ", ".join(info.words("partNumber")),
        ". ".join(info.words("partName")),
        len(article) if article and proper else skipped,
    )


def write_name(agent: r.Agent) -> str:
    """Write a ``name``. MODS tells creators from contributors by their roles alone."""
    if not (parts := _name_parts(agent)):
        return ""
    roles, is_primary = agent.roles, agent.is_primary and not agent.is_other_script
    if agent.is_creator and not _is_creator(roles, is_primary):
        roles = (*roles, _CREATOR)
    elif not agent.is_creator and not roles:
        roles = (_CONTRIBUTOR,)
    content = [parts, *(leaf("affiliation", each) for each in agent.affiliations)]
    content += map(_write_role, roles)
    content += (
        leaf("nameIdentifier", each.value and uri_of(each), attribute("type", each.scheme))
        for each in agent.identifiers
    )
    usage = ' usage="primary"' if is_primary else ""
    kind = attribute("type", NAME_TYPES.get(agent.kind, ""))
    return branch("name", "".join(content), usage + kind + xml_lang(agent.language))


def _name_parts(agent: r.Agent) -> str:
    name, after = tidy(agent.name), ""
    for kind, part in (("date", agent.dates), ("termsOfAddress", agent.terms_of_address)):
        if part and name.endswith(f", {part}"):
            name = name.removesuffix(f", {part}")
        elif part in name:
            continue
        after = leaf("namePart", part, f' type="{kind}"') + after
    family, given = tidy(agent.family_name), tidy(agent.given_name)
    if name and (name.startswith(f"{family},") or not (family and given)):
        return leaf("namePart", name) + after
    apart = leaf("namePart", family, ' type="family"') + leaf("namePart", given, ' type="given"')
    return apart and apart + after + leaf("displayForm", name)


@lru_cache(maxsize=512)
def _write_role(role: r.Role) -> str:
    if role.code not in RELATORS:
        return branch("role", leaf("roleTerm", role.term or role.code, ' type="text"'))
    source = f' authority="marcrelator" valueURI="{RELATOR_URI}{role.code}"'
    term = leaf("roleTerm", role.term or RELATORS[role.code], f' type="text"{source}')
    return branch("role", term + leaf("roleTerm", role.code, f' type="code"{source}'))


def _is_creator(roles: tuple[r.Role, ...], is_primary: bool) -> bool:
    if any(map(is_creator_role, roles)):
        return True
    return is_primary and not (roles and all(role.code in SECONDARY_CODES for role in roles))


def read_agents(record: Node) -> tuple[r.Agent, ...]:
    """Read a record's names. Those with no role are its creators, unless others are marked so."""
    agents = [agent for name in record.find("name") if (agent := read_name(name)).name]
    if not any(agent.is_creator for agent in agents):
        agents = [replace(agent, is_creator=not agent.roles) for agent in agents]
    return unique(agents)


def read_name(element: Node) -> r.Agent:
    """Read a ``name``. The result's name is empty if it has none."""
    parts: dict[str, list[str]] = {"": [], "family": [], "given": [], "date": [], "terms": []}
    for part in element.find("namePart"):
        kind = part["type"].lower().removesuffix("ofaddress")
        if text := without_sorting_marks(part.plain)[0].rstrip(", "):
            parts.get(kind, parts[""]).append(text)
    family, given, dates, terms = [" ".join(parts[kind]) for kind in parts if kind]
    name_type = element["type"].lower()
    agent_kind = _AGENT_KINDS.get(name_type, r.AgentKind.UNKNOWN)
    if (family or given) and not name_type:
        agent_kind = r.AgentKind.PERSON
    if agent_kind is r.AgentKind.PERSON:
        name = ", ".join(parts[""])
    else:  # the units of a body, from the top down
        name = " ".join(each.removesuffix(".") + "." for each in parts[""][:-1])
        name = " ".join([name, *parts[""][-1:]]).strip()
    if not (family and family in name):
        name = ", ".join(filter(None, (family, name, "" if given in name else given)))
    name = name or (element.plain if element.is_leaf else " ".join(element.words("displayForm")))
    if agent_kind is r.AgentKind.PERSON and not family and (found := _INVERTED.fullmatch(name)):
        family, given = found.groups()
    roles = unique(role for each in element.find("role") for role in _read_roles(each))
    is_primary = element["usage"].lower() == "primary"
    return r.Agent(
        name and ", ".join(filter(None, (name, terms, dates))),
        _is_creator(roles, is_primary),
        agent_kind,
        roles,
        _read_name_identifiers(element),
        unique(element.words("affiliation")),
        family,
        given,
        dates,
        language_of(element, element.find("namePart")),
        is_primary,
        terms,
    )


def _read_roles(role: Node) -> list[r.Role]:
    """The terms of one ``role`` usually say the same, so those that are known stand for all."""
    roles = []
    for term in role.find("roleTerm") or [role]:
        by_uri = role_of(term["valueuri"])
        roles.append(by_uri if by_uri.code else role_of(term.text))
    return [each for each in roles if each.code] or [each for each in roles if each.term]


def _read_name_identifiers(name: Node) -> tuple[r.Identifier, ...]:
    given = [
        (each.text, each["type"]) for each in name.find("nameIdentifier") if not each["invalid"]
    ]
    given += [(name["valueuri"], ""), (name["href"], "")]
    return unique(identifier_of(text, scheme) for text, scheme in given if text)
