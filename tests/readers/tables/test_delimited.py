import csv
import io

import pytest

from tests.support.reading import sample

BOOKS = sample("books.csv").decode()
HEADINGS, BODY = BOOKS.split("\n", 1)


def written(**dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(csv.reader(io.StringIO(BOOKS)))
    return out.getvalue()


def test_row_becomes_dublin_core(read):
    outcome = read(BOOKS)
    assert (outcome.numbers, outcome.notices) == (["1001", "1002", "1003"], [])
    assert outcome.whole[0] == {
        "title": "Les Misérables",
        "creator": ["Hugo, Victor"],
        "subject": ["Paris", "Revolutions"],
        "description": ['A novel in five volumes, from "Fantine" on'],
        "date": "1862-04-03",
    }


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(written(delimiter=";"), id="semicolons"),
        pytest.param(written(delimiter="\t"), id="tabs"),
        pytest.param(written(quoting=csv.QUOTE_ALL, lineterminator="\r"), id="quotes and CR"),
        pytest.param(BOOKS.encode("utf-8-sig"), id="byte-order mark"),
        pytest.param(BOOKS.encode("utf-16"), id="UTF-16"),
        pytest.param(BOOKS.encode("cp1252"), id="Windows-1252"),
        pytest.param(f"{HEADINGS.upper()}\n{BODY}", id="capitals"),
        pytest.param(f"{HEADINGS.replace(',', ', dc.')}\n{BODY}", id="dc.title"),
        pytest.param(f"{HEADINGS.replace(',', ',dc:')}\n{BODY}", id="dc:title"),
        pytest.param(BOOKS.replace("creator", "dc.contributor.author[en]"), id="DSpace"),
        pytest.param(f"sep=,\nNovels, by title,,\n\n{BOOKS}", id="title above"),
        pytest.param(BOOKS.replace("\n", "\n,,,\n\n"), id="empty rows"),
        pytest.param(BOOKS.replace("1003,", f"{HEADINGS}\n1003,"), id="headings again"),
        pytest.param(BOOKS.replace('Victor",', 'Victor" ,'), id="blank after a quote"),
        pytest.param(BOOKS.replace("1003", "1003.0").replace("1876", "1876.0"), id="numbers"),
    ],
)
def test_untidy_file_gives_the_same_records(read, content):
    outcome, clean = read(content), read(BOOKS)
    plain = [{key: each[key] for key in each if key != "_dc"} for each in outcome.whole]
    assert (outcome.numbers, plain) == (clean.numbers, clean.whole)


def test_repeated_columns_are_gathered(read):
    assert read("id,subject,Subject,subject 3\n1,a,b||c,d\n").whole == [{"subject": list("abcd")}]


def test_quotes_in_tsv_may_be_text(read):
    assert read('id\ttitle\n1\t"Emma" again\n').whole == [{"title": '"Emma" again'}]


def test_unused_columns_are_reported(read):
    outcome = read("id,title,Shelf,description.staff\n1,Emma,A4,private\n")
    assert outcome.whole == [{"title": "Emma"}]
    assert outcome.notices[0].endswith("not used: 'Shelf', 'description.staff'")


def test_dates_are_not_guessed_in_silence(read):
    outcome = read("id,date\n1,45292\n2,01/02/2024\n")
    assert outcome.whole == [{"date": "2024-01-01"}, {"date": "01/02/2024"}]
    assert [notice.split(", ")[1][:6] for notice in outcome.notices] == ["line 2", "line 3"]


def test_missing_id_column_names_the_option(read):
    content = "Identifier;Title\nurn:1;Emma\n"
    assert "--id-field (there are 'Identifier', 'Title')" in read(content).broken
    outcome = read(content, id_field="identifier")
    assert outcome.numbers == ["urn:1"]
    assert outcome.whole == [{"title": "Emma", "identifier": ["urn:1"]}]


@pytest.mark.parametrize(
    ("title", "encoding"),
    [("Война и мир", "cp1251"), ("Ogniem i mieczem: powieść, Wołodyjowski", "cp1250")],
)
def test_other_code_page_is_refused_until_it_is_named(read, title, encoding):
    content = f"id;title\n1;{title}\n".encode(encoding)
    assert "--encoding" in read(content).broken
    assert read(content, encoding=encoding).whole == [{"title": title}]


def test_windows_1252_is_found_late_in_a_file_and_reported(read):
    rows = "".join(f"{n},{'x' * 1000}\n" for n in range(1500))
    outcome = read(f"id,title\n{rows}last,Doña\n".encode("cp1252"))
    assert outcome.whole[-1] == {"title": "Doña"}
    assert "Windows-1252" in outcome.notices[0]


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (",Emma", "no identifier"),
        ("#N/A,Emma", "no identifier"),
        ("9.78014E+12,Emma", "rounded"),
        ("2,Emma, a novel", "beyond the 2 columns"),
        ('2,"Emma', "quotes do not pair up"),
        ("2,", "nothing but the identifier"),
    ],
)
def test_bad_row_is_named_and_costs_no_other(read, bad, reason):
    outcome = read(f'id,title\n1,"Two\nlines"\n{bad}\n3,Plain\n4,"Quoted"\n')
    assert (outcome.numbers, outcome.broken) == (["1", "3", "4"], None)
    (message,) = outcome.skipped
    assert "line 4: " in message
    assert reason in message


@pytest.mark.parametrize("end", ["Perfecta", "Benito"])
def test_cut_off_file_keeps_its_whole_rows(read, end):
    outcome = read(BOOKS[: BOOKS.index(end)])
    assert outcome.numbers == ["1001", "1002"]
    assert "line 4: cut off" in outcome.broken
