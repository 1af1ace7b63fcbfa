"""From one unit of a finding aid, in EAD 2002 or EAD3, to a ``Resource``.

A unit is the collection (``archdesc``) or a component. It is stored without its own components,
and with what it inherits::

    <unit identifier="MS-7/ref12">
      <c>...</c>
      <above identifier="MS-7/ref3">the parent's did and its conditions of access and use</above>
      <above identifier="MS-7">the same of each higher level</above>
    </unit>

The collection's unit has the finding aid's header in place of ``above``.
"""

import re
from collections.abc import Iterator
from copy import deepcopy

from . import resource as r
from .elements import Element, find, name_of, unique, value_of
from .vocabularies.dates import iso_date
from .vocabularies.identifiers import identifier_of
from .vocabularies.relators import is_creator_role, role_of
from .vocabularies.types import type_of

INHERITED = ("did", "accessrestrict", "userestrict")
"""The elements of a unit that bear on those below it."""

_NAMES = {
    "persname": (r.AgentKind.PERSON, r.SubjectKind.PERSON),
    "famname": (r.AgentKind.UNKNOWN, r.SubjectKind.PERSON),
    "corpname": (r.AgentKind.ORGANISATION, r.SubjectKind.ORGANISATION),
    "name": (r.AgentKind.UNKNOWN, r.SubjectKind.TOPIC),
}
_SUBJECTS = {
    **{name: kinds[1] for name, kinds in _NAMES.items()},
    **dict.fromkeys(("subject", "occupation", "function"), r.SubjectKind.TOPIC),
    "geogname": r.SubjectKind.PLACE,
    "genreform": r.SubjectKind.FORM,
    "title": r.SubjectKind.TITLE,
}
# Each note and its label. Those on acquisition, appraisal, processing and shelving are the
# archive's housekeeping, and are not read.
_NOTES = {
    "bioghist": "biographical or historical",
    "custodhist": "history",
    "arrangement": "arrangement",
    "phystech": "physical characteristics",
    "prefercite": "preferred citation",
    **dict.fromkeys(("odd", "note", "did/note", "did/didnote", "did/materialspec"), ""),
}
_RELATIONS = {
    "relatedmaterial": r.RelationKind.RELATED,
    "separatedmaterial": r.RelationKind.RELATED,
    "altformavail": r.RelationKind.HAS_FORMAT,
    "originalsloc": r.RelationKind.SOURCE,
}
_RIGHTS = {"accessrestrict": r.RightsKind.ACCESS, "userestrict": r.RightsKind.STATEMENT}
_INLINE = frozenset(
    (*_SUBJECTS, "abbr", "date", "emph", "expan", "extref", "foreign", "num", "quote", "ref")
) | {"unitdate", "withheld"}
_NOT_TEXT = frozenset(("head", "address", "descriptivenote"))
_DONORS = ("donor", "source")  # the second is ArchivesSpace's word
_RELATOR_CODE = re.compile(r"\(([a-z]{3})\)$")  # the Archivists' Toolkit writes "Donor (dnr)"


def is_internal(element: Element) -> bool:
    """Whether an element itself is marked as for staff only."""
    return value_of(element, "audience").lower() == "internal"


def without_internal(element: Element) -> Element:
    """A copy without what is for staff only. The text that follows such an element stays."""
    copy = deepcopy(element)
    # Listed first: lxml's iterator ends early if the element that it has in view is removed.
    for each in list(filter(is_internal, copy.iterdescendants("*"))):
        each.clear(keep_tail=True)
        each.tag = "withheld"
    return copy


def read(stored: Element) -> r.Resource:
    """Describe a unit by what is public of it."""
    stored = without_internal(stored)
    unit, above = stored[0], find(stored, "above")
    parts = [unit, *unit.iterdescendants("{*}descgrp")]
    title = title_of(unit)
    is_group = value_of(unit, "level") not in ("item", "") or not above
    levels = (unit, *above)
    return r.Resource(
        titles=(r.Title(title),) if title else (),
        agents=unique(_agents(parts)),
        dates=unique(_dates(unit)),
        identifiers=unique(_identifiers(stored)),
        links=unique(_links(stored)),
        relations=unique((*_ancestors(above), *_relations(parts))),
        subjects=unique(_subjects(parts)),
        descriptions=unique(_descriptions(parts)),
        types=(type_of("Collection"),) if is_group else (),
        rights=unique(_rights(parts, above)),
        languages=next(filter(None, map(_languages, levels)), ()),
        extents=tuple(map(r.Text, unique(_extents(unit)))),
        holding_institution=next(filter(None, map(_repository, levels)), ""),
        shelf_locators=unique([containers_of(unit)]),
        is_collection=is_group,
    )


