"""What the admin shows of a file before it is imported."""

import json
import zipfile

import pytest
from openpyxl import Workbook

from invenio_oaiserver.readers.inspection import inspect_file

ROWS = [
    ["Inventarnummer", "Titel", "Schlagwörter", "Status", "Standort"],
    ["A-1", "Der Hafen", "Schiffe; Kräne", "fertig", "Regal 4"],
    ["A-2", "Die Werft", "Schiffe", "Entwurf", "Regal 4"],
]
CSV = "".join(",".join(row) + "\n" for row in ROWS)


def inspect(tmp_path, content):
    (path := tmp_path / "file").write_bytes(content.encode() if type(content) is str else content)
    return inspect_file(str(path), "export")


def as_workbook(path):
    book = Workbook()
    book.active.append(["Stand", "Mai"])
    book.active.append(["Von", "Archiv"])
    sheet = book.create_sheet()
    for row in [["Bestand 2024"], *ROWS]:
        sheet.append(row)
    book.save(path)


def as_archive(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a.csv", CSV)


def as_json(path):
    path.write_text(json.dumps([dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]))


@pytest.mark.parametrize(
    ("write", "types"),
    [
        (lambda path: path.write_text(CSV), ["A table in CSV or TSV"]),
        (as_workbook, ["An XLSX workbook"]),
        (as_archive, ["A ZIP archive", "A table in CSV or TSV"]),
        (as_json, ["JSON objects"]),
    ],
)
def test_columns_with_local_headings_get_samples_and_a_guess(tmp_path, write, types):
    write(tmp_path / "file")
    found = inspect_file(str(tmp_path / "file"), "export")
    assert (found.types, found.headings, found.fault) == (types, ROWS[0], None)
    assert (found.values[1], found.values[4]) == (["Der Hafen", "Die Werft"], ["Regal 4"])
    assert found.guess.maps == ("Inventarnummer=id", "Titel=title", "Schlagwörter=subject")
    assert (found.guess.splits, found.guess.skips) == (("Schlagwörter=;",), ("Status=Entwurf",))


def test_table_that_needs_no_mapping_still_shows_its_columns(tmp_path):
    found = inspect(tmp_path, "id,title,Artist\n1,Harbour,Lind\n")
    assert (found.values, found.guess.maps) == ([["1"], ["Harbour"], ["Lind"]], ("Artist=creator",))


def test_records_without_columns_have_only_a_type(tmp_path):
    found = inspect(tmp_path, "<mods><titleInfo><title>A</title></titleInfo></mods>")
    assert (found.types, found.headings, found.fault) == (["XML of MODS"], [], None)


def test_file_that_cannot_be_read_is_named_as_the_user_knows_it(tmp_path):
    assert inspect(tmp_path, b"%PDF-1.7").fault == "export: seems to be a PDF document"


@pytest.mark.parametrize(
    "headings",
    [
        "Cote,Titre,Résumé,Lien,Droits",
        "Cote,Titre,Re\u0301sume\u0301,Lien,Droits",
        "Kennung,Titel,Zusammenfassung,Link,Rechte",
        "Identificador,Título,Resumen,Enlace,Derechos",
    ],
)
def test_headings_in_other_languages_are_guessed(tmp_path, headings):
    found = inspect(tmp_path, f"{headings}\nA 1,Port,A view,https://example.org/1,Free\n")
    fields = [text.rpartition("=")[2] for text in found.guess.maps]
    assert fields == ["id", "title", "abstract", "link", "rights"]


def test_one_repeated_number_does_not_make_the_title_the_identifier(tmp_path):
    rows = "".join(f"A {number % 9},View {number}\n" for number in range(10))
    assert inspect(tmp_path, f"Inv no,Titel\n{rows}").guess.maps == ("Inv no=id", "Titel=title")


def test_number_that_repeats_yields_to_a_code_that_does_not(tmp_path):
    rows = "".join(f"{number % 9},x{number},View\n" for number in range(10))
    assert inspect(tmp_path, f"Box no,Barcode,Titel\n{rows}").guess.maps[0] == "Barcode=id"


@pytest.mark.parametrize("heading", ["Donor e-mail", "Phone number", "Numéro de téléphone"])
def test_personal_column_is_never_guessed_as_the_identifier(tmp_path, heading):
    found = inspect(tmp_path, f"{heading},Titel\n5551,Der Hafen\n5552,Die Werft\n")
    assert found.guess.maps == ("Titel=id", "Titel=title")
