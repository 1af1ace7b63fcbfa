"""The union catalogue's formats read MARC as the other formats do, and show nothing private."""

import pytest
from lxml import etree
from rdflib import OWL, RDF, RDFS, Namespace

from tests.support.site import PREFIX, texts
from tests.support.union import ON, PREFIXES, graph_of

BF = Namespace("http://id.loc.gov/ontologies/bibframe/")
MADS = Namespace("http://www.loc.gov/mads/rdf/v1#")
LC = "http://id.loc.gov/vocabulary/"
TITLE = BF.title / BF.mainTitle
AGENT = BF.instanceOf / BF.contribution / BF.agent
ROLE = BF.instanceOf / BF.contribution / BF.role
LANGUAGE = BF.instanceOf / BF.language
IDENTIFIER = BF.identifiedBy / RDF.value
ORCID = "0000-0002-1825-0097"

# A book's fields, a path from its instance, and the values there.
CASES = {
    "880 for a missing 245": ([r"=880  10$6245-00$aТаблицы."], TITLE, {"Таблицы"}),
    "880 for a missing 100": ([r"=880  1\$6100-00/(N$aДоу, Д."], AGENT / RDFS.label, {"Доу, Д."}),
    "880 is no second author": (
        [r"=100  1\$6880-01$aDou, D.", r"=880  1\$6100-01$aДоу, Д."],
        AGENT / RDFS.label,
        {"Dou, D."},
    ),
    "control characters": (["=245  10$a\x98The \x9ctide tables."], TITLE, {"The tide tables"}),
    "angle brackets": (["=245  10$a<<The>> tide tables."], TITLE, {"The tide tables"}),
    "accented initial": (["=100  1\\$aDoe, E\u0301."], AGENT / RDFS.label, {"Doe, \xc9."}),
    "relator URI": ([rf"=700  1\$aPoe, P.$4{LC}relators/edt"], ROLE, {f"{LC}relators/edt"}),
    "relator twice": ([r"=700  1\$aMoe, M.,$etranslator.$4trl"], ROLE, {f"{LC}relators/trl"}),
    "unknown role": ([r"=700  1\$aMoe, M.,$etide watcher."], ROLE / RDFS.label, {"tide watcher"}),
    "ISBNs": (
        [r"=020  \\$a978 0 00 000000 2 (hbk.)", r"=020  \\$a1-111-11111-1pbk.$z2222222222"],
        IDENTIFIER,
        {"b1", "9780000000002", "1111111111"},
    ),
    "DOI in a link": (["=856  40$uhttps://doi.org/10.5072%2Fx"], IDENTIFIER, {"b1", "10.5072/x"}),
    "related DOI": (["=856  42$uhttps://doi.org/10.5072/x"], IDENTIFIER, {"b1"}),
    "own link": (
        ["=856  42$3Review$uhttps://example.org/review", "=856  40$uhttps://example.org/b1"],
        BF.electronicLocator,
        {"https://example.org/b1"},
    ),
    "related link": (
        ["=856  42$3Review$uhttps://example.org/review", "=856  40$uhttps://example.org/b1"],
        BF.supplementaryContent / BF.electronicLocator,
        {"https://example.org/review"},
    ),
    "codes run together": (
        [r"=041  0\$agerfre"],
        LANGUAGE,
        {f"{LC}languages/ger", f"{LC}languages/fre"},
    ),
    "codes of other lists": (
        [r"=041  0\$aces", "=041  07$anl$2iso639-1"],
        LANGUAGE,
        {f"{LC}languages/cze", f"{LC}languages/dut"},
    ),
    **{
        f"ORCID in {subfield[:9]}": (
            [rf"=100  1\$aDoe, J.{subfield}"],
            AGENT / OWL.sameAs,
            {f"https://orcid.org/{ORCID}"},
        )
        for subfield in (f"$1https://orcid.org/{ORCID}", f"$0(orcid){ORCID}")
    },
}


def mrk(kind, number, *fields):
    return "\n".join([f"=LDR  00000n{kind}m a2200000   4500", f"=001  {number}", *fields, "\n"])


def load(site, tmp_path, *records):
    (tmp_path / "records.mrk").write_text("".join(records))
    result = site.run("import", tmp_path / "records.mrk")
    assert result.exit_code == 0, result.output
    return site