def title_of(unit: Element) -> str:
    """A unit's title. One that has none is known by its dates or its number."""
    dates = (date.value for date in _dates(unit))
    return _text_at(unit, "did/unittitle") or next(dates, "") or _text_at(unit, "did/unitid")


def containers_of(unit: Element) -> str:
    """Where a unit is kept, as in "Box 1, Folder 3"."""
    return ", ".join(
        f"{value_of(each, 'type') or value_of(each, 'localtype')} {number}".strip()
        for each in find(unit, "did/container")
        if (number := _text(each))
    )


def _text(element: Element) -> str:
    """The words in an element on one line, without its heading."""

    def pieces(parent: Element) -> Iterator[str]:
        yield parent.text or ""
        for child in parent:
            if isinstance(child.tag, str) and (name := name_of(child)) not in _NOT_TEXT:
                is_inline = name in _INLINE and name_of(parent) not in ("chronitem", "physdesc")
                gap = "" if is_inline else " "
                yield from (gap, *pieces(child), gap)
            yield child.tail or ""

    return " ".join("".join(pieces(element)).split())


def _text_at(element: Element, path: str) -> str:
    return next(filter(None, map(_text, find(element, path))), "")


def _heading(element: Element) -> str:
    """A name or a subject. EAD3 gives it in parts."""
    joint = {"persname": ", ", "famname": ", ", "corpname": ". "}.get(name_of(element), "--")
    parts = [text for each in find(element, "part") if (text := _text(each))]
    leading = (part.removesuffix(joint.strip()) for part in parts[:-1])
    return joint.join((*leading, *parts[-1:])) or _text(element)


def _authority(element: Element) -> str:
    uri = value_of(element, "authfilenumber") or value_of(element, "identifier")
    return uri if uri.startswith(("http://", "https://")) else ""


def _roles(element: Element) -> tuple[r.Role, ...]:
    term = value_of(element, "role") or value_of(element, "relator")
    code = _RELATOR_CODE.search(term)
    return (role_of(code[1] if code else term),) if term else ()


def _agent(element: Element, is_creator: bool) -> r.Agent | None:
    kind = _NAMES[name_of(element)][0] if name_of(element) in _NAMES else r.AgentKind.UNKNOWN
    identifiers = tuple(map(identifier_of, filter(None, [_authority(element)])))
    name = _heading(element)
    return r.Agent(name, is_creator, kind, _roles(element), identifiers) if name else None


def _access_points(parts: list[Element]) -> Iterator[Element]:
    for part in parts:
        for outer in find(part, "controlaccess"):
            for group in outer.iter("{*}controlaccess"):
                yield from (each for each in group.findall("*") if name_of(each) in _SUBJECTS)


def _is_agent(access_point: Element) -> bool:
    """A name with a role did something. One without is what the unit is about."""
    roles = _roles(access_point) if name_of(access_point) in _NAMES else ()
    return any(role.term.lower() not in ("subject", "depicted") for role in roles)


def _is_donor(name: Element) -> bool:
    """Who gave the papers is part of their acquisition, which is not read."""
    return any(role.term.lower() in _DONORS for role in _roles(name))


def _agents(parts: list[Element]) -> Iterator[r.Agent | None]:
    named = set()
    for origination in find(parts[0], "did/origination"):
        label = value_of(origination, "label").lower().strip(": ")
        names = [each for each in origination.findall("*") if name_of(each) in _NAMES]
        for each in names or [origination]:
            named.add(_heading(each))
            if label not in _DONORS and not _is_donor(each):
                yield _agent(each, is_creator=label != "subject")
    for each in filter(_is_agent, _access_points(parts)):
        if _heading(each) not in named and not _is_donor(each):
            yield _agent(each, any(map(is_creator_role, _roles(each))))


def _subjects(parts: list[Element]) -> Iterator[r.Subject]:
    for each in _access_points(parts):
        if (heading := _heading(each)) and not _is_agent(each):
            scheme = value_of(each, "source").lower()
            scheme = scheme if scheme.isalnum() else ""
            yield r.Subject(heading, _SUBJECTS[name_of(each)], scheme, _authority(each))


