"""Other systems' exports: what is read from each, and what never is."""

import json
import re

import pytest

from invenio_oaiserver.crosswalks import resource as r
from invenio_oaiserver.crosswalks.documents import resource_of, title_of
from invenio_oaiserver.privacy import privacy_of
from invenio_oaiserver.readers.files import expand
from tests.support.data import shared_file
from tests.support.reading import read_path, sample, subfield

# Each sample with the control numbers of its public records, and of the others.
SAMPLES = {
    "mods.xml": (["1001", "B-78"], []),
    "dc.xml": (["1001"], []),
    "oai-records.xml": (["oai:example.org:1001"], ["oai:example.org:1002"]),
    "datacite.xml": (["10.5072/1001"], []),
    "datacite.json": (["10.5072/1001"], ["10.5072/1002"]),
    "eprints.xml": (["1001"], ["1002"]),
    "lido.xml": (["1001"], []),
    "omeka.xml": (["1001"], ["1002"]),
    "omeka-classic.json": (["1001"], ["1002"]),
    "omeka-s.json": (["1001"], ["1002"]),
    "invenio-rdm.json": (["1001"], ["1002"]),
    "zenodo.jsonl": (["1001"], ["1002"]),
    "aleph.seq": (["000001001"], ["000001002"]),
}
# The number of public records in each real file, and the first one's title.
REAL = {
    "mods/fsu-collection.xml": (3, "Fire Line System"),
    "mods/pitt-single.xml": (1, "Records of the American Service Institute, ca.1920-1961"),
    "dspace/saf": (2, "Simulated precipitation fields with variance-consistent interpolation"),
    "omeka/classic-items.json": (50, "American Institute of Banking, Toledo Chapter Scrapbooks"),
    "omeka/s-items.json": (2, "Chambre quatre personnes"),
    "dc/fedora-oai-dc.xml": (1, "Content Model Object for Service Deployment Objects"),
    "dc/helda-qualified.xml": (1, "Urine : The potential, value chain"),
    "oai-records/libguides.xml": (5, "Materials Science & Engineering"),
    "datacite/pangaea.xml": (1, "Gridded results of swath bathymetric mapping of Disko Bay"),
    "datacite/geo.json": (1, "Identification of putative novel specific targets of mir-210"),
    "ead/ead2002-cochran.xml": (136, "Eddie Cochran Historical Organization Collection"),
    "ead/ead3-lowell-thomas.xml": (6, "Lowell Thomas Papers"),
    "lido/yale.xml": (1, "Bookplate: The Spalding Gentlemen's Society"),
    "aleph/melinda.seq": (1, "The corporate social responsibility reader"),
    "eprints/oral-history.xml": (1, "Interview with Wheeler J. North"),
    "zenodo/software.json": (1, "commonmeta-ruby"),
}


def described(outcome, **settings):
    """The first record's public view, as a Resource."""
    return resource_of(privacy_of(settings).public(outcome.whole[0]))


@pytest.mark.parametrize("name", REAL)
def test_real_export_loads_with_no_option(name):
    outcomes = [read_path(path) for path in expand([str(shared_file(f"exports/{name}"))])]
    documents = [document for outcome in outcomes for document in outcome.whole]
    numbers = {number for outcome in outcomes for number in outcome.numbers}
    assert len(numbers) == len(list(filter(None, documents))) == REAL[name][0]
    assert title_of(documents[0]).startswith(REAL[name][1])


def test_real_draft_is_not_public():
    outcome = read_path(shared_file("exports/eprints/inbox.xml"))
    assert [(record.deleted, record.document) for record in outcome.records] == [(True, {})]
    assert "not served, as it is a draft" in outcome.notices[0]


@pytest.mark.parametrize("name", SAMPLES)
def test_records_that_are_not_public_arrive_as_deletions(read, name):
    records = read(sample(name)).records
    found = ([x.control_number for x in records if x.deleted is gone] for gone in (False, True))
    assert tuple(found) == SAMPLES[name]


@pytest.mark.parametrize("name", [*SAMPLES, "ead.xml"])
def test_public_view_has_the_description_and_nothing_private(read, name):
    outcome = read(sample(name))
    resource = described(outcome)
    assert (resource.titles[0].whole, resource.agents[0].name) == ("Tide tables", "Åkesson, Märta")
    assert "SECRET" not in repr([privacy_of({}).public(each) for each in outcome.whole])


