"""Every real export in the shared data, with the results that its SOURCES.md states."""

import gzip
import json
import unicodedata

import pymarc
import pytest
from lxml import etree

from tests.support.data import shared_file
from tests.support.reading import read_path, subfield

RECORDS = {
    "bib/gpo-covid19.utf8.mrc.gz": 1063,
    "bib/gpo-nistir.utf8.mrc.gz": 1447,
    "bib/gpo-nist-sp.utf8.mrc.gz": 752,
    "bib/gpo-nist-sp.marc8.mrc.gz": 752,
    "bib/gpo-nist-sp.xml.gz": 752,
    "bib/gpo-legal-print.xml.gz": 56,
    "bib/uva-2000.marc8.mrc.gz": 2000,
    "bib/uva-mixed.marc8.mrc": 76,
    "bib/uva-mixed.xml": 76,
    "bib/stanford-hebrew.marc8.mrc": 20,
    "bib/loc-multiscript.utf8.mrc": 30,
    "bib/loc-multiscript.xml": 30,
    "bib/cornell-exemplars.utf8.mrc": 62,
    "bib/multiscript-sierra.marc8.mrc": 8,
    "bib/multiscript-sierra.utf8.mrc": 8,
    "bib/cyrillic.marc8.mrc": 2,
    "authority/lcsh-2500.utf8.mrc.gz": 2500,
    "authority/kbr.xml": 10,
    "holdings/newberry-bib-and-mfhd.utf8.mrc": 8,
    "holdings/newberry-bib-and-mfhd.xml": 9,
    "holdings/mfhd.utf8.mrc": 4,
    "holdings/uva-serial-holdings.marc8.mrc": 49,
    "awkward/utf8-labelled-marc8.mrc": 1,
    "awkward/newline-after-each-record.mrc": 20,
    "awkward/deleted-leader05-d.mrc": 1,
    "awkward/alma-deleted-no-namespace.xml": 1,
    "awkward/alma-no-namespace.xml": 11,
    "awkward/prefixed.xml": 2,
    "awkward/marc-in-json-array.json": 2,
    "awkward/marc-in-json-single.json": 1,
    "awkward/marcbreaker.mrk": 8,
    "awkward/marcedit-utf8.mrk": 8,
}
REFUSED = {
    "awkward/cp1251.mrc": "--encoding",
    "awkward/unimarc-trailing-newline.mrc": "--marc-flavour",
    "awkward/wrong-length-by-one.mrc": "says 515 bytes but the record has 516",
    "awkward/wrong-length-double-encoded.mrc": "says 1,040 bytes but the record has 1,052",
}
#: Records, deletions, set specs and the metadata prefix.
RESPONSES = {
    "zenodo-listrecords-oai_dc.xml": (50, 0, 27, "oai_dc"),
    "zenodo-listrecords-datacite.xml": (50, 0, 48, "datacite"),
    "zenodo-listrecords-deleted.xml": (3, 1, 3, "oai_dc"),
    "zenodo-getrecord-datacite.xml": (1, 0, 2, "datacite"),
    "erasmus-listrecords-oai_dc.xml": (81, 2, 89, "oai_dc"),
    "mit-getrecord-deleted.xml": (1, 1, 4, None),
    "inspire-listrecords-marcxml.xml": (2, 0, 2, "marcxml"),
    "arxiv-getrecord-oai_dc.xml": (1, 0, 2, "oai_dc"),
    "sciencehistory-listrecords-oai_dc.xml": (10, 0, 0, "oai_dc"),
    "libris-getrecord-marcxml.xml": (1, 0, 1, "marcxml"),
    "libris-listrecords-marcxml_includehold.xml": (1, 0, 1, "marcxml_includehold"),
}


def read(name, **options):
    return read_path(shared_file(f"marc/{name}"), **options)


def composed(value):
    text = json.dumps(value, ensure_ascii=False, sort_keys=True)
    return unicodedata.normalize("NFC", text)


def by_pymarc(name):
    data = shared_file(f"marc/{name}").read_bytes()
    data = gzip.decompress(data) if name.endswith(".gz") else data
    return [record.as_dict() for record in pymarc.MARCReader(data, hide_utf8_warnings=True)]


def test_every_file_is_listed_here():
    marc, oai = shared_file("marc"), shared_file("oai")
    assert {str(path.relative_to(marc)) for path in marc.glob("*/*")} == {*RECORDS, *REFUSED}
    assert {path.name for path in oai.iterdir()} == set(RESPONSES)


@pytest.mark.parametrize(("name", "count"), RECORDS.items())
def test_marc_file_is_read_whole(name, count):
    assert len(read(name).whole) == count


@pytest.mark.parametrize(("name", "reason"), REFUSED.items())
def test_ambiguous_or_damaged_file_is_refused_with_the_reason(name, reason):
    outcome = read(name)
    assert outcome.records == []
    assert reason in (outcome.broken or outcome.skipped[0])


@pytest.mark.parametrize("name", [name for name in RECORDS if "bib/" in name and "utf8" in name])
def test_utf8_is_what_pymarc_reads(name):
    ours = [document["marc"] for document in read(name).whole]
    for record, theirs in zip(ours, by_pymarc(name), strict=True):
        assert record["fields"] == theirs["fields"]
        assert record["leader"][:20] == theirs["leader"][:20]


