"""Each rule on a record's XML, with records that keep it and records that break it."""

import pytest
from lxml import etree

from invenio_oaiserver.conformance.aggregators import PROFILES
from invenio_oaiserver.conformance.aggregators.profile import RecordRule
from tests.conformance.aggregators.samples import (
    CC_BY,
    GRANT,
    IN_COPYRIGHT,
    PAGE,
    SEM,
    record,
)
from tests.support.data import shared_file


def before(name, xml):
    return f"<{name}", f"{xml}<{name}"


def element(name, text):
    return f"<{name}>{text}</{name}>"


EMBARGOED_4 = ('c_abf2">open', 'c_f1cf">embargoed')
EMBARGOED = ("openAccess", "embargoedAccess")
TEXT = (">IMAGE<", ">TEXT<")
LICENCE = '<cc:License rdf:about="#l"><odrl:inheritFrom rdf:resource="{}"/></cc:License></rdf:RDF>'


def dated(prefix, **dates):
    added = (f'<{prefix}date dateType="{kind}">{day}</{prefix}date>' for kind, day in dates.items())
    return f"</{prefix}dates>", f"{''.join(added)}</{prefix}dates>"


# The rules that are then broken, and the edits of the good record.
CASES = {
    "openaire-4": [
        ("root", ("oaire:resource>", "oaire:record>")),
        ("schema", before("dc:language", element("dc:title", "Tides"))),
        ("schema identifier", ('"URL"', '"Handle"')),
        ("schema type", ("c_6501", "R60J-J5BD")),
        ("title", (">Tides<", "> <")),
        ("creator", "datacite:creators"),
        ("date", ('"Issued"', '"Created"')),
        ("date", ("2021-03-15", "2021-03-15T10:00:00Z")),
        ("date", ("2021-03-15", "2021-02-30")),
        ("date", dated("datacite:", Issued="2022")),
        ("", ("2021-03-15", "2021-03")),
        ("type", "oaire:resourceType"),
        ("type", ("journal article", "book")),
        ("", ("journal article", "artigo")),
        ("identifier", "datacite:identifier"),
        ("identifier", (PAGE, "")),
        ("access", "datacite:rights"),
        ("access", ("open access", "restricted access")),
        ("access", ("open access", f"{SEM}openAccess")),
        ("embargo", EMBARGOED_4, dated("datacite:", Available="2023-01-01")),
        ("embargo", EMBARGOED_4, dated("datacite:", Accepted="2021", Available="soon")),
        ("", EMBARGOED_4, dated("datacite:", Accepted="2021", Available="2023"), "oaire:file"),
        ("funder", ("Sea Fund", " ")),
        ("description", "dc:description"),
        ("subject", "datacite:subject"),
        ("publisher", "dc:publisher"),
        ("language", "dc:language"),
        ("language", (">eng<", ">English<")),
        ("", (">eng<", ">pt-BR<")),
        ("licence", "oaire:licenseCondition"),
        ("file", "oaire:file"),
        ("file-details", ('mimeType="application/pdf"', "")),
        ("file-details", ("https://example.org/1.pdf", "1.pdf")),
        ("award", "oaire:awardNumber"),
        ("version", "oaire:version"),
        ("journal", "oaire:citationTitle"),
        ("", ("c_6501", "c_2f33"), ("journal article", "book"), "oaire:version"),
    ],
    "openaire-3": [
        ("root", ("oai_dc:dc>", "dc:dc>")),
        ("open-or-funded", ("openAccess", "closedAccess"), "dc:relation"),
        ("", ("openAccess", "closedAccess")),
        ("title", "dc:title"),
        ("creator", "dc:creator"),
        ("identifier", "dc:identifier"),
        ("date", ("2021-03-15", "March 2021")),
        ("type", (f"{SEM}article", f"{SEM}conferencePaper")),
        ("type", before("dc:date", element("dc:type", "Text"))),
        ("access", (f"{SEM}openAccess", "open")),
        ("embargo", EMBARGOED),
        (
            "",
            EMBARGOED,
            before("dc:title", element("dc:date", "info:eu-repo/date/embargoEnd/2030-01-01")),
        ),
        ("grant", (GRANT, "info:eu-repo/grantAgreement/EC/700001")),
        ("grant", ("/EU//TIDES", "/EU/TIDES")),
        ("grant-details", ("/EU//TIDES", "")),
        ("descriptive", "dc:subject"),
        ("language", (">eng<", ">xx<")),
        ("licence", (CC_BY, "")),
        ("link", (PAGE, "urn:nbn:se:1")),
        ("version", (f"{SEM}publishedVersion", "final")),
        ("other-identifiers", ("/doi/", "/scopus/")),
    ],
    "openaire-data": [
        ("root", ("datacite:resource", "dc:resource")),
        ("identifier", ('identifierType="DOI"', 'identifierType="Local"')),
        ("title", "titles"),
        ("creator", "creators"),
        ("publisher", "publisher"),
        ("year", (">2021<", ">n.d.<")),
        ("date", "dates"),
        ("date", ("2021-03-15", "15.3.2021")),
        ("", ("2021-03-15", "2019/2021-03-15T10:00:00+01:00")),
        ("descriptive", "language"),
        ("abstract", ('"Abstract"', '"Other"')),
        ("access", (f"{SEM}openAccess", IN_COPYRIGHT)),
        ("licence", (f'<rights rightsURI="{CC_BY}"/>', "")),
        ("embargo", EMBARGOED),
        ("", EMBARGOED, dated("", Accepted="2021", Available="2023")),
        ("related", ('relationType="IsCitedBy"', "")),
        ("grant", (GRANT, "700001")),
        ("grant", "awardNumber"),
    ],
    "base": [
        ("root", ("oai_dc:dc>", "dc:dc>")),
        ("schema", before("dc:title", element("dcterms:abstract", "More."))),
        ("schema", ("<dc:date>", '<dc:date type="issued">')),
        ("link", (PAGE, "10.5555/1")),
        ("handle", (PAGE, "http://hdl.handle.net/123456789/12")),
        ("", (PAGE, "http://hdl.handle.net/1765/123456789")),
        ("core-fields", "dc:creator"),
        ("abstract", "dc:description"),
        ("eu-repo", (SEM, "")),
        ("date", ("2021-03-15", "[2021]")),
        ("date", ("2021-03-15", "2021-03-15T10:00:00")),
        ("", ("2021-03-15", "2021-03-15T10:00:00Z")),
        ("language", (">eng<", ">en_US<")),
        *(("", (">eng<", f">{code}<")) for code in ("de", "ger", "deu", "cmn", "sla")),
        *(
            ("encoding", ("Ärla", text.encode().decode(wrong)))
            for text in ("é", "Ärla", "Рига", "it’s", "日本")
            for wrong in ("latin-1", "cp1252")
        ),
        ("", ("Ärla", "„Gruß“ «É» Москва 東京 São Tomé ÅÄÖ")),
    ],
    "dpla": [
        ("root", ("<dc:", "<"), ("</dc:", "</"), ("dcterms:", "")),
        ("title", "dc:title"),
        ("data-provider", "dc:source"),
        ("", ("dc:source", "edm:dataProvider")),
        ("link", (PAGE, "P-2")),
        ("link", (PAGE, "http://192.0.2.7/r/1")),
        ("link", (PAGE, "http://[2001:db8::7]:8080/r/1")),
        ("", (PAGE, "http://192.0.2.7/"), before("dc:title", element("edm:isShownAt", PAGE))),
        ("rights", "dc:rights"),
        ("rights rights-uri", ("dc:rights", "edm:rights"), ("/InC/", "/Mine/")),
        ("", (IN_COPYRIGHT, "Ask the library.")),
        ("one-statement", before("dc:title", element("dc:rights", CC_BY))),
        ("", before("dc:title", element("dcterms:license", CC_BY))),
        ("", before("dc:title", element("dc:rights", IN_COPYRIGHT.rstrip("/")))),
        ("rights-uri", (IN_COPYRIGHT, "https://example.org/terms")),
        ("", (IN_COPYRIGHT, "https://rightsstatements.org/page/NoC-US/1.0/?language=en")),
        ("descriptive", "dcterms:spatial"),
        ("type", (">Image<", ">ephemera<")),
        ("", (">Image<", ">ephemera; still image;<")),
        ("language", (">eng<", ">xx<")),
        ("", (">eng<", ">eng; Spanish; Passamaquoddy<")),
        ("single-values", before("dc:title", element("edm:preview", PAGE) * 2)),
    ],
    "europeana": [
        ("root", ("rdf:RDF>", "edm:RDF>")),
        ("schema", before("dc:type", element("dcterms:abstract", "More."))),
        ("schema", ("</edm:type>", "</edm:type><dc:date>1921</dc:date>")),
        ("one-object", "ore:Aggregation"),
        ("title", ("dc:title", "dcterms:alternative")),
        ("", ("dc:title", "dc:description")),
        ("subject", ("dc:type", "dc:format")),
        ("", ("<dc:type>postcard</dc:type>", '<dc:type rdf:resource="http://example.org/t"/>')),
        ("schema type", (">IMAGE<", ">Image<")),
        ("language", TEXT),
        ("", TEXT, before("dc:type", element("dc:language", "eng"))),
        ("data-provider", "edm:dataProvider"),
        ("provider", ("Coast Hub", " ")),
        ("link image-file", "edm:isShownAt", "edm:isShownBy"),
        ("", "edm:isShownAt"),
        ("schema rights", "edm:rights"),
        ("rights", (CC_BY, CC_BY.replace("http:", "https:"))),
        ("rights", (CC_BY, CC_BY.rstrip("/"))),
        ("rights", (CC_BY, "http://rightsstatements.org/vocab/NoC-US/1.0/")),
        (
            "rights",
            before(
                "ore:Aggregation",
                '<edm:WebResource rdf:about="#f"><edm:rights rdf:resource="#x"/></edm:WebResource>',
            ),
        ),
        ("", (CC_BY, "#l"), ("</rdf:RDF>", LICENCE.format(IN_COPYRIGHT))),
        ("rights", (CC_BY, "#l"), ("</rdf:RDF>", LICENCE.format(PAGE))),
        ("attributes", ("<dc:type>", '<dc:type xml:lang="">')),
        ("attributes", ("<dc:type>", '<dc:type rdf:resource="http://example.org/t">')),
        ("language-tags", (' xml:lang="en"', "")),
        ("enabling-elements", ("dc:type", "dc:subject")),
        ("image-file", "edm:isShownBy"),
    ],
}
# These need the record's header or <about>, and are tested with an endpoint.
IN_A_RESPONSE = {("openaire-4", "provenance"), ("openaire-3", "provenance"), ("dpla", "identifier")}


