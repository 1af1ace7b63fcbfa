"""What the one step drops, in each shape that a record can have."""

import json
from copy import deepcopy

import pytest
from dojson.contrib.marc21 import marc21
from dojson.contrib.marc21.utils import create_record

from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.crosswalks.documents import document_of, marc_of
from invenio_oaiserver.crosswalks.marc.marcxml import marcxml
from invenio_oaiserver.crosswalks.resource import Description, Resource, Title
from invenio_oaiserver.errors import SettingError
from invenio_oaiserver.privacy import privacy_of
from tests.support.formats import field, marc
from tests.support.reading import SAMPLES, read_path

TITLE = field("245", "00", "aTide tables")
SUBMITTED = "Submitted by Doe, J. (SECRET@example.org) on 2021-03-04T10:11:12Z"
DC = 'xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:t="http://purl.org/dc/terms/"'


def public(document, private=None, hidden=None):
    """The public view. The stored record must stay whole, and a second pass change nothing."""
    privacy = privacy_of({"OAISERVER_PRIVATE_FIELDS": private, "OAISERVER_HIDDEN_RECORDS": hidden})
    before, view = deepcopy(document), privacy.public(document)
    assert document == before
    assert view is None or privacy.public(view) is view
    return view


def harvested(xml, **fields):
    return {**fields, "_harvested": {"xml": xml, "namespace": "urn:example"}}


def as_xml(document):
    return marcxml(document["marc"]).decode()


