"""Europeana's rules for EDM: its schema, its Schematron, and the lowest publishing tiers."""

from functools import partial

from lxml import etree

from ...crosswalks.content_models.prefixes import NAMESPACES, prefixed
from ...crosswalks.content_models.structure import conforms_to
from ...crosswalks.edm.schema import ACCEPTED_RIGHTS, EDM_SCHEMA, EDM_TYPES
from . import common
from .common import column, columns, default, own_column
from .conditions import absent, all_of, exactly_one, fields, it_has, present, some, when, within
from .europeana_tiers import (
    content_tier_limit,
    enabling_elements,
    metadata_tier,
    rights_of,
    tagged_share,
)
from .paths import elements, values
from .profile import EndpointRule, Profile, RecordRule

_SOURCE = "Europeana's Schematron for EDM, in metis-schema 13"
_HARVESTER = "Europeana's harvester, in metis-framework"
_blocking = partial(RecordRule, "blocking", source=_SOURCE)
_advice = partial(RecordRule, "advice", source="Europeana Publishing Guide, on the tiers")

_CHO, _AGGREGATION = "edm:ProvidedCHO", "ore:Aggregation"
_TELL = "The server's mapping to this format is at fault; tell whoever runs it."
_EMPTY = ".//*[@rdf:resource='' or @rdf:about='' or @xml:lang='']"


def _rights_refused(record: etree._Element) -> str:
    uris = values(record, "*/edm:rights")
    return it_has([uri for uri in uris if not ACCEPTED_RIGHTS(rights_of(record, uri))])


def _misused_attribute(record: etree._Element) -> str:
    for path, fault in (
        (_EMPTY, "an empty attribute"),
        (".//*[@rdf:resource and text()]", "both a link and text"),
    ):
        for element in elements(record, path):
            return f"{prefixed(element.tag)} has {fault}"
    return ""


def _few_languages(record: etree._Element) -> str:
    share = tagged_share(record)
    return f"it has {share:.0%}" if share < 0.25 else ""


