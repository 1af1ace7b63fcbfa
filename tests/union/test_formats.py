"""The sixteen formats, on the example catalogue and on awkward records."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from invenio_db import db
from lxml import etree
from rdflib import RDF, RDFS, Graph, Literal, Namespace, URIRef
from rdflib.compare import isomorphic

from invenio_oaiserver.core.items import ExposedRecord
from invenio_oaiserver.core.namespaces import SCHEMA_LOCATION
from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.ledger.tables import rendition
from tests.support.site import PREFIX, nodes, texts
from tests.support.union import (
    BASES,
    EXAMPLE,
    HOLDING,
    ON,
    PREFIXES,
    authority,
    book,
    field,
    get,
    graph_of,
    holding,
    holdings,
    marc,
    put,
    text,
)
from tests.support.xsd import assert_valid

BF = Namespace("http://id.loc.gov/ontologies/bibframe/")
MADS = Namespace("http://www.loc.gov/mads/rdf/v1#")
OWN = Namespace(PREFIX)


@pytest.fixture
def example(make_site):
    site = make_site(**ON)
    assert site.run("import", EXAMPLE).exit_code == 0
    return site


def canonical(element):
    return etree.tostring(element, method="c14n", exclusive=True)


def test_every_record_has_every_format_and_is_valid(union):
    assert union.run("import", EXAMPLE).exit_code == 0
    union.commit(*union.state.record_cls.get_records(*union.state.backend.records.all_ids()))
    offered = union.ask("ListMetadataFormats", identifier=PREFIX + "h1")
    assert sorted(offered.texts("//o:metadataPrefix")) == sorted(["marc21", *PREFIXES])
    for prefix in PREFIXES:
        [page] = union.pages(metadataPrefix=prefix)
        assert len(page.records) == 10
        expected = [("S", "h1"), ("S", "h3"), ("Örb", "h2")] if "_includehold" in prefix else []
        assert sorted(holdings(page.root)) == expected
        assert len(union.harvest("ListIdentifiers", metadataPrefix=prefix, set="bib:S")) == 2


def test_holdings_stand_in_about_as_their_own_records_in_the_same_format(example):
    for base in BASES:
        for suffix in ("", "_expanded"):
            record = get(example, "b1", f"{base}_includehold{suffix}")
            assert [canonical(each[0]) for each in nodes(record, "o:about/*")] == [
                canonical(example.record(name, base).metadata) for name in ("h1", "h2")
            ]
            for name in ("b1", "h1", "a3"):
                with_holdings = example.record(name, f"{base}_includehold{suffix}").metadata
                without = example.record(name, base + suffix).metadata
                assert canonical(with_holdings) == canonical(without)
        assert not nodes(get(example, "h1", f"{base}_includehold"), "o:about")
    stored = {row.prefix for row in db.session.execute(rendition.select())}
    assert stored == {"marc21", *(p for p in PREFIXES if "hold" not in p)} - {"marcxml"}


def test_expanded_marcxml_and_dublin_core_hold_the_linked_records(example):
    record = example.record("b1", "marcxml_expanded").metadata
    assert [texts(each, "*") for each in nodes(record, "*[@tag >= 900]")] == [
        ["Lagerlöf, Selma,", "1858-1940", "a1", "heading"],
        ["Lagerloef, Selma,", "1858-1940", "a1", "variant"],
        ["Лагерлёф, Сельма,", "1858-1940", "a1", "variant"],
        ["Geese", "a3", "heading"],
        ["Wild geese", "a3", "variant"],
    ]
    assert texts(example.record("h3", "marcxml_expanded").metadata, "*/@tag") == [
        *("001", "004", "852", "100", "245", "264")
    ]
    dc = example.record("b3", "oai_dc_expanded").metadata
    assert texts(dc, "dc:creator") == ["Linné, Carl von, 1707-1778", "Linnaeus, Carolus, 1707-1778"]
    assert texts(dc, "dc:subject") == ["Birds", "Aves"]
    assert texts(example.record("a3", "oai_dc_expanded").metadata, "dc:relation") == [
        *("Birds", "Aves")
    ]


def test_jsonld_and_rdfxml_are_one_graph_in_bibframe_terms(example):

    for suffix in ("_expanded", ""):
        whole = Graph()
        for record in example.harvest(metadataPrefix="rdfxml" + suffix):
            graph = graph_of(record.metadata)
            assert isomorphic(
                graph, graph_of(example.record(record.name, "jsonld" + suffix).metadata)
            )
            whole += graph

    def values(subject, path):
        return {str(each) for each in whole.objects(OWN[subject], path)}

    assert values("h3#item", BF.itemOf / BF.title / BF.mainTitle) == {"Fauna Svecica"}
    assert values("h2#item", BF.heldBy / BF.code) == {"Örb"}
    assert values("h1#item", BF.shelfMark / RDFS.label) == {"Hc Lagerlöf"}
    assert values("b1#instance", BF.provisionActivity / BF.agent / RDFS.label) == {"Bonnier"}
    assert values("b1#instance", BF.provisionActivity / BF.date) == {"1906"}
    assert values("b1#instance", BF.identifiedBy / RDF.value) == {"b1"}
    assert values("b1#work", BF.language) == {"http://id.loc.gov/vocabulary/languages/swe"}
    assert values("b1#work", BF.subject / RDFS.label) == {"Geese--Fiction"}
    variants = BF.contribution / BF.agent / MADS.hasVariant / MADS.variantLabel
    assert values("b3#work", variants) == {"Linnaeus, Carolus, 1707-1778"}
    expanded = graph_of(example.record("b2", "jsonld_expanded").metadata)
    assert Literal("Lagerloef, Selma, 1858-1940") in expanded.objects(OWN["b2#work"], variants)
    assert URIRef("https://example.org/authorities/a1") in expanded.objects(OWN["a1#authority"])


def test_any_text_stays_text_in_every_format(make_site):
    formats = make_site(**ON).state.repository.formats()
    words = st.text(st.sampled_from("a1 <>&\"'\\/%#:(){}.\r\n\x00\x1f\ud800\ufffeÖ語"), max_size=6)
    codes = st.sampled_from("a0b4ethu")
    values = words | words.map("http://example.org/{}".format) | st.just("n")
    tags = "020 041 100 240 245 264 400 550 650 700 852 856".split()  # noqa: SIM905
    subfields = st.lists(st.builds(str.__add__, codes, values), max_size=4)
    fields = st.lists(
        st.builds(lambda t, s: field(t, *s), st.sampled_from(tags), subfields), max_size=6
    )

    @settings(max_examples=60)
    @given(st.sampled_from("azx"), words, fields, fields)
    def check(kind, number, own, other):
        linked = tuple(
            ExposedRecord(PREFIX + each, None, {"marc": marc(each, "n", *other)}) for each in "az"
        )
        document = {"marc": marc(kind, number, {"004": "n"}, field("700", "0n"), *own)}
        exposed = ExposedRecord(PREFIX + "x y", None, document, linked)
        made = {base: parse(formats[f"{base}_expanded"].render(exposed)) for base in BASES}
        for element in made.values():
            assert_valid(element)
        assert isomorphic(graph_of(made["rdfxml"]), graph_of(made["jsonld"]))
        assert json.loads(made["jsonld"].text)["@id"].startswith(PREFIX)

    check()


@pytest.mark.parametrize("base_url", [None, "https://example.org/catalogue/oai2d"])
def test_the_wrappers_schemas_are_published(make_site, base_url):
    site = make_site(**ON, OAISERVER_BASE_URL=base_url)
    put(site, book("b1"), holding("h1", "b1", "S"))
    reply = site.ask("ListMetadataFormats")
    for name in ("rdfxml", "jsonld"):
        schema = reply.text(f"//o:metadataFormat[o:metadataPrefix='{name}']/o:schema")
        assert schema == f"{base_url or 'http://localhost/oai2d'}/static/xsd/{name}.xsd"
        record = get(site, "b1", f"{name}_includehold")
        for wrapper in (*nodes(record, "o:metadata/*"), *record.iter(HOLDING)):
            namespace, address = wrapper.get(SCHEMA_LOCATION).split()
            with site.client.get(
                "/" + address.removeprefix("https://example.org/catalogue/")
            ) as got:
                assert parse(got.data).get("targetNamespace") == namespace


def test_the_sites_about_containers_follow_the_holdings(make_site):
    site = make_site(**ON, OAISERVER_RIGHTS="https://example.org/licence")
    put(site, book("b1"), holding("h1", "b1", "S"))
    for base in BASES:
        about = nodes(get(site, "b1", f"{base}_includehold_expanded"), "o:about/*")
        assert [etree.QName(each).localname for each in about] == ["holding", "rights"]


def test_a_linked_record_that_fails_to_serialize_is_left_out_alone(make_site):
    def serialize(pid, record):
        from invenio_oaiserver.utils import dumps_etree

        if record["_source"].get("broken"):
            raise ValueError("broken")
        return dumps_etree(pid, record)

    own = {
        "serializer": serialize,
        "namespace": "http://www.loc.gov/MARC21/slim",
        "schema": "urn:x",
    }
    site = make_site(**ON, OAISERVER_METADATA_FORMATS={"marc21": own})
    put(site, book("b1", "a1", "a2"), authority("a1", "Twain"), holding("h1", "b1", "S"))
    put(site, authority("a2", "Thoreau"), holding("h2", "b1", "T"), broken=True)
    for prefix in ("marcxml_includehold_expanded", "jsonld_includehold_expanded"):
        record = get(site, "b1", prefix)
        assert holdings(record) == [("S", "h1")]
        assert ("Twain" in text(record), "Thoreau" in text(record)) == (True, False)
