"""Importing a file in the admin."""

import csv
import gzip
import os
from io import BytesIO

import pytest
from flask_wtf import CSRFProtect

from invenio_oaiserver import tasks
from tests.support.importing import SHEET, confirm, counts, error, imported, preview, upload
from tests.support.site import texts

MODS = """<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>Tides</title></titleInfo>
<note type="private">Given by Ms Roe</note>
<recordInfo><recordIdentifier>m1</recordIdentifier></recordInfo></mods>"""


def files(tmp_path):
    return [path for path in (tmp_path / "uploads").rglob("*") if path.is_file()]


def values(site, name, element):
    [record] = [each for each in site.harvest() if each.name == name]
    return texts(record.metadata, f"dc:{element}")


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_sheet_with_local_headings_goes_from_upload_to_harvest(importing, kind, tmp_path):
    site, manager = importing(kind)
    page = upload(manager, SHEET)
    assert "Taken for A table in CSV or TSV" in page.text
    assert page.texts("//tbody/tr[2]//li")[:2] == ["Der Hafen im Winter", "Die alte Werft"]
    assert page.texts("//select[@id='id_column' or starts-with(@name, 'field')]//*[@selected]") == [
        *("Inventarnummer", "Title", "Creator or author", "Date", "Subject")
    ]
    page = preview(manager, page, **{"add-field-0": "rights", "add-0": "CC0"}, set_spec="art")
    assert counts(page) == [3, 0, 0, 0, 1]
    assert page.texts("//*[@id='withheld']//li") == [
        *("1 draft or private record, not stored", "2 columns, not stored: Status Standort")
    ]
    assert page.texts("//article[1]//dd") == [
        *("Der Hafen im Winter", "Lind, Greta", "Schiffe", "Eis", "1921", "CC0")
    ]
    assert site.names() == []

    page = confirm(manager, page)
    assert counts(page) == [3, 0, 0, 0, 1]
    assert site.names(set="art") == ["A-1", "A-2", "A-5"]
    assert values(site, "A-1", "subject") == ["Schiffe", "Eis"]
    assert not [path for path in files(tmp_path) if b"Hafen" in path.read_bytes()]
    download = page.follow("Download the skipped rows").response
    assert list(csv.reader(download.data.decode("utf-8-sig").splitlines())) == [
        ["File", "Place", "Reason"],
        ["bestand.csv", "line 5", "it has no identifier in 'Inventarnummer'"],
    ]


def test_host_with_its_own_search_index_is_told_to_index_the_records(importing):
    assert "once the app has indexed" in imported(importing("search")[1], SHEET).text


def test_mapping_can_be_adjusted_and_only_the_last_preview_confirmed(importing):
    site, manager = importing()
    first = preview(manager, upload(manager, SHEET))
    form = first.follow("Adjust the mapping")
    second = preview(manager, form, **{"field-2": "", "field-6": "coverage.spatial", "skip-5": ""})
    assert "use “Private if” Status=Entwurf" in second.text
    assert "mapping has changed" in first.submit("Import the records").text
    assert site.names() == []
    confirm(manager, second)
    assert "has gone on meanwhile" in second.submit("Import the records").text
    assert (values(site, "A-3", "creator"), values(site, "A-3", "coverage")) == ([], ["Tresor"])


@pytest.mark.parametrize(
    ("sent", "message"),
    [
        ({"id_column": ""}, "Choose the column that identifies"),
        ({f"field-{n}": "" for n in range(7)}, "Choose a field for at least one"),
        ({"field-1": "titel"}, "'titel' is no field"),
        ({"source": "../x"}, "cannot name a source"),
        ({"set_spec": "a b"}, "a b"),
        ({"add-0": "CC0"}, "Choose a field for each value"),
    ],
)
def test_wrong_mapping_is_explained_and_what_was_typed_is_kept(importing, sent, message):
    _, manager = importing()
    page = preview(manager, upload(manager, SHEET), id_prefix="oai:x.org:", **sent)
    assert (page.status, page.value("id_prefix")) == (400, "oai:x.org:")
    assert message in error(page)