def broken(profile, metadata, level=None):
    faults = PROFILES[profile].faults(metadata)
    return {rule.slug for rule, _ in faults if level in {None, rule.level}}


@pytest.mark.parametrize("profile", PROFILES)
def test_good_record_keeps_every_rule(profile):
    assert broken(profile, record(profile)) == set()


@pytest.mark.parametrize(
    ("profile", "slugs", "edits"),
    [(profile, slugs, edits) for profile, cases in CASES.items() for slugs, *edits in cases],
)
def test_edit_breaks_just_these_rules(profile, slugs, edits):
    assert broken(profile, record(profile, *edits)) == set(slugs.split())


@pytest.mark.parametrize("profile", PROFILES)
def test_every_record_rule_has_a_case_that_breaks_it(profile):
    rules = {rule.slug for rule in PROFILES[profile].rules if isinstance(rule, RecordRule)}
    covered = {slug for slugs, *_ in CASES[profile] for slug in slugs.split()}
    covered |= {slug for name, slug in IN_A_RESPONSE if name == profile}
    assert covered == rules | {"root"}


@pytest.mark.parametrize(
    ("namespace", "wrapper"),
    [("kernel-3", None), ("kernel-4", "http://schema.datacite.org/oai/oai-1.1/")],
)
def test_datacite_is_read_in_any_version_and_in_its_wrapper(namespace, wrapper):
    xml = etree.tostring(record("openaire-data", "publisher")).decode()
    xml = xml.replace("kernel-4", namespace)
    if wrapper:
        xml = f'<oai_datacite xmlns="{wrapper}"><payload>{xml}</payload></oai_datacite>'
    assert broken("openaire-data", etree.fromstring(xml)) == {"publisher"}