SHAPES = {
    "marc": lambda document: document,
    "bare": lambda document: document["marc"],
    "harvested": lambda document: harvested(as_xml(document), **document),
    "embedded": lambda document: harvested(f"<mets><wrap>{as_xml(document)}</wrap></mets>"),
    "dojson": lambda document: json.loads(
        json.dumps(marc21.do(create_record(parse(as_xml(document).encode()))))
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    "fields",
    [
        *(
            [field(tag, "0 ", "aSECRET"), field(tag, "1 ", "aOPEN")]
            for tag in ("541", "542", "561")
        ),
        [field("583", "0 ", "aSECRET"), field("583", "1 ", "aOPEN", "xSECRET")],
        [field("852", "  ", "xSECRET", "aLibrary", "xSECRET too", "zOPEN")],
        [field("856", "40", "uhttps://example.org/OPEN", "xSECRET")],
        [field("526", "0 ", "aOPEN", "xSECRET")],
        [field("880", "0 ", "6541-00", "aSECRET"), field("880", "1 ", "6541-00", "aOPEN")],
        [field("880", "  ", "6852-01/(N", "aOPEN", "xSECRET")],
        [field("520", "  ", f"aOPEN. {SUBMITTED}"), field("500", "  ", f"a{SUBMITTED}")],
    ],
)
def test_marc_loses_only_what_it_marks_as_private(shape, fields):
    if shape == "dojson" and "880" in fields[0]:
        pytest.skip("not applicable: DoJSON has no field 880")
    view = json.dumps(public(SHAPES[shape](marc(TITLE, *fields))))
    assert ("SECRET" in view, "OPEN" in view, "Tide tables" in view) == (False, True, True)


@pytest.mark.parametrize("tag", ["863", "864", "865", "866", "867", "868", "876", "877", "878"])
def test_holdings_lose_their_nonpublic_notes(tag):
    view = public(marc(field(tag, "  ", "av.1", "xSECRET"), field(tag, "  ", "81", "xSECRET")))
    assert view == marc(field(tag, "  ", "av.1"))


@pytest.mark.parametrize("marks", [("0 ", "  "), ("  ", "0 ")])
def test_a_note_and_its_twin_in_another_script_go_together(marks):
    note, twin = field("541", marks[0], "6880-02", "aA"), field("880", marks[1], "6541-02/(N", "aБ")
    other = field("880", "  ", "6500-02", "aВ")
    assert public(marc(note, twin, other)) == marc(other)


def test_a_record_with_nothing_private_is_not_copied():
    document = marc(TITLE, field("650", " 0", "aTides", "xHistory"), field("561", "  ", "aOwner"))
    assert public(document) is document


@pytest.mark.parametrize("shape", ["marc", "bare", "harvested", "embedded"])
@pytest.mark.parametrize(
    ("flag", "is_hidden"),
    [
        (field("942", "  ", "cBK", "n1"), True),
        (field("942", "  ", "n 1 "), True),
        (field("999", "ff", "t1"), True),
        (field("942", "  ", "n0"), False),
        (field("999", "  ", "t1"), False),  # Koha's and Sirsi's 999 say other things
    ],
)
def test_hidden_record_has_no_public_view(shape, flag, is_hidden):
    for private in (None, [], ["9XX"]):
        assert (public(SHAPES[shape](marc(TITLE, flag)), private) is None) == is_hidden


def test_koha_hides_unimarc_records_too():
    assert public({"unimarc": marc(field("942", "  ", "n1"))["marc"]}) is None


def test_site_adds_to_the_defaults_removes_one_or_empties_them():
    gift, local = field("541", "0 ", "aGift"), field("950", "  ", "aLocal")
    note = field("500", "  ", "aNote", "5XxAaa")
    document = marc(gift, local, note, {"FMT": "BK"})
    assert public(document, ["9XX", "500$5", "FMT"]) == marc(field("500", "  ", "aNote"))
    assert public(document, ["-541/0", 950]) == marc(gift, note, {"FMT": "BK"})
    assert public(document, []) is document
    assert public(document, hidden=["950$a=local"]) is None
    assert public(marc(field("942", "  ", "n1")), hidden=[]) is not None


def test_plain_fields_follow_the_public_marc():
    document = marc(TITLE, field("520", "  ", "aSECRET")) | {
        "description": ["SECRET"],
        "title": "X",
    }
    view = public(document, ["520"])
    assert (view["description"], view["title"], marc_of(view)["fields"]) == ([], "X", [TITLE])


@pytest.mark.parametrize(
    "text",
    [
        f"{SUBMITTED}\nNo. of bitstreams: 1\nthesis.pdf: 123 bytes, checksum: 0a1b (MD5)",
        "Approved for entry into archive by Roe, R.(r@example.org) on 2021-03-05T08:00:00Z (GMT)",
        "Step: editstep - action:editaction Approved for entry into archive by R on 2021-03-05",
        "Made available in DSpace on 2021-03-05T08:00:01Z (GMT). No. of bitstreams: 0\n"
        "  Previous issue date: 1999-05",
        "Rejected by Roe, R. (r@example.org), reason: Wrong\nfile. on 2021-03-05T08:00:00Z (GMT)",
        "Item withdrawn by Roe, R. (r@example.org) on 2022-01-01T00:00:00Z\n"
        "Item was in collections:\nTheses (ID: 4)\nNo. of bitstreams: 0",
        f"{SUBMITTED} workflow start=Step: reviewstep - action:claimaction No. of bitstreams: 0",
        "Submitted by Doe, J. (d@example.org) on 2021-03-04",
    ],
)
def test_workflow_sentences_go_and_the_abstract_stays(text):
    assert public({"description": ["Tides.", text, f"Ebb. {text}"]}) == {
        "description": ["Tides.", "Ebb."]
    }


@pytest.mark.parametrize(
    "text",
    [
        "Submitted by the author in partial fulfilment of the degree, on 2021-03-04.",
        "Edited by Doe, J. Approved by the senate on 4 March.",
        "Made available by the harbour office.",
    ],
)
def test_sentences_that_only_start_alike_stay(text):
    document = {"description": text}
    assert public(document) is document


@pytest.mark.parametrize(
    "document",
    [
        {"title": "OPEN", "description": {"en": SUBMITTED}},
        document_of({"title": "OPEN", "dc.description.provenance[en]": "SECRET"}),
        document_of({"title": "OPEN", "dcterms:provenance": SUBMITTED}),
        document_of(Resource((Title("OPEN"),), descriptions=(Description(SUBMITTED),))),
        harvested(f"<q {DC}><dc:title>OPEN</dc:title><t:provenance>{SUBMITTED}</t:provenance></q>"),
        harvested(f"<mods><abstract>OPEN</abstract><note>{SUBMITTED}</note></mods>"),
        harvested(
            '<dim><field mdschema="dc" element="title">OPEN</field>'
            '<field mdschema="dc" element="description" qualifier="provenance">SECRET</field></dim>'
        ),
        harvested(
            '<metadata><element name="dc"><element name="description"><element name="provenance">'
            '<element name="en"><field name="value">SECRET</field></element></element>'
            '<element name="none"><field name="value">OPEN</field></element></element></element>'
            "</metadata>"
        ),
    ],
)
def test_dspace_provenance_goes_wherever_it_arrives(document):
    view = json.dumps(public(document))
    assert ("SECRET" in view, "OPEN" in view) == (False, True)
    assert public(document, []) is document


@pytest.mark.parametrize(
    ("rule", "left"),
    [
        ("dc.description.note", ["Plain", "Abstract"]),
        ("dcterms:abstract", ["Plain", "Note"]),
        ("description", None),
    ],
)
def test_site_names_dublin_core_fields(rule, left):
    given = {"description": "Plain", "abstract": "Abstract", "dc.description.note": "Note"}
    view = public(document_of({"title": "T", **given}), [rule])
    assert view.get("description") == left
    assert [text for _, text in view.get("_dc", ())] == (["T", *left] if left else [])


@pytest.mark.parametrize(
    ("private", "hidden", "named"),
    [
        (["50"], None, "'50' names no field"),
        (["dc.descripton.note"], None, "'dc.descripton.note' names no field"),
        (["942$n=1"], None, "names no field"),
        (["-500"], None, "removes no default"),
        ({"500": True}, None, "must be a list"),
        (None, ["942$n"], "942\\$n=1"),
    ],
)
def test_entry_that_is_no_rule_is_refused(private, hidden, named):
    with pytest.raises(SettingError, match=named):
        public({}, private, hidden)


@pytest.mark.parametrize("flag", [field("942", "  ", "nTrue"), field("999", "ff", "tyes")])
def test_flag_hides_a_record_however_true_is_spelled(flag):
    assert public(marc(TITLE, flag)) is None


def test_rules_cover_a_field_that_an_886_wraps():
    gift = field("886", "2 ", "2marc21", "a541", "b0 ", "aSECRET")
    known = field("886", "2 ", "2marc21", "a541", "b1 ", "aA known donor")
    link = ("886", "2 ", "2marc21", "a856", "b40", "uhttps://example.org/")
    view = public(marc(TITLE, gift, known, field(*link, "xSECRET")))
    assert marc_of(view)["fields"] == [TITLE, known, field(*link)]


@pytest.mark.parametrize("key", ["_harvested", "_original"])
@pytest.mark.parametrize(
    "marked",
    [
        '<abstract shareable="no">SECRET</abstract>',
        '<note type="Staff note">SECRET</note>',
        "<note displayLabel='Non-public'>SECRET</note>",
        '<physicalDescription><note type="admin">SECRET</note></physicalDescription>',
    ],
)
def test_what_mods_marks_as_not_public_is_dropped(key, marked):
    xml = f'<mods><note type="staffing">Two clerks</note>{marked}</mods>'
    document = {key: {"standard": "mods", "text": xml} if key == "_original" else {"xml": xml}}
    view = repr(public(document))
    assert ("Two clerks" in view, "SECRET" in view) == (True, False)
    assert "SECRET" in repr(public(document, ["-mods.private"]))


@pytest.mark.parametrize(
    "rules", [None, ["description"], ["dc.description.note", "dc.date.issued"]]
)
@pytest.mark.parametrize("name", sorted(path.name for path in SAMPLES.iterdir()))
def test_second_pass_changes_no_imported_record(name, rules):
    documents = read_path(SAMPLES / name).documents
    if name in ("mods.xml", "datacite.xml"):
        documents += [{"_harvested": {"xml": each["_original"]["text"]}} for each in documents]
    assert None not in [public(document, rules) for document in documents]


def test_record_that_cannot_be_filtered_is_withheld_and_logged(caplog):
    assert public({"_oai": {"id": "oai:a:1"}, "_harvested": {"xml": "<provenance"}}) is None
    assert "'oai:a:1' is not served" in caplog.text