@pytest.mark.parametrize("name", sorted({*SAMPLES, "ead.xml"} - {"aleph.seq"}))
def test_site_can_make_a_dublin_core_element_private(read, name):
    privacy = privacy_of({"OAISERVER_PRIVATE_FIELDS": ["dc.creator"]})
    public = privacy.public(read(sample(name)).whole[0])
    assert "kesson" not in repr(public)
    assert title_of(public) == "Tide tables"


@pytest.mark.parametrize("is_harvested", [False, True])
@pytest.mark.parametrize(
    ("rule", "text"),
    [
        ("dc.description.note", "Water-stained"),
        ("dc.contributor.advisor", "Lind"),
        ("dc.date.issued", "1921"),
        ("dc.identifier.barcode", "B-77"),
    ],
)
def test_site_can_make_a_qualified_field_of_mods_private(read, rule, text, is_harvested):
    xml = sample("mods.xml").decode().partition("?>")[2]
    header = "<header><identifier>oai:a:1</identifier></header>"
    outcome = read(f"<record>{header}<metadata>{xml}</metadata></record>" if is_harvested else xml)
    public = privacy_of({"OAISERVER_PRIVATE_FIELDS": [rule]}).public(outcome.whole[0])
    assert text in repr(outcome.whole[0])
    assert not re.search(f"{text}|SECRET", repr(public))
    assert title_of(public) == "Tide tables"


@pytest.mark.parametrize(
    ("name", "field", "number"),
    [
        ("mods.xml", "barcode", "B-77"),
        ("mods.xml", "titleInfo/title", "Tide tables"),
        ("dc.xml", "dc.date.issued", "1921"),
        ("eprints.xml", "@id", "https://example.org/id/eprint/1001"),
        ("zenodo.jsonl", "conceptrecid", "1000"),
        ("invenio-rdm.json", "links.self_html", "https://example.org/records/1001"),
        ("omeka-classic.json", "coverage", "Kattegat"),
        ("aleph.seq", "245a", "Tide tables"),
    ],
)
def test_id_field_names_what_identifies_a_record(read, name, field, number):
    assert read(sample(name), id_field=field).numbers[0] == number


def test_record_without_the_id_field_is_skipped(read):
    assert "it has no 'shelf'" in read(sample("mods.xml"), id_field="shelf").skipped[0]


def test_record_with_no_identifier_gets_a_lasting_one_and_is_reported(read):
    xml = "<list><dc><title>A</title></dc><dc><title>B</title></dc></list>"
    outcome = read(xml)
    assert len({*outcome.numbers}) == 2
    assert read(xml.replace("<dc>", "<dc>\n")).numbers == outcome.numbers
    assert "one was made from its content" in outcome.notices[0]


@pytest.mark.parametrize(
    ("xml", "number"),
    [
        (
            '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" {dc}>'
            '<rdf:Description rdf:about="urn:a:1"><dc:title>A</dc:title>'
            "</rdf:Description></rdf:RDF>",
            "urn:a:1",
        ),
        (
            '<dim><field mdschema="dc" element="title">A</field>'
            '<field element="identifier" qualifier="uri">http://hdl.handle.net/1/2</field></dim>',
            "1/2",
        ),
        (
            "<searchRetrieveResponse><records><record><recordData><mods><identifier>7</identifier>"
            "<titleInfo><title>A</title></titleInfo></mods></recordData></record></records>"
            "</searchRetrieveResponse>",
            "7",
        ),
        (
            "<collection {dc}><item><id>7</id><dc:title>A</dc:title></item></collection>",
            "7",
        ),
    ],
)
def test_records_are_found_inside_other_elements(read, xml, number):
    outcome = read(xml.format(dc='xmlns:dc="http://purl.org/dc/elements/1.1/"'))
    assert (outcome.numbers, outcome.whole[0]["title"]) == ([number], "A")


def test_bad_record_costs_no_other(read):
    outcome = read(sample("mods.xml").replace(b"</note>", b"</not>", 1))
    assert outcome.numbers == ["B-78"]
    assert "record 1 (line 3): not well-formed" in outcome.skipped[0]


def test_datacite_json_and_xml_describe_the_same(read):
    assert described(read(sample("datacite.json"))) == described(read(sample("datacite.xml")))


