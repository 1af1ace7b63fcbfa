"""Tables as known systems write them, read with no option."""

import pytest

from invenio_oaiserver.crosswalks.documents import resource_of, title_of
from invenio_oaiserver.crosswalks.dublin_core.write import values
from tests.support.data import shared_file
from tests.support.reading import read_path


def served(record):
    return [(name, text) for name, text, _ in values(resource_of(record.document))]


@pytest.mark.parametrize(
    ("name", "public", "number", "title"),
    [
        ("dspace/arizona.csv", 11, "10150/640771", "Special Issue Acknowledgments"),
        ("dspace/flinders.csv", 2, "11", "Talks about 'talks'."),
        ("collectionbuilder/demo.csv", 5, "demo_001", "Administration Building, University"),
        ("collectionbuilder/idaho-boxing.csv", 52, "demo_boxing0", 'Len Walker, "University of'),
        ("contentdm/ala-posters.tsv", 9, "0", "Books for you while at sea"),
        ("contentdm/africa-maps-via-excel.tsv", 26, "39", "Skizze der von dem Dr. Oudney"),
        ("atom/isad.csv", 1, "1", "Example fonds"),
        ("islandora/workbench.csv", 3, "01", "Small boats in Havana Harbour"),
        ("bulkrax/adventist.csv", 1, "P007204", "Village on a hillside in Tatsienlu, 1930s"),
    ],
)
def test_real_export_needs_no_option(name, public, number, title):
    outcome = read_path(shared_file(f"exports/{name}"))
    documents = [document for document in outcome.whole if document]
    assert (len(documents), outcome.numbers[0]) == (public, number)
    assert title_of(documents[0]).startswith(title)


def test_contentdm_has_no_quoting_and_dates_of_its_own(read):
    outcome = read(
        "Title\tSubject\tCoverage-Spatial\tDate created\tCONTENTdm number\n"
        '"Ahoy!"\tShips; Tides;\tNorth Bay\t2013-11-14\t0\n'
        '"Ebb"; or, flow\t\t\t2013-11-14\t1\n'
    )
    assert [served(record) for record in outcome.records] == [
        [
            ("title", '"Ahoy!"'),
            ("subject", "Ships"),
            ("subject", "Tides"),
            ("coverage", "North Bay"),
        ],
        [("title", '"Ebb"; or, flow')],
    ]


@pytest.mark.parametrize(
    ("headings", "public", "private"),
    [
        ("legacyId,title,publicationStatus", "Published", "Draft"),
        ("source_identifier,title,visibility", "open", "authenticated"),
        ("Item Id,Dublin Core:Title,public", "1", "0"),
        ("o:id,dcterms:title,o:is_public", "TRUE", "false"),
        ("id,title,published,field_model", "1,Image", "0,Image"),
        ("id,title,field_access_terms", "Public", "Staff only"),
        ("source_identifier,title,model", "Image", "FileSet"),
        ("id,dc.title,action", "keep", "withdraw"),
    ],
)
def test_row_that_its_system_hides_is_a_deletion(read, headings, public, private):
    empty = "," * public.count(",")
    outcome = read(f"{headings}\n1,Ebb,{public}\n2,Flow,{private}\n3,Tide,{empty}\n")
    assert [(r.control_number, r.deleted) for r in outcome.records] == [
        ("1", False),
        ("2", True),
        ("3", False),
    ]
    assert "line 3: not served, as its" in outcome.notices[-1]


def test_workbench_comments_are_left_out_and_its_terms_lose_their_prefixes(read):
    outcome = read(
        "id,title,field_linked_agent,field_subject\n"
        "# A note, with more, commas than, there are, columns\n"
        '1,Ebb,"relators:pht:person:Doe, J.|relators:edt:person:Poe",subject:Tides|27\n'
        "#2,Flow,,\n"
    )
    assert served(outcome.records[0]) == [
        ("title", "Ebb"),
        ("creator", "Doe, J."),
        ("subject", "Tides"),
        ("contributor", "Poe"),
    ]
    assert [(r.control_number, r.deleted) for r in outcome.records[1:]] == [("2", True)]


def test_atom_translation_does_not_publish_a_draft(read):
    outcome = read("legacyId,title,publicationStatus,culture\n1,A,Draft,en\n2,B,,en\n1,C,,fr\n")
    assert [record.deleted for record in outcome.records] == [True, False]


def test_atom_gives_roles_and_keeps_staff_notes_private(read):
    outcome = read(
        "legacyId,title,eventActors,eventTypes,archivistNote\n1,Ebb,Doe|NULL|Roe,Creation||Custody,X\n"
    )
    assert served(outcome.records[0]) == [
        ("title", "Ebb"),
        ("creator", "Doe"),
        ("contributor", "Roe"),
    ]


def test_dspace_item_with_no_id_is_known_by_its_handle(read):
    outcome = read(
        "id,dc.title,dc.identifier.uri,dc.identifier.uri[]\n"
        "+,Ebb,https://example.org/x||http://hdl.handle.net/123/4,\n"
        "+,Flow,,https://example.org/jspui/handle/123/5\n"
    )
    assert outcome.numbers == ["123/4", "123/5"]


def test_dspace_names_the_journal_of_an_article(read):
    outcome = read("id,dc.title,dc.identifier.journal,dc.source.volume\n1,Ebb,Tides,32\n")
    assert served(outcome.records[0]) == [("title", "Ebb"), ("relation", "Tides, vol. 32")]


def test_dspace_addresses_are_not_served_and_its_embargo_is_known(read):
    outcome = read(
        "id,dc.title,dc.contributor.authoremail,dc.embargo.liftdate\n1,Ebb,d@example.org,2040-01-01\n"
    )
    ending = ("date", "info:eu-repo/date/embargoEnd/2040-01-01")
    assert served(outcome.records[0]) == [("title", "Ebb"), ending]
    assert "not used: 'dc.contributor.authoremail'" in outcome.notices[0]


def test_omeka_parts_its_tags_by_commas(read):
    outcome = read('Item Id,Dublin Core:Title,tags\n1,"Ebb, flow","a, b"\n')
    assert outcome.whole == [{"title": "Ebb, flow", "subject": ["a", "b"]}]
