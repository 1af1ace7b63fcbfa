"""What is stored compressed comes back as it was, beside what is stored plain."""

import json
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha1, sha256
from importlib.resources import files

import pytest
import sqlalchemy as sa
from hypothesis import given, settings
from hypothesis import strategies as st
from invenio_db import db
from invenio_records import Record as InvenioRecord
from lxml import etree
from pymarc import Field, Record, Subfield

from invenio_oaiserver.core.packing import MAGIC, pack, pack_for_harvests, unpack
from invenio_oaiserver.ledger.tables import rendition
from invenio_oaiserver.standalone.app import create_app
from tests.support.standalone import Home

MARC = {"metadataPrefix": "marc21"}


def book(number, title="Tides"):
    record = Record(force_utf8=True)
    record.add_field(Field("001", data=f"book-{number}"))
    record.add_field(Field("245", ["0", "0"], [Subfield("a", title)]))
    for topic in range(40):
        record.add_field(Field("650", [" ", "0"], [Subfield("a", f"Skärgård <{topic}> & 海")]))
    return record.as_marc()


@pytest.fixture(params=["sqlite", "postgresql"])
def home(request, tmp_path):
    text = "OAISERVER_PAGE_SIZE = 2\n"
    if request.param == "postgresql":
        text += f'SQLALCHEMY_DATABASE_URI = "{request.getfixturevalue("postgres_database")}"'
    made = Home(tmp_path / "home", text)
    made.run("import", "-", input=b"".join(map(book, range(3))))
    return made


def run_sql(home, statement):
    with create_app(home.folder).app_context():
        result = db.session.execute(statement)
        rows = result.all() if result.returns_rows else None
        db.session.commit()
        db.engine.dispose()
    return rows


def marcxml(home):
    pages = home.pages(**MARC)
    path = ".//{http://www.loc.gov/MARC21/slim}record"
    return [etree.tostring(each) for page in pages for each in page.root.iterfind(path)]


def test_dictionary_is_the_one_that_stored_rows_need():
    dictionary = files("invenio_oaiserver.core").joinpath("markup.zdict").read_bytes()
    assert sha256(dictionary).hexdigest()[:32] == "b345748b09d6168aea6c04c5466d3300"


@settings(derandomize=True, max_examples=50, deadline=None, database=None)
@given(st.text(), st.integers(0, 300))
def test_any_text_comes_back(text, times):
    xml = f"<a>{text}</a>".encode() * times
    assert unpack(xml) == unpack(pack(pack(xml))) == unpack(pack_for_harvests(xml)) == xml


def test_threads_pack_and_unpack_at_once():
    values = [b"<a>%d</a>" % number * 5000 for number in range(200)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda value: unpack(pack(value)), values)) == values


def test_packed_plain_and_damaged_renditions_are_served_alike(home):
    c, expected = rendition.c, marcxml(home)
    rows = run_sql(home, sa.select(c.item_id, c.body, c.checksum).where(c.prefix == "marc21"))
    assert len(rows) == len(expected) == 3
    for _, body, checksum in rows:
        assert body.startswith(MAGIC)
        assert sha1(unpack(body)).digest() == checksum
    stamps = home.stamps()
    for row, body in zip(rows, (unpack(rows[0].body), rows[1].body[:-20]), strict=False):
        is_it = (c.item_id == row.item_id) & (c.prefix == "marc21")
        run_sql(home, rendition.update().where(is_it).values(body=body))
    assert marcxml(home) == expected
    assert all(home.record(f"book-{number}", "marc21") for number in range(3))
    home.run("sync")
    assert home.moved_since(stamps) == []


def test_records_are_packed_in_sqlite_and_stay_records_to_invenio(tmp_path):
    home, books = Home(tmp_path), b"".join(map(book, range(3)))
    home.run("import", "-", input=books)
    rows = run_sql(home, sa.text("SELECT json FROM records_metadata ORDER BY rowid"))
    assert [stored[:4] for (stored,) in rows] == [MAGIC] * 3
    plain = sa.text("UPDATE records_metadata SET json = :text WHERE rowid = 1 RETURNING 1")
    assert run_sql(home, plain.bindparams(text=unpack(rows[0][0]).decode()))  # as 6.1.0 stored it
    assert "3 unchanged" in home.run("import", "-", input=books).output
    home.run("sets", "add", "tides", "--pattern", "title:tides")
    assert len(home.names(set="tides")) == 3
    with create_app(home.folder).app_context():
        for model in InvenioRecord.model_cls.query.all():
            record = InvenioRecord.get_record(model.id)
            assert record["_oai"]["sets"] == ["tides"]
            record["marc"]["fields"][1]["245"]["subfields"] = [{"a": "Ebb"}]
            record.commit()
        db.session.commit()
        db.engine.dispose()
    assert [each.title for each in home.harvest()] == ["Ebb"] * 3
    rows = run_sql(home, sa.text("SELECT json FROM records_metadata"))
    assert [stored[:4] for (stored,) in rows] == [MAGIC] * 3


def test_host_app_in_the_same_process_keeps_plain_json(sqlite_site, tmp_path):
    Home(tmp_path / "home").run("import", "-", input=book(0))
    sqlite_site.save("long", description="tide " * 1000)
    assert sqlite_site.run("import", "-", input=book(1)).exit_code == 0
    stored = db.session.execute(sa.text("SELECT json FROM records_metadata")).scalars().all()
    assert [type(json.loads(text)) for text in stored] == [dict, dict]
