"""A MARC 21 record as ``oai_dc``, after the Library of Congress's crosswalk to Dublin Core.

Every imported record goes through here. So this reads only the fields that the crosswalk names,
each as one text, and makes a ``Resource`` of them only if a site has values to add.
MARC21slim2OAIDC.xsl states the same in XSLT, and a test holds the two equal.
"""

from collections import defaultdict

from .. import resource as r
from ..additions import combined
from ..dublin_core.write import write, write_texts
from ..vocabularies.identifiers import uri_of
from .marcxml import Marc, valid_leader
from .read import element_order
from .reading import agents, notes, publication, subjects
from .reading.authority import AUTHORITY_GROUPS, HOLDINGS_GROUPS, authority, holdings
from .reading.fields import Record, tidy
from .reading.groups import BRIEF_GROUPS
from .reading.identifiers import is_own, standard_number
from .reading.relations import kind_and_codes
from .reading.titles import whole_title
from .reading.types import general_types, languages

_Values = list[tuple[str, str]]
"""Texts in the order in which they are served, each after its element or a key of ``_ELEMENTS``."""

# The values that a Resource tells apart from others of their element.
_ELEMENTS = {
    "alternative": "title",
    "work": "relation",
    "other_date": "date",
    "media_type": "format",
    "link": "identifier",
}


def to_oai_dc(marc: Marc, more: r.Resource | None = None) -> bytes:
    """Write a record of any kind, however malformed its fields are, and ``more`` after its own."""
    leader = valid_leader(marc.get("leader"))
    if leader[6] == "z":
        resource = authority(Record(marc, leader, AUTHORITY_GROUPS))
    elif leader[6] in "uvxy":
        record = Record(marc, leader, HOLDINGS_GROUPS)
        own, related = _addresses(record)
        links = tuple(r.Link(url) for name, url in own if name == "link")
        resource = holdings(record, links, [r.Relation(url) for _, url in related])
    else:
        values = _bibliographic(Record(marc, leader, BRIEF_GROUPS))
        if not more:
            return write_texts(values, _ELEMENTS)
        resource = _as_resource(values)
    return write(combined(resource, more) if more else resource)


def _bibliographic(record: Record) -> _Values:
    groups, values = record.groups, _titles(record)
    add = values.append
    for field in groups["main_name"] + groups["added_name"]:
        if not field.first("a"):
            continue
        if agents.is_work(field):
            add(("work", field.phrase(kind_and_codes(field)[1])))
        else:
            is_creator = agents.is_creator(field, agents.roles_in(field, record))
            add(("creator" if is_creator else "contributor", agents.name_in(field)))
    for field in groups["heading"]:
        if field.first("a"):
            add(("subject", field.heading(subjects.HEADING_CODES)))
    for field in groups["term"]:
        for text in field.all("a"):
            add(("subject", tidy(text)))
    for field in groups["note"]:
        add(("description", notes.note_in(field)))
    for field in groups["imprint"]:
        if publication.names_publisher(field) and field.first("b"):
            add(("publisher", field.phrase("ab")))
    main_dates, other_dates, _ = publication.imprint_dates(record)
    for text, date_kind in main_dates or other_dates:
        add(("date" if date_kind is r.DateKind.ISSUED else "other_date", text))
    for text in general_types(record):
        add(("type", text))
    for text in record.texts("genre", "a"):
        add(("type", tidy(text)))
    for field in groups["extent"]:
        if field.first("a"):
            add(("format", field.sentence("abcef")))
    own_addresses, related_addresses = _addresses(record)
    values += own_addresses
    for field in groups["number"]:
        for text in field.all("a"):
            number = standard_number(field, text)
            add(("identifier", uri_of(number) if number else text))
    relations = []
    for field in groups["relation"]:
        kind, codes = kind_and_codes(field)
        if kind is r.RelationKind.SOURCE:
            add(("source", field.phrase(codes)))
        else:
            relations.append(("relation", field.phrase(codes)))
    for text in languages(record):
        add(("language", text))
    values += relations + related_addresses
    for field in groups["coverage"]:
        if field.first("a"):
            add(("coverage", field.heading(subjects.COVERAGE_CODES, subjects.dividers_in(field))))
    for field in groups["rights"]:
        add(("rights", field.sentence(notes.STATEMENT_CODES)))
    return values


def _titles(record: Record) -> _Values:
    """The titles, with a main one first."""
    values = []
    for field in record.groups["title"]:
        if text := whole_title(field):
            values.append(("title" if field.tag == "245" else "alternative", text))
    if values and values[0][0] != "title":
        values.sort(key=lambda value: value[0] != "title")
    return values


def _addresses(record: Record) -> tuple[_Values, _Values]:
    """From 856: the resource's own addresses and media types, and the addresses of others."""
    own, related = [], []
    for field in record.groups["link"]:
        if not is_own(field):
            related += [("relation", url) for url in field.all("u")]
            continue
        for code, text in field.subfields:
            if code in "qu":
                own.append(("media_type" if code == "q" else "link", text))
    return own, related


def _as_resource(values: _Values) -> r.Resource:
    """A resource that is written as just these values."""
    texts = defaultdict(list)
    titles, people, dates, relations = [], [], [], []
    names, addresses = list[str](), list[str]()
    for name, text in values:
        texts[name].append(text)
        match name:
            case "title" | "alternative":
                kind = r.TitleKind.MAIN if name == "title" else r.TitleKind.ALTERNATIVE
                titles.append(r.Title(text, kind))
            case "creator" | "contributor":
                people.append(r.Agent(text, name == "creator"))
                names.append(name)
            case "work" if text:
                relations.append(r.Relation(text))
                names.append("relation")
            case "date" | "other_date":
                event = r.DateKind.ISSUED if name == "date" else r.DateKind.OTHER
                dates.append(r.Date(text, event))
            case "link" | "media_type":
                addresses.append("identifier" if name == "link" else name)
    relations += map(r.Relation, texts["relation"])
    relations += [r.Relation(text, r.RelationKind.SOURCE) for text in texts["source"]]
    places = [r.Subject(text, r.SubjectKind.PLACE) for text in texts["coverage"]]
    return r.Resource(
        titles=tuple(titles),
        agents=tuple(people),
        dates=tuple(dates),
        identifiers=tuple(map(r.Identifier, texts["identifier"])),
        links=tuple(map(r.Link, texts["link"])),
        relations=tuple(relations),
        subjects=(*map(r.Subject, texts["subject"]), *places),
        descriptions=tuple(map(r.Description, texts["description"])),
        types=tuple(map(r.ResourceType, texts["type"])),
        rights=tuple(map(r.Rights, texts["rights"])),
        publishers=tuple(map(r.Publisher, texts["publisher"])),
        languages=tuple(texts["language"]),
        extents=tuple(map(r.Text, texts["format"])),
        media_types=tuple(texts["media_type"]),
        element_order=element_order(names, addresses),
    )