def linked(name, kind):
    about = f'<{kind} rdf:about="#{name}"><skos:prefLabel xml:lang="en">x</skos:prefLabel></{kind}>'
    return before("edm:type", f'<{name} rdf:resource="#{name}"/>'), before("ore:Aggregation", about)


FOUR_FIELDS = before(
    "edm:type",
    "<dc:creator>a</dc:creator><dc:publisher>b</dc:publisher>"
    "<dcterms:created>1921</dcterms:created>",
)


@pytest.mark.parametrize(
    ("tier", "edits"),
    [
        ("0", [(' xml:lang="en"', "")]),
        ("A", []),
        ("A", [FOUR_FIELDS]),
        ("A", linked("dcterms:spatial", "edm:Place")),
        ("B", [FOUR_FIELDS, *linked("dcterms:spatial", "edm:Place")]),
        (
            "C",
            [
                FOUR_FIELDS,
                *linked("dcterms:spatial", "edm:Place"),
                *linked("dc:subject", "skos:Concept"),
            ],
        ),
    ],
)
def test_metadata_tier(tier, edits):
    assert PROFILES["europeana"].grades["Metadata tier"](record("europeana", *edits)) == tier


@pytest.mark.parametrize(
    ("tier", "uri"),
    [("4", CC_BY.replace("by", "by-sa")), ("3", CC_BY.replace("by", "by-nc")), ("2", IN_COPYRIGHT)],
)
def test_rights_limit_the_content_tier(tier, uri):
    grade = PROFILES["europeana"].grades["Highest content tier that the rights allow"]
    assert grade(record("europeana", (CC_BY, uri))) == tier