def test_preview_warns_of_slips_that_publish_or_lose_rows(importing):
    _, manager = importing()
    page = upload(manager, "id,title,a=b,Stand\n1,A,x,alt\n1,B,y,neu\n")
    assert "Rename it" in error(preview(manager, page, **{"skip-2": "x"}))
    page = preview(manager, page, **{"skip-3": "atl"})
    mistyped, repeated = page.texts("//p[@class='notice warning']")
    assert ("'Stand=atl' matches no row" in mistyped, "repeated 1 time" in repeated) == (True, True)


def test_identifier_can_be_made_from_several_cells(importing):
    site, manager = importing()
    table = "Kasten,Blatt,Titel\n1,1,Hafen\n1,2,Hafen\n2,1,Werft\n"
    page = preview(
        manager, upload(manager, table), **{"add-field-0": "id", "add-0": "{Kasten}-{Blatt}"}
    )
    assert "The import of bestand.csv waits for you" in manager.get("/admin/").text
    confirm(manager, preview(manager, page.follow("Adjust the mapping")))
    assert site.names() == ["1-1", "1-2", "2-1"]


def test_systems_own_flag_and_staff_columns_stay_private(importing):
    site, manager = importing()
    table = (
        "legacyId,title,levelOfDescription,physicalObjectLocation,publicationStatus\n"
        "1,Letters,File,Vault 3,Published\n2,Diary,File,Vault 3,Draft\n"
    )
    page = upload(manager, table)
    assert "as AtoM writes it" in page.text
    assert "Says whether a row is public" in page.text
    page = preview(manager, page)
    assert "Vault" not in page.text
    confirm(manager, page)
    assert site.names() == ["1"]


def test_file_without_columns_takes_options_only(importing):
    site, manager = importing()
    page = upload(manager, gzip.compress(MODS.encode()), "tides.xml.gz")
    assert ("Taken for XML of MODS" in page.text, page.value("source")) == (True, "tides")
    page = preview(manager, page, source="")
    assert "1 private field, stored but not served" in page.text
    assert "Roe" not in page.text
    assert "into the default source" in confirm(manager, page).text
    assert site.names() == ["m1"]


def test_text_encoding_can_be_named(importing):
    site, manager = importing()
    page = upload(manager, "id,title\n1,Гавань\n".encode("cp1251"))
    assert "is not known" in error(page.submit("Read the file again", encoding="klingon"))
    page = page.submit("Read the file again", encoding="cp1251")
    assert "Гавань" in page.text
    confirm(manager, preview(manager, page))
    assert values(site, "1", "title") == ["Гавань"]


def test_many_deletions_need_to_be_allowed(importing):
    site, manager = importing()
    imported(manager, SHEET, full="on")
    page = upload(manager, "".join(SHEET.splitlines(True)[:2]), source="bestand")
    assert counts(page)[2] == 2
    assert "use “Allow many deletions”" in error(page)
    assert not page.texts("//form[contains(@action, '/confirm/')]/button")
    page = preview(manager, page.follow("Adjust the mapping"), allow_deletions="on")
    assert "Import, and delete 2 records" in page.text
    confirm(manager, page)
    assert site.names() == ["A-1"]


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"%PDF-1.7", "a.csv: seems to be a PDF"), (b"", "a.csv: is empty"), (b"Hello", "plain text")],
)
def test_file_that_cannot_be_read_is_refused_and_not_kept(importing, tmp_path, content, message):
    page = upload(importing()[1], content, "a.csv")
    assert (page.status, files(tmp_path)) == (400, [])
    assert message in error(page)


@pytest.mark.parametrize("host_reads_first", [False, True])
def test_upload_may_reach_the_limit_but_not_pass_it(importing, tmp_path, host_reads_first):
    site, manager = importing(OAISERVER_UPLOAD_LIMIT_MB=1)
    if host_reads_first:
        CSRFProtect(site.app)
    whole = b"id,title\n1,A".ljust(2**20)
    for extra in (1, 2**20):
        page = upload(manager, whole + b"\n" * extra)
        assert (page.status, files(tmp_path)) == (413, [])
        assert "larger than the limit of 1 MB" in error(page)
    assert "Map the columns" in upload(manager, whole).text