def _dates(unit: Element) -> Iterator[r.Date]:
    """The dates of the whole, then those of its bulk."""
    found = []
    for date in (*find(unit, "did/unitdate"), *find(unit, "did/unittitle/unitdate")):
        normal = value_of(date, "normal")
        found.append((date, _text(date) or normal, "/".join(unique(normal.split("/")))))
    for date in find(unit, "did/unitdatestructured") if not found else ():
        for span in date.iter("{*}datesingle", "{*}daterange"):
            ends = span.findall("*") if name_of(span) == "daterange" else [span]
            written = "-".join(_text(end) or value_of(end, "standarddate") for end in ends)
            found.append((date, written, "/".join(value_of(x, "standarddate") for x in ends)))
    for wants_bulk in (False, True):
        for date, written, normal in found:
            is_bulk = "bulk" in (value_of(date, "type"), value_of(date, "unitdatetype"))
            if written and is_bulk == wants_bulk:
                label = "bulk " if is_bulk and "bulk" not in written.lower() else ""
                kind = r.DateKind.OTHER if is_bulk else r.DateKind.CREATED
                yield r.Date(label + written, kind, iso_date(normal) or iso_date(written))


def _identifiers(stored: Element) -> Iterator[r.Identifier]:
    for each in find(stored[0], "did/unitid"):
        if (text := _text(each)) and value_of(each, "type") != "aspace_uri":
            found = identifier_of(text)
            yield found if found.scheme else r.Identifier(text, "local")
    yield r.Identifier(value_of(stored, "identifier"), "local")  # as its components name it


def _links(stored: Element) -> Iterator[r.Link]:
    for each in (*find(stored, "eadheader/eadid"), *find(stored, "control/recordid")):
        if (url := value_of(each, "url") or value_of(each, "instanceurl")).startswith("http"):
            yield r.Link(url)
    for each in stored[0].iter("{*}dao", "{*}daoloc"):
        about = " ".join(value for key, value in each.items() if not key.endswith("href")).lower()
        if (url := value_of(each, "href")).startswith("http"):
            yield r.Link(url, r.LinkKind.THUMBNAIL if "thumb" in about else r.LinkKind.FILE)


def _ancestors(above: list[Element]) -> Iterator[r.Relation]:
    """The parent, and the collection."""
    for level in (*above[:1], *above[-1:]):
        identifiers = (r.Identifier(value_of(level, "identifier"), "local"),)
        title = title_of(level)
        yield r.Relation(title, r.RelationKind.IS_PART_OF, identifiers, title=title)


def _texts(parts: list[Element], path: str) -> list[str]:
    return [text for part in parts for each in find(part, path) if (text := _text(each))]


def _relations(parts: list[Element]) -> Iterator[r.Relation]:
    for name, kind in _RELATIONS.items():
        yield from (r.Relation(text, kind) for text in _texts(parts, name))


def _descriptions(parts: list[Element]) -> Iterator[r.Description]:
    for text in (*_texts(parts, "did/abstract"), *_texts(parts, "scopecontent")):
        yield r.Description(text, r.DescriptionKind.ABSTRACT)
    for path, label in _NOTES.items():
        for text in _texts(parts, path):
            yield r.Description(text, r.DescriptionKind.NOTE, label=label)


def _rights(parts: list[Element], above: list[Element]) -> Iterator[r.Rights]:
    """The conditions of the nearest level that states some."""
    for name, kind in _RIGHTS.items():
        stated = (_texts(level, name) for level in (parts, *([each] for each in above)))
        yield from (r.Rights(text, kind) for text in next(filter(None, stated), []))


def _languages(level: Element) -> tuple[str, ...]:
    languages = (x for each in find(level, "did/langmaterial") for x in each.iter("{*}language"))
    return unique(value_of(each, "langcode") or _text(each) for each in languages)


def _extents(unit: Element) -> Iterator[str]:
    for each in find(unit, "did/physdesc"):
        yield _text(each)
    for did in find(unit, "did"):
        yield from map(_text, did.iter("{*}physdescstructured"))


def _repository(level: Element) -> str:
    names = (*find(level, "did/repository/corpname"), *find(level, "did/repository"))
    return next(filter(None, map(_heading, names)), "")