def test_eprint_keeps_roles_journal_and_embargo(read):
    resource = described(read(sample("eprints.xml")))
    assert (resource.agents[1].roles[0].code, resource.agents[1].is_creator) == ("ill", False)
    assert [subject.value for subject in resource.subjects] == ["tides", "harbours, small"]
    assert (resource.container.title, resource.container.last_page) == ("Harbour Notes", "19")
    assert (resource.access, resource.embargo_end) == (r.Access.EMBARGOED, "2040-01-01")
    assert resource.links == (r.Link("https://example.org/id/eprint/1001"),)


def test_files_embedded_in_eprints_are_passed_over(read):
    data = b'<data encoding="base64">%b</data></file>' % (b"QUJD" * 2_500_000)
    outcome = read(sample("eprints.xml").replace(b"</file>", data, 1))
    assert described(outcome) == described(read(sample("eprints.xml")))


def test_lido_object_is_dated_by_its_making(read):
    resource = described(read(sample("lido.xml")))
    assert resource.dates == (r.Date("about 1921", r.DateKind.CREATED, "1919/1923"),)
    assert resource.titles[1] == r.Title("Ebb and flow", r.TitleKind.ALTERNATIVE, "en")


def test_omeka_item_is_not_described_by_its_files(read):
    resource = described(read(sample("omeka.xml")))
    assert (len(resource.titles), resource.types[0].dcmi) == (1, "StillImage")
    assert resource.dates[0].kind is r.DateKind.ISSUED
    assert resource.links == (r.Link("https://example.org/files/original/a.jpg", r.LinkKind.FILE),)


def test_zenodo_record_keeps_its_type_licence_and_orcid(read):
    resource = described(read(sample("zenodo.jsonl")))
    assert resource.types[0].datacite == "JournalArticle"
    assert resource.rights[0].uri == "https://creativecommons.org/licenses/by-sa/4.0/"
    assert resource.agents[0].identifiers == (r.Identifier("0000-0002-1825-0097", "orcid"),)


@pytest.mark.parametrize(
    "mark", [{"is_draft": True, "is_published": False}, {"tombstone": {"note": "Spam"}}]
)
def test_drafts_and_removed_records_of_invenio_rdm_are_not_public(read, mark):
    record = json.loads(sample("invenio-rdm.json"))["hits"]["hits"][0]
    assert [each.deleted for each in read(json.dumps(record | mark)).records] == [True]


def test_unpublished_edit_does_not_delete_the_published_record(read):
    record = json.loads(sample("invenio-rdm.json"))["hits"]["hits"][0]
    outcome = read(json.dumps(record | {"is_draft": True}))
    assert (outcome.records, len(outcome.skipped)) == ([], 1)


@pytest.mark.parametrize("count", [2, 2500], ids=["short", "streamed"])
@pytest.mark.parametrize(
    "layout",
    [
        '{"aggregations": {"a": {"buckets": []}}, "hits": {"hits": %s, "total": 1}, "links": {}}',
        '{"data": %s, "included": [{"id": "x"}]}',
    ],
)
def test_envelope_gives_the_records_that_an_array_does(read, layout, count):
    line = sample("zenodo.jsonl").decode().splitlines()[0]
    array = f"[{','.join(line.replace('1001', str(n)) for n in range(count))}]"
    outcome = read(layout % array + "\n" + layout % "[]")
    assert outcome.numbers == [str(n) for n in range(count)]
    assert outcome.whole[:1] == read(line.replace("1001", "0")).whole


def test_cut_off_envelope_keeps_its_whole_records(read):
    outcome = read(sample("invenio-rdm.json")[:-100])
    assert (outcome.numbers, "cut off" in outcome.broken) == (["1001"], True)


def test_plain_record_with_a_key_of_an_envelope_is_one_record(read):
    assert read('{"data": [{"id": 2}], "id": 1, "title": "A"}').numbers == ["1"]


def test_aleph_joins_a_field_that_it_had_split(read):
    document = read(sample("aleph.seq")).whole[0]
    assert [subfield(document, "505", code) for code in "at"] == ["Ebb, 2^3 -- Flow", "Slack water"]
    assert (document["date"], document["language"]) == ("1921", "eng")


def test_rule_covers_the_values_that_an_import_adds(read):
    (document,) = read(sample("lido.xml"), adds=("rights=No copies", "creator=Lind, Per")).whole
    public = repr(privacy_of({"OAISERVER_PRIVATE_FIELDS": ["dc.creator"]}).public(document))
    assert ("No copies" in public, "Lind" in public) == (True, False)