def test_upload_is_written_to_its_folder_while_it_arrives(importing, tmp_path):
    _, manager = importing()
    [token] = manager.get("/admin/import/").texts("//*[@id='upload']/input/@value")
    body = (
        f'--b\r\nContent-Disposition: form-data; name="csrf_token"\r\n\r\n{token}\r\n--b\r\n'
        'Content-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\nid,title\n1,A'
    ).encode().ljust(2**20) + b"\r\n--b--\r\n"
    written = []

    class Body(BytesIO):
        def readinto(self, buffer):
            written.append(sum(path.stat().st_size for path in files(tmp_path)))
            return super().readinto(buffer)

    options = {"content_type": "multipart/form-data; boundary=b", "follow_redirects": False}
    assert manager.post("/admin/import/", input_stream=Body(body), **options).status == 303
    assert any(0.3 < size / len(body) < 0.7 for size in written)


def test_folder_that_cannot_be_written_is_named(importing, tmp_path):
    _, manager = importing()
    (tmp_path / "uploads").write_text("not a folder")
    page = upload(manager, SHEET)
    assert (page.status, "OAISERVER_UPLOAD_FOLDER" in error(page)) == (507, True)


def test_names_and_cells_stay_text(importing, tmp_path):
    _, manager = importing()
    name = "../../=1+1;@<img src=x>.csv"
    page = upload(manager, "Nr <b>.</b>,<i>Titel</i>\n1,<script>x</script>\n,=2+2\n", name)
    pages = [page, preview(manager, page, id_column="0", **{"field-1": "title"})]
    pages += [confirm(manager, pages[1]), manager.get("/admin/import/")]
    for each in pages:
        assert "=1+1;@<img src=x>.csv" in each.text
        assert not each.texts("//b | //i | //img | //script[not(@src)]")
    assert {path.name for path in files(tmp_path)} == {"job.json", "lock", "progress.json"}
    assert not list(tmp_path.parent.glob("*.csv"))
    row = list(csv.reader(pages[2].follow("Download the skipped rows").response.text.splitlines()))
    assert row[1][0] == "'=1+1;'@<img src=x>.csv"
    for job_id in ("..", "../uploads", "0" * 24, "\0"):
        page = manager.get("/admin/import/job/", query_string={"id": job_id})
        assert "There is no such import" in page.text


def test_upload_is_deleted_when_it_is_discarded_or_a_week_old(importing, tmp_path):
    _, manager = importing()
    assert "Discarded bestand.csv" in upload(manager, SHEET).submit("Discard the file").text
    assert files(tmp_path) == []
    upload(manager, SHEET)
    [folder] = (tmp_path / "uploads").iterdir()
    (other := tmp_path / "uploads" / "notes.txt").write_text("not ours")
    assert "Needs a mapping" in manager.get("/admin/import/").text
    for path in (folder, other):
        os.utime(path, (0, 0))
    tasks.upkeep()
    assert files(tmp_path) == [other]


def test_upload_without_a_token_is_not_kept(importing, tmp_path):
    page = upload(importing()[1], SHEET, csrf_token=None)
    assert (page.status, files(tmp_path)) == (400, [])


def test_host_has_no_import_or_sources_until_it_turns_them_on(sqlite_site, manage):
    manager = manage(sqlite_site)
    assert {"Import", "Sources"}.isdisjoint(manager.get("/admin/").texts("//a"))
    rules = sqlite_site.app.url_map.iter_rules()
    ours = [rule for rule in rules if rule.rule.startswith(("/admin/import/", "/admin/sources/"))]
    assert len(ours) == 8
    for rule in ours:
        send = manager.post if "POST" in rule.methods else manager.get
        assert send(rule.rule).status == 404