@pytest.mark.parametrize(
    ("profile", "name", "count", "blocking"),
    [
        ("openaire-4", "aggregators/openaire-minimal.xml", 1, set()),
        ("openaire-4", "aggregators/openaire-journal-article.xml", 1, {"date"}),
        ("europeana", "aggregators/edm-dlib-text.xml", 1, set()),
        ("europeana", "aggregators/edm-lodz-video.xml", 1, set()),
        ("dpla", "aggregators/qdc-chattanooga-listrecords.xml", 8, set()),
        ("dpla", "aggregators/qdc-maryland-record.xml", 1, set()),
        ("openaire-data", "oai/zenodo-listrecords-datacite.xml", 50, set()),
        ("base", "oai/erasmus-listrecords-oai_dc.xml", 79, set()),
        ("base", "oai/sciencehistory-listrecords-oai_dc.xml", 10, {"schema"}),
        ("openaire-3", "oai/arxiv-getrecord-oai_dc.xml", 1, {"open-or-funded", "type", "access"}),
    ],
)
def test_real_records_have_their_known_faults(profile, name, count, blocking):
    root = etree.parse(shared_file(name)).getroot()
    found = root.findall(".//{http://www.openarchives.org/OAI/2.0/}metadata/*") or [root]
    assert len(found) == count
    assert {slug for each in found for slug in broken(profile, each, "blocking")} == blocking


def test_garbled_text_is_quoted_where_it_is_garbled():
    [(_, detail)] = PROFILES["base"].faults(record("base", ("Ten years", f"{'Long. ' * 40}CafÃ©")))
    assert "CafÃ© of readings" in detail