_RULES = (
    *common.harvest_rules(_HARVESTER, "the format edm", common.extra_format("edm")),
    EndpointRule(
        "blocking",
        "get-record",
        "ListIdentifiers and GetRecord give the records. Europeana harvests with these two.",
        lambda endpoint: endpoint.get_record_fault,
        advice="Pass this report to whoever runs the server.",
        source=_HARVESTER,
    ),
    common.protocol("advice", common.OAI_PMH),
    _blocking(
        "schema",
        "A record is valid by Europeana's schema.",
        conforms_to(EDM_SCHEMA),
        advice="Correct any other fault of the record first. If this stays, tell whoever runs "
        "the server.",
        source="Europeana's EDM.xsd, in metis-schema 13",
    ),
    _blocking(
        "one-object",
        "A record has one edm:ProvidedCHO, and one ore:Aggregation that refers to it.",
        all_of(
            exactly_one(_CHO),
            exactly_one(_AGGREGATION),
            fields({"edm:aggregatedCHO": f"{_AGGREGATION}/edm:aggregatedCHO"}),
        ),
        advice=_TELL,
    ),
    _blocking(
        "title",
        "An object has a title or a description.",
        within(_CHO, present("dc:title | dc:description")),
        advice="Add a title. For an untitled object, describe it in a few words.",
        option=own_column("title"),
    ),
    _blocking(
        "subject",
        "An object has a subject, a type, a place or a period.",
        within(_CHO, present("dc:subject | dc:type | dcterms:spatial | dcterms:temporal")),
        advice="Say what kind of object it is, or what it is about.",
        option=column("type"),
    ),
    _blocking(
        "type",
        "An object has one edm:type: TEXT, IMAGE, SOUND, VIDEO or 3D.",
        within(_CHO, all_of(exactly_one("edm:type"), some("edm:type", EDM_TYPES))),
        advice="Say which of the five the digital object is.",
        option=f"{column('type')}, with Text, Image, Sound or MovingImage",
    ),
    _blocking(
        "language",
        "A text has its language.",
        within(f"{_CHO}[edm:type='TEXT']", present("dc:language")),
        advice="Add the language of the text, as a code such as eng.",
        option=column("language"),
    ),
    _blocking(
        "data-provider",
        "A record names the institution that holds the object.",
        within(_AGGREGATION, present("edm:dataProvider")),
        advice="Add your institution's name.",
        option=default("dataProvider", "Town Museum"),
    ),
    _blocking(
        "provider",
        "A record names the aggregator that passes it on to Europeana.",
        within(_AGGREGATION, present("edm:provider")),
        advice="Add the name that your national or thematic aggregator gives you.",
        option=default("provider", "Name of the aggregator"),
    ),
    _blocking(
        "link",
        "A record links to the object's page (edm:isShownAt) or its file (edm:isShownBy).",
        within(_AGGREGATION, present("(edm:isShownAt | edm:isShownBy)/@rdf:resource")),
        advice="Add the address of the page, and of the file if there is one.",
        option=common.LINK_OPTION,
    ),
    _blocking(
        "rights",
        "A record has one rights statement, and each one in it is on Europeana's list.",
        all_of(
            within(
                _AGGREGATION, all_of(exactly_one("edm:rights"), present("edm:rights/@rdf:resource"))
            ),
            _rights_refused,
        ),
        advice="Use a Creative Commons licence or tool, or InC, InC-EDU, InC-OW-EU, NoC-NC, "
        "NoC-OKLR or CNE of rightsstatements.org. The address starts with http:// and ends with /.",
        option=f"{own_column('rights')}, or "
        f"{default('rights', 'http://creativecommons.org/publicdomain/mark/1.0/')}",
    ),
    _blocking(
        "attributes",
        "No link or language is empty, and no element has both a link and text.",
        _misused_attribute,
        advice=_TELL,
    ),
    _advice(
        "language-tags",
        "For metadata tier A, the stated minimum, 25% of the text fields say their language.",
        _few_languages,
        advice="Say in which language the titles, descriptions and subjects are written.",
        option="import with --map 'HEADING=title[en]', and the like",
    ),
    _advice(
        "enabling-elements",
        "For metadata tier A, an object has a date, a type or format, an agent or a place.",
        lambda record: "" if enabling_elements(record) else "it has none",
        advice="Add one. Tiers B and C need three and four such fields, of at least two kinds.",
        option=columns("created", "type", "creator", "spatial"),
    ),
    _advice(
        "image-file",
        "For content tier 1, an image links to its file, from which the thumbnail is made.",
        when(
            f"{_CHO}[edm:type='IMAGE']",
            absent(f"{_AGGREGATION}[not(edm:isShownBy | edm:hasView)]", "it has none"),
        ),
        advice="Link to a file of at least 0.1 megapixels: 0.42 for tier 2, and 0.95 for 3 and 4.",
        option=own_column("file"),
    ),
)

EUROPEANA = Profile(
    name="europeana",
    title="Europeana",
    prefixes=("edm", "oai_edm"),
    namespaces=(NAMESPACES["edm"], NAMESPACES["rdf"]),
    root="self::rdf:RDF",
    root_rule=common.root_rule("rdf:RDF", _SOURCE),
    lacking_rule=common.lacking_rule(
        _SOURCE,
        "edm",
        "a title, a type, a link, accepted rights, a data provider, a provider, and for a text its "
        "language",
        "OAISERVER_RECORD_DEFAULTS gives rights, dataProvider, provider and link to records that "
        "have none",
    ),
    uses_get_record=True,
    rules=_RULES,
    unseen=(
        "that pages and files answer, and the size of images, which decide the content tier",
        "links to vocabularies that Europeana looks up itself, which may raise the metadata tier",
        "your agreement with an aggregator, and that the metadata is under CC0",
    ),
    grades={
        "Metadata tier": metadata_tier,
        "Highest content tier that the rights allow": content_tier_limit,
    },
)