@pytest.mark.parametrize("name", ["bib/uva-2000.marc8.mrc.gz", "bib/cyrillic.marc8.mrc"])
def test_marc8_is_what_pymarc_reads_but_for_the_form_of_diacritics(name):
    halves = str.maketrans("\ufe20\ufe22", "\u0361\u0360", "\ufe21\ufe23")
    for document, theirs in zip(read(name).whole, by_pymarc(name), strict=True):
        ours = composed(document["marc"]["fields"]).translate(halves)
        assert ours == composed(theirs["fields"]).translate(halves)


@pytest.mark.parametrize(
    ("one", "other", "damaged"),
    [
        # Five records have a broken escape, which each of the publisher's forms garbles anew.
        ("bib/gpo-nist-sp.utf8.mrc.gz", "bib/gpo-nist-sp.marc8.mrc.gz", 5),
        ("bib/gpo-nist-sp.utf8.mrc.gz", "bib/gpo-nist-sp.xml.gz", 5),
        ("bib/loc-multiscript.utf8.mrc", "bib/loc-multiscript.xml", 0),
        ("awkward/marcbreaker.mrk", "awkward/marcedit-utf8.mrk", 0),
    ],
)
def test_two_forms_give_identical_documents(one, other, damaged):
    pairs = zip(read(one).whole, read(other).whole, strict=True)
    differing = [a for a, b in pairs if a != b]
    assert len(differing) == damaged
    assert all("\\u001b" in json.dumps(document) for document in differing)


def test_xml_with_some_composed_letters_is_equivalent_to_its_marc8():
    ones, others = read("bib/uva-mixed.marc8.mrc").whole, read("bib/uva-mixed.xml").whole
    for one, other in zip(ones, others, strict=True):
        assert one["marc"].pop("leader")[5:] == other["marc"].pop("leader")[5:]
        assert composed(one) == composed(other)


def test_sierra_forms_differ_only_where_the_converter_left_sierras_notation():
    ones = read("bib/multiscript-sierra.marc8.mrc").whole
    others = read("bib/multiscript-sierra.utf8.mrc").whole
    for one, other in zip(ones, others, strict=True):
        for a, b in zip(one["marc"]["fields"], other["marc"]["fields"], strict=True):
            assert a == b or "{u" in str(b) or "/(S" in str(b)
    assert "Το πανόραμα του Νισήμ Λεβή" in composed(ones[6])


def test_stated_values_are_read():
    (labelled,) = read("awkward/utf8-labelled-marc8.mrc").whole
    assert subfield(labelled, "240") == "De la solitude a\u0300 la communaute\u0301."
    russian = read("awkward/cp1251.mrc", encoding="cp1251").whole
    assert len(russian) == 6
    assert subfield(russian[0], "245") == "Основы гидравлического расчета инженерных сетей"
    assert read("awkward/newline-after-each-record.mrc").numbers[0] == "010000178"
    assert len(read("awkward/prefixed.xml").whole[0]["marc"]["fields"]) == 18
    (unimarc,) = read("awkward/unimarc-trailing-newline.mrc", marc_flavour="unimarc").whole
    assert unimarc["title"] == "L'altra faccia della spirale"
    assert read("awkward/wrong-length-by-one.mrc", id_field="035").numbers == ["(Sirsi) ABX-7802"]


@pytest.mark.parametrize(
    "name",
    [
        "awkward/deleted-leader05-d.mrc",
        "awkward/alma-deleted-no-namespace.xml",
        "bib/loc-multiscript.utf8.mrc",
    ],
)
def test_one_record_is_a_deletion(name):
    assert sum(record.deleted for record in read(name).records) == 1


def test_kinds_come_from_the_leader():
    mixed = read("holdings/newberry-bib-and-mfhd.utf8.mrc").records
    assert [record.kind for record in mixed] == ["bib", "hold"] * 4
    assert {record.kind for record in read("authority/kbr.xml").records} == {"auth"}


@pytest.mark.parametrize("name", RESPONSES)
def test_response_is_read_whole_with_its_metadata_as_it_came(name):
    path = shared_file(f"oai/{name}")
    count, deleted, specs, prefix = RESPONSES[name]
    outcome, tree = read_path(path), etree.parse(path)
    assert len(outcome.whole) == count
    assert sum(record.deleted for record in outcome.records) == deleted
    headers = [[e.text for e in h.iterfind("{*}setSpec")] for h in tree.iterfind(".//{*}header")]
    assert sum(map(len, headers)) == specs
    assert [set(record.sets) for record in outcome.records] == list(map(set, headers))
    documents = filter(None, outcome.documents)
    for document, root in zip(documents, tree.iterfind("*/*/{*}metadata/*"), strict=True):
        kept = etree.fromstring(document["_harvested"]["xml"])
        assert canonical(kept) == canonical(root)
        assert document["_harvested"]["prefix"] == prefix
        assert "title" in document or "marc" in document


def canonical(element):
    return etree.tostring(element, method="c14n", exclusive=True)
