"""Values that a record lacks and a site supplies: an import's ``--add``, and then its defaults."""

import re
from dataclasses import dataclass, fields, replace
from typing import Any
from urllib.parse import quote

from .addresses import given_page
from .resource import Access, Link, Resource, Rights, RightsKind
from .vocabularies.rights import standard_uri

NOTHING = Resource()

_FIELDS = tuple(each.name for each in fields(Resource))
_TERMS_OF_USE = (RightsKind.STATEMENT, RightsKind.LICENCE)

# A description may be about a trade embargo or a campus, so there only whole phrases count.
_CLOSED_BY_NOTE = re.compile(
    r"\b(?:access (?:is )?(?:restricted|limited)|(?:restricted|closed|limited) access"
    r"|restricted to (?:\w+ ){0,4}(?:users|campus|staff|students|members|subscribers)"
    r"|(?:is|under) embargo|embargo(?:ed)? (?:until|till|ends))",
    re.IGNORECASE,
)
_CLOSED_BY_RIGHTS = re.compile(
    rf"\b(?:restricted|embargo|campus|subscri|log ?in\b)|{_CLOSED_BY_NOTE.pattern}", re.IGNORECASE
)


@dataclass(frozen=True, slots=True)
class Defaults:
    """What all records of a site share, unless they say otherwise."""

    access: Access | None = None
    rights: str = ""  # a URI
    data_provider: str = ""
    provider: str = ""
    link: str = ""  # with "{id}" in it


def combined(resource: Resource, more: Resource) -> Resource:
    """A resource with another's values after its own. Where only one fits, its own stays."""
    if resource is NOTHING or more is NOTHING:
        return more if resource is NOTHING else resource
    changes: dict[str, Any] = {}
    for name in _FIELDS:
        if extra := getattr(more, name):
            own = getattr(resource, name)
            changes[name] = own + extra if isinstance(own, tuple) else own or extra
    return replace(resource, **changes) if changes else resource


def new_in(added: Resource, resource: Resource) -> Resource:
    """Those added values that a resource does not have yet, and has room for."""
    found: dict[str, Any] = {}
    for name in _FIELDS:
        if extra := getattr(added, name):
            if isinstance(own := getattr(resource, name), tuple):
                found[name] = tuple(each for each in extra if each not in own)
            elif not own:
                found[name] = extra
    if resource.access and added.access:  # or the record would name two levels
        found["rights"] = tuple(x for x in found.get("rights", ()) if x.kind != RightsKind.ACCESS)
    return Resource(**found)


def defaults_for(resource: Resource, defaults: Defaults, record_id: str) -> Resource:
    """The defaults for what a resource says nothing about.

    Words that no rule understands count: "Campus only" is never overruled by "open access", nor
    "All rights reserved" by a licence.
    """
    said = {each.kind for each in resource.rights}
    found: dict[str, Any] = {}
    is_said = resource.access or resource.embargo_end or RightsKind.ACCESS in said
    if not is_said and not (defaults.access is Access.OPEN and _sounds_closed(resource)):
        found["access"] = defaults.access
    if defaults.rights and said.isdisjoint(_TERMS_OF_USE):
        is_licence = "creativecommons" in standard_uri(defaults.rights)
        kind = RightsKind.LICENCE if is_licence else RightsKind.STATEMENT
        found["rights"] = (Rights(kind=kind, uri=defaults.rights),)
    if not resource.holding_institution:
        found["holding_institution"] = defaults.data_provider
    if not resource.provider:
        found["provider"] = defaults.provider
    if defaults.link and not given_page(resource):
        encoded = quote(record_id, safe="/:", errors="replace")
        found["links"] = (Link(defaults.link.replace("{id}", encoded)),)
    return Resource(**found)


def _sounds_closed(resource: Resource) -> bool:
    """Whether a statement or a note speaks, in English, of a restriction or an embargo."""
    notes = " ".join([each.value for each in resource.descriptions]).lower()
    if (
        "access" in notes or "restricted" in notes or "embargo" in notes
    ) and _CLOSED_BY_NOTE.search(notes):
        return True
    return any(_CLOSED_BY_RIGHTS.search(each.value) for each in resource.rights)
