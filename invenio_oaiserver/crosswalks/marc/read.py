"""A MARC 21 record as a ``Resource``, after the Library of Congress's mappings to MODS and DC."""

from dataclasses import replace
from typing import Any

from ..resource import RecordInfo, Resource, Text
from .marcxml import Marc, valid_leader
from .reading import notes, publication
from .reading.agents import agent, is_work
from .reading.authority import AUTHORITY_GROUPS, HOLDINGS_GROUPS, authority, holdings
from .reading.fields import Record, spaced, tidy
from .reading.groups import GROUPS
from .reading.identifiers import identifiers, is_own, links
from .reading.relations import container, related_links, relation
from .reading.subjects import subjects
from .reading.titles import titles
from .reading.types import languages, types

_ISSUANCE = {"b": "serial", "s": "serial", "i": "integrating resource"}


def read(marc: Marc) -> Resource:
    """Read a bibliographic, authority or holdings record, however malformed its fields are."""
    leader = valid_leader(marc.get("leader"))
    if leader[6] == "z":
        record = Record(marc, leader, AUTHORITY_GROUPS)
        resource = authority(record)
    elif leader[6] in "uvxy":
        record = Record(marc, leader, HOLDINGS_GROUPS)
        resource = holdings(record, links(record), related_links(record))
    else:
        return _bibliographic(Record(marc, leader, GROUPS))
    return replace(resource, **_location_and_origin(record))


def element_order(names: list[str], addresses: list[str]) -> tuple[str, ...]:
    """The order of Dublin Core's elements, given those of the names and of the parts of 856."""
    return (
        *("title", *names, "subject", "description", "publisher", "date", "type", "format"),
        *(*addresses, "identifier", "source", "language", "relation", "coverage", "rights"),
    )


def _bibliographic(record: Record) -> Resource:
    groups, material, level = record.groups, record.leader[6], record.leader[7]
    agents, relations, names = [], [], []
    for field in groups["main_name"] + groups["added_name"]:
        if not field.first("a"):
            continue
        if is_work(field):
            relations.append(relation(field))
            names.append("relation")
        else:
            agents.append(agent(field, record))
            names.append("creator" if agents[-1].is_creator else "contributor")
    relations += [*map(relation, groups["relation"]), *related_links(record)]
    media_types, addresses = [], []
    for field in filter(is_own, groups["link"]):
        for code, text in field.subfields:
            if code == "q":
                media_types.append(text)
                addresses.append("media_type")
            elif code == "u":
                addresses.append("identifier")
    dates, year = publication.dates(record)
    access, embargo_end = notes.access(record)
    extents = [each for each in groups["extent"] if each.tag == "300" and each.first("a")]
    media = [each.phrase("abcef") for each in groups["extent"] if each.tag == "340"]
    forms = [*map(tidy, record.texts("form", "a")), *media]
    return Resource(
        titles=titles(record),
        agents=tuple([each for each in agents if each.name]),
        dates=dates,
        publication_year=year,
        identifiers=identifiers(record),
        links=links(record),
        relations=tuple([each for each in relations if each.value or each.identifiers]),
        subjects=subjects(record),
        descriptions=notes.descriptions(record),
        types=types(record),
        rights=notes.rights(record),
        access=access,
        embargo_end=embargo_end,
        publishers=publication.publishers(record),
        languages=languages(record),
        extents=tuple([Text(each.sentence("abcef")) for each in extents]),
        media_types=tuple(media_types),
        # An edition's closing full stop is mostly that of an abbreviation, as in "8. uppl."
        version=groups["edition"][0].sentence("ab").rstrip(" /=,") if groups["edition"] else "",
        container=container(record),
        funding=notes.funding(record),
        forms=tuple([Text(text) for text in forms if text]),
        is_manuscript=material in "dft",
        is_collection=level == "c",
        issuance=_ISSUANCE.get(level, "monographic"),
        frequency=groups["frequency"][0].phrase("ab") if groups["frequency"] else "",
        element_order=element_order(names, addresses),
        **_location_and_origin(record),
    )


def _location_and_origin(record: Record) -> dict[str, Any]:
    """The fields of a ``Resource`` that every kind of record gives in the same way."""
    places = [field for field in record.groups["holdings"] if field.tag == "852"]
    number, source, changed = (spaced(record.control.get(tag, "")) for tag in ("001", "003", "005"))
    agency = next(iter(record.texts("agency", "a")), "")
    return {
        "holding_institution": next(filter(None, [each.sentence("abc") for each in places]), ""),
        "shelf_locators": tuple(filter(None, [each.sentence("hijklm") for each in places])),
        "record_info": RecordInfo(number, source, agency, changed),
    }
