"""A MARC 21 record as a ``Resource``, after the Library of Congress's mappings to MODS and DC.

MARC21slim2OAIDC.xsl states the brief reading again in XSLT, and a test holds the two equal.
"""

from dataclasses import replace

from ..resource import RecordInfo, Resource, Text
from .marcxml import Marc, valid_leader
from .reading import notes, publication
from .reading.agents import agent
from .reading.authority import AUTHORITY_GROUPS, HOLDINGS_GROUPS, authority, holdings
from .reading.fields import Record, by_tag, spaced, tidy
from .reading.identifiers import identifiers, is_own, links
from .reading.relations import container, related_links, relation
from .reading.subjects import subjects
from .reading.titles import titles
from .reading.types import languages, types

_BRIEF_GROUPS = by_tag(
    control="008",
    number="020 022 024",
    language="041",
    term="050 060 080 082 653",
    main_name="100 110 111",
    title="245 246",
    imprint="260 264",
    extent="300 340",
    note="500 501 502 504 505 507 508 510 511 513 514 515 516 518 520 521 524 525 526 532 533 535"
    " 536 538 541 544 545 546 547 550 552 555 556 561 562 563 565 567 580 581 583 584 585 586 588"
    " 590",
    rights="506 540 542",
    heading="600 610 611 630 647 650",
    coverage="522 648 651 662 751 752",
    genre="655",
    added_name="700 710 711 720",
    relation="440 490 530 534 760 762 765 767 770 772 773 774 775 776 777 780 785 786 787 830",
    link="856",
)
_GROUPS = _BRIEF_GROUPS | by_tag(
    control="001 003 005",
    other_number="010 028 035 037 088",
    agency="040",
    coded_date="046",
    term="084 086",
    other_title="130 210 222 240 242 247 730 740",
    edition="250",
    note="254 255 351 362 503 512 517 523 527 537 543 570 582",
    frequency="310",
    content_type="336",
    form="337 338",
    relation="800 810 811",
    holdings="852",
)
_ISSUANCE = {"b": "serial", "s": "serial", "i": "integrating resource"}
_AFTER_NAMES = ("subject", "description", "publisher", "date", "type", "format")
_AFTER_LINKS = ("identifier", "source", "language", "relation", "coverage", "rights")


def read(marc: Marc, *, brief: bool = False) -> Resource:
    """Read a bibliographic, authority or holdings record, however malformed its fields are.

    A ``brief`` reading is for ``oai_dc``, and is several times as fast. It has only the fields that
    the crosswalk to unqualified Dublin Core names, each as one text.
    """
    leader = valid_leader(marc.get("leader"))
    if leader[6] == "z":
        record = Record(marc, leader, AUTHORITY_GROUPS, brief=brief)
        resource = authority(record)
    elif leader[6] in "uvxy":
        record = Record(marc, leader, HOLDINGS_GROUPS, brief=brief)
        resource = holdings(record)
    else:
        record = Record(marc, leader, _BRIEF_GROUPS if brief else _GROUPS, brief=brief)
        resource = _bibliographic(record)
        if not brief:
            resource = _with_details(resource, record)
    return resource if brief else _with_location_and_origin(resource, record)


def _bibliographic(record: Record) -> Resource:
    groups, brief = record.groups, record.brief
    agents, relations, order = [], [], ["title"]
    for field in groups["main_name"] + groups["added_name"]:
        if not field.first("a"):
            continue
        if field.tag[0] == "7" and field.first("t"):
            relations.append(relation(field, brief=brief))
            order.append("relation")
        else:
            agents.append(agent(field, record))
            order.append("creator" if agents[-1].is_creator else "contributor")
    relations += [relation(field, brief=brief) for field in groups["relation"]]
    relations += related_links(record)
    order += _AFTER_NAMES
    media_types = []
    for field in filter(is_own, groups["link"]):
        for code, text in field.subfields:
            if code == "q":
                media_types.append(text)
                order.append("media_type")
            elif code == "u":
                order.append("identifier")
    dates, year = publication.dates(record)
    extents = [each for each in groups["extent"] if brief or each.tag == "300"]
    return Resource(
        titles=titles(record),
        agents=tuple(agents),
        dates=dates,
        publication_year=year,
        identifiers=identifiers(record),
        links=links(record),
        relations=tuple(relations),
        subjects=subjects(record),
        descriptions=notes.descriptions(record),
        types=types(record),
        rights=notes.rights(record),
        publishers=publication.publishers(record),
        languages=languages(record),
        extents=tuple([Text(each.sentence("abcef")) for each in extents if each.first("a")]),
        media_types=tuple(media_types),
        element_order=(*order, *_AFTER_LINKS),
    )


def _with_details(resource: Resource, record: Record) -> Resource:
    material, level = record.leader[6], record.leader[7]
    access, embargo_end = notes.access(record)
    # An edition's closing full stop is mostly that of an abbreviation, as in "8. uppl."
    editions = (each.sentence("ab").rstrip(" /=,") for each in record.groups["edition"])
    media = [each.phrase("abcef") for each in record.groups["extent"] if each.tag == "340"]
    return replace(
        resource,
        agents=tuple(each for each in resource.agents if each.name),
        relations=tuple(each for each in resource.relations if each.value or each.identifiers),
        access=access,
        embargo_end=embargo_end,
        version=next(editions, ""),
        container=container(record),
        funding=notes.funding(record),
        forms=tuple(Text(text) for text in (*map(tidy, record.texts("form", "a")), *media) if text),
        is_manuscript=material in "dft",
        is_collection=level == "c",
        issuance=_ISSUANCE.get(level, "monographic"),
        frequency=next((each.phrase("ab") for each in record.groups["frequency"]), ""),
    )


def _with_location_and_origin(resource: Resource, record: Record) -> Resource:
    places = [field for field in record.groups["holdings"] if field.tag == "852"]
    number, source, changed = (spaced(record.control.get(tag, "")) for tag in ("001", "003", "005"))
    agency = next(iter(record.texts("agency", "a")), "")
    return replace(
        resource,
        holding_institution=next(filter(None, (each.sentence("abc") for each in places)), ""),
        shelf_locators=tuple(filter(None, (each.sentence("hijklm") for each in places))),
        record_info=RecordInfo(number, source, agency, changed),
    )