@pytest.mark.parametrize("case", CASES)
def test_graph_has_the_value_that_a_cataloguer_means(make_site, tmp_path, case):
    fields, path, expected = CASES[case]
    site = load(make_site(**ON), tmp_path, mrk("a", "b1", *fields))
    graph = graph_of(site.record("b1", "jsonld").metadata)
    assert {str(each) for each in graph.objects(Namespace(PREFIX)["b1#instance"], path)} == expected


def test_expanded_forms_follow_the_same_rules(make_site, tmp_path):
    site = load(
        make_site(**ON),
        tmp_path,
        mrk("z", "a1", "=100  1\\$aDoe, E\u0301.", r"=400  1\$a<<de>> Doe, E."),
        mrk("z", "a2", r"=100  1\$aPoe, P.", r"=400  1\$aPoe, Pat"),
        mrk(
            "a",
            "b1",
            rf"=700  1\$aPoe, P.$4{LC}relators/edt$0a2",
            "=880  1\\$6100-00$aDoe, E\u0301.$0a1",
            "=880  10$6245-00$a<<Die>> Gezeiten.",
        ),
        mrk("x", "h1", "=004  b1", r"=852  \\$bS"),
    )
    book = site.record("b1", "oai_dc_expanded").metadata
    assert texts(book, "dc:creator")[1:] == ["de Doe, E."]  # after the heading, which comes once
    assert texts(book, "dc:contributor") == ["Poe, P.", "Poe, Pat"]
    assert "Die Gezeiten" in texts(site.record("h1", "oai_dc_expanded").metadata, "dc:relation")
    copy = site.record("h1", "marcxml_expanded").metadata
    assert texts(copy, "*[@tag=880]/*[@code=6]") == ["100-00", "245-00"]
    graph = graph_of(site.record("b1", "rdfxml_expanded").metadata)
    [primary] = graph.subjects(RDF.type, BF.PrimaryContribution)
    assert str(graph.value(primary, BF.agent / MADS.authoritativeLabel)) == "Doe, \xc9."


PRIVATE_NOTES = (
    r"=541  0\$aCONFIDENTIAL gift of Roe, R.",
    r"=561  0\$aCONFIDENTIAL former owner.",
    r"=561  1\$aBookplate of a sailing club.",
    r"=583  0\$aCONFIDENTIAL valuation.",
    r"=852  \\$aExample Library$bS$hA 12$xCONFIDENTIAL kept in the safe",
    r"=856  40$uhttps://example.org/pn1$xCONFIDENTIAL vendor account$zFree to read",
    r"=880  0\$6561-00$aCONFIDENTIAL владелец.",
)


def forms_that_leak(site, tmp_path):
    """The prefixes in which a harvest of three linked records has a private word."""
    heading = r"=100  1\$aDoe, J.$0a1"
    load(
        site,
        tmp_path,
        mrk("z", "a1", r"=100  1\$aDoe, J.", r"=400  1\$aCONFIDENTIAL real name", *PRIVATE_NOTES),
        mrk(
            "a", "b1", heading, "=245  10$aTides.", r"=250  \\$aCONFIDENTIAL proof", *PRIVATE_NOTES
        ),
        mrk("x", "h1", "=004  b1", r"=866  \0$av.1-9$xCONFIDENTIAL v.3 stolen", *PRIVATE_NOTES),
    )
    site.commit(*site.state.record_cls.get_records(*site.state.backend.records.all_ids()))
    served = {}
    for prefix in PREFIXES:
        [page] = site.pages(metadataPrefix=prefix)
        assert len(page.records) == 3
        served[prefix] = etree.tostring(page.root, encoding="unicode")
    # Once in each record, and once more in the holdings record inside the book.
    for public in ("Bookplate", "Free to read", "A 12"):
        assert served["marcxml_includehold_expanded"].count(public) == 4
    return [prefix for prefix, xml in served.items() if "CONFIDENTIAL" in xml]


@pytest.mark.parametrize("kind", ["sqlite", "postgresql", "search"])
def test_no_form_shows_private_fields_of_a_record_or_those_it_embeds(make_site, tmp_path, kind):
    # These two are copied into the expanded forms, as no field that MARC calls private is.
    site = make_site(kind, **ON, OAISERVER_PRIVATE_FIELDS=["250", "400"])
    site.settle()
    assert forms_that_leak(site, tmp_path) == []


def test_every_form_would_show_them_with_privacy_off(make_site, tmp_path):
    assert forms_that_leak(make_site(**ON, OAISERVER_PRIVATE_FIELDS=[]), tmp_path) == PREFIXES
