"""Sets, control numbers and record shapes."""

import pytest
from invenio_db import db

from invenio_oaiserver.errors import SettingError
from invenio_oaiserver.union import MarcShape
from invenio_oaiserver.union.keys import number_of
from invenio_oaiserver.union.sets import _specs_with_members
from tests.support.site import PREFIX, texts
from tests.support.union import (
    ON,
    authority,
    book,
    field,
    get,
    holding,
    holdings,
    marc,
    put,
    text,
)


def set_names(site):
    return {
        spec: name
        for page in site.pages("ListSets")
        for spec, name in zip(page.texts("//o:setSpec"), page.texts("//o:setName"), strict=True)
    }


def test_with_the_catalogue_off_none_of_it_shows(sqlite_site):
    put(sqlite_site, book("b1"), holding("h1", "b1", "S"))
    assert sqlite_site.ask("ListSets").errors == ["noSetHierarchy"]
    assert sqlite_site.ask("ListMetadataFormats").texts("//o:metadataPrefix") == [
        "oai_dc",
        "marc21",
    ]
    assert sqlite_site.record("b1").sets == []


def test_libraries_sets_appear_as_their_holdings_arrive(union):
    assert list(set_names(union)) == ["auth", "bib", "hold"]
    spellings = {"S": "S", "s": "s", "O\u0308 1": "~C3~96~201", 'a:~<"%': "a~3A~7E~3C~22~25"}
    put(union, book("b1"), *(holding(f"h{n}", "b1", code) for n, code in enumerate(spellings)))
    union.add_set("bib:S", name="The Royal Library")
    names = set_names(union)
    specs = {f"{kind}:{spelling}" for kind in ("bib", "hold") for spelling in spellings.values()}
    assert names.keys() == {"auth", "bib", "hold", *specs}
    assert names["hold:~C3~96~201"] == "Holdings records of Ö 1"
    assert names["bib:S"] == "The Royal Library"
    for number, spelling in enumerate(spellings.values()):
        assert union.names(set=f"hold:{spelling}") == [f"h{number}"]
        assert union.names(set=f"bib:{spelling}") == ["b1"]
    assert [code for code, _ in holdings(get(union, "b1", "marcxml_includehold"))] == [
        *("S", "s", "Ö 1", 'a:~<"%')
    ]


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_libraries_are_found_by_index_seeks(make_site, kind):
    make_site(kind, **ON)
    connection = db.session.connection()
    connection.exec_driver_sql(
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20000)"
        " INSERT INTO oaiserver_member SELECT 'hold:' || (i / 7000), i, i, false FROM n"
    )
    if kind == "sqlite":
        steps = []
        connection.connection.driver_connection.set_progress_handler(lambda: steps.append(1), 100)
        assert _specs_with_members() == ["hold:0", "hold:1", "hold:2"]
        assert len(steps) < 10
    else:
        assert _specs_with_members() == ["hold:0", "hold:1", "hold:2"]
        read = connection.exec_driver_sql(
            "SELECT pg_stat_get_xact_tuples_returned('oaiserver_member'::regclass)"
            " + sum(pg_stat_get_xact_tuples_returned(indexrelid))"
            " FROM pg_index WHERE indrelid = 'oaiserver_member'::regclass"
        )
        assert 3 <= read.scalar() < 100


def test_odd_holdings_records_are_kept(union):
    several = marc("y", "h1", {"004": " b1 "}, field("852", "bS", "bAnnex"), field("852", "bT"))
    put(union, book("b1", "9" * 300, "\x01"), several, marc("x", "h2", {"004": "b1"}))
    put(union, holding("h3", "b1", "Ö" * 100), marc("x", "h4", field("852", "bS")))
    assert holdings(get(union, "b1", "jsonld_includehold")) == [
        *(("S", "h1"), ("T", "h1"), ("", "h2"), ("", "h3"))
    ]
    assert union.names(set="hold") == ["h1", "h2", "h3", "h4"]
    assert union.record("b1").sets == ["bib", "bib:S", "bib:T"]


@pytest.mark.parametrize(
    "reference",
    [
        "n79021164",
        "n  79021164 ",
        "(DLC)n 79021164.",
        "http://id.loc.gov/authorities/names/n79021164",
        "https://id.loc.gov/authorities/names/n79021164.html",
        "(uri) https://example.org/auth/n79021164/?view=full#it",
        "https://example.org/n%2079021164#it",
        "info:lccn/n79021164",
        "oai:example.org:n79021164",
    ],
)
def test_a_reference_gives_its_control_number(reference):
    assert number_of(reference) == "n79021164"


def test_links_resolve_by_kind(make_site):
    site = make_site(**ON)
    site.save("auth:1", marc=authority("1", "Twain", "Clemens"))
    site.save("hold:1", marc=holding("1", "1", "S"))
    site.save("bib:1", marc=book("1", "1", "2", title="Walden"))
    site.save("bib:2", marc=book("2", title="Cape Cod"))
    record = get(site, "bib:1", "marcxml_includehold_expanded")
    assert texts(record, "o:metadata//*[@tag >= 900]/*[@code='a']") == ["Twain", "Clemens"]
    assert holdings(record) == [("S", "1")]


class Plain(MarcShape):
    def kind(self):
        return self.document["kind"]

    def control_number(self):
        return self.document.get("number")

    def bibliographic_number(self):
        return self.document["copy_of"]

    def libraries(self):
        return self.document["owner"]

    def authority_numbers(self):
        return self.document.get("about")


def test_an_app_supplies_the_functions_for_its_own_shape(make_site, caplog):
    site = make_site(**ON, OAISERVER_UNION_SHAPE_CLS=Plain)
    site.save("Walden", kind="bib", number=1, about=[7])
    site.save("pond", kind="auth", number=7, title=["Ponds", "Tarns"])
    site.save("copy", kind="hold", number=2, copy_of=1, owner="Concord")
    site.save("news", kind=None)
    site.save("odd", kind="poster")
    site.save("bare")
    assert site.names(set="bib:Concord") == ["Walden"]
    for base in ("marcxml", "rdfxml", "jsonld", "oai_dc"):
        record = get(site, "Walden", f"{base}_includehold_expanded")
        assert ("Tarns" in text(record), holdings(record)) == (True, [("Concord", "2")])
    assert [site.record(name).sets for name in ("news", "odd", "bare")] == [[], [], []]
    assert f"'{PREFIX}odd' is left out of the union catalogue" in caplog.text
    assert "its kind is 'poster'" in caplog.text


def test_dojson_records_are_linked(make_site):
    site = make_site(**ON)
    link = {"authority_record_control_number_or_standard_number": ["a1"], "personal_name": "T."}
    site.save("b1", control_number="b1", main_entry_personal_name=link)
    site.save("a1", control_number="a1", heading_personal_name={"personal_name": "Twain"})
    assert "Twain" in text(get(site, "b1", "jsonld_expanded"))


@pytest.mark.parametrize("shape", ["no.such:Class", "builtins:dict"])
def test_a_wrong_shape_is_refused_at_start_up(make_site, shape):
    with pytest.raises(SettingError, match="OAISERVER_UNION_SHAPE_CLS"):
        make_site(**ON, OAISERVER_UNION_SHAPE_CLS=shape)
