import json
import sys

import pytest
from dojson.contrib.marc21 import marc21
from dojson.contrib.marc21.utils import create_record

from invenio_oaiserver.core.namespaces import SCHEMA_LOCATION
from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.crosswalks.documents import marc_of, title_of
from invenio_oaiserver.crosswalks.dublin_core.names import ELEMENTS
from invenio_oaiserver.crosswalks.marc import dojson
from invenio_oaiserver.crosswalks.marc.marcxml import marcxml
from invenio_oaiserver.errors import OAIServerError
from tests.support.formats import BOOK, DOJSON, FORMATS, PLAIN, field, find, marc, render
from tests.support.xsd import assert_valid

SHAPES = {"marc": BOOK, "bare marc": BOOK["marc"], "dojson": DOJSON, "plain": PLAIN}


@pytest.mark.parametrize("prefix", FORMATS)
@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_has_every_format(shape, prefix):
    xml = render(prefix, SHAPES[shape])
    format_ = FORMATS[prefix]
    assert parse(xml).get(SCHEMA_LOCATION) == f"{format_.namespace} {format_.schema}"
    assert b"origin of species" in xml
    assert b"Darwin, Charles" in xml
    assert_valid(xml)


@pytest.mark.parametrize("prefix", ["oai_dc", "marc21", "mods"])
@pytest.mark.parametrize("document", [{}, {"colour": "red", "marc": "x", "leader": "y"}, marc()])
def test_a_record_with_no_known_field_is_served(document, prefix):
    assert_valid(render(prefix, document))


@pytest.mark.parametrize(
    ("value", "texts"),
    [
        (1859, ["1859"]),
        (1859.0, ["1859"]),
        (["a", ["b", None, " "], True], ["a", "b"]),
        ({"name": "CERN", "country": "CH"}, ["CERN"]),
        ({"en": "Sea", "sv": "Hav"}, ["Sea", "Hav"]),
        ("<a> & \x00b", ["<a> & b"]),
    ],
)
def test_plain_values_of_any_type_become_text(value, texts):
    assert find(render("oai_dc", {"creator": value}), "dc:creator") == texts


def test_marc_from_dublin_core_holds_every_value():
    document = {name: [f"{name} one", f"{name} two"] for name in ELEMENTS}
    served = set(find(render("marc21", document), "//m:subfield"))
    assert served >= {text for texts in document.values() for text in texts}


@pytest.mark.parametrize(
    ("identifier", "tag", "text"),
    [
        ("https://doi.org/10.5072/a", "024", "10.5072/a"),
        ("urn:isbn:9780000000002", "020", "9780000000002"),
        ("ISSN 0000-0019", "022", "0000-0019"),
        ("https://example.org/1", "856", "https://example.org/1"),
        ("shelf\n7", "024", "shelf\n7"),
    ],
)
def test_identifiers_go_to_their_marc_fields(identifier, tag, text):
    assert find(render("marc21", {"identifier": identifier}), f"*[@tag='{tag}']/*[1]") == [text]


def as_dojson(document):
    converted = marc21.do(create_record(parse(marcxml(document["marc"]))))
    return json.loads(json.dumps(converted))


def test_dojson_comes_back_field_for_field():
    assert render("marc21", as_dojson(BOOK)) == render("marc21", BOOK)


def test_dojson_keeps_the_order_of_repeated_fields_and_subfields():
    subject = field("650", " 0", "aA", "zB", "xC", "zD")
    document = marc(subject, field("245", "00", "aT"), field("650", " 0", "aE"))
    assert render("marc21", as_dojson(document)) == render("marc21", document)


def test_dojson_keys_added_after_the_order_was_written_count():
    document = as_dojson(marc(field("245", "00", "aT"))) | {"control_number": "7", "_oai": {}}
    document["title_statement"]["remainder_of_title"] = "U"
    assert find(render("marc21", document), "*[@tag]//text()") == ["7", "T", "U"]


def test_a_dojson_authority_record_is_read_as_one():
    document = {"heading_topical_term": {"topical_term_or_geographic_name_entry_element": "Birds"}}
    assert find(render("oai_dc", document), "*") == ["Birds", "Authority record"]


def test_a_dojson_record_without_dojson_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "dojson.contrib.to_marc21", None)
    dojson._rules.cache_clear()
    with pytest.raises(OAIServerError, match="extra 'dojson'"):
        marc_of(DOJSON)
    assert title_of(DOJSON) == ""
    assert find(render("oai_dc", {"control_number": "1", "title": "T"}), "*") == ["T"]


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_has_a_title_for_people(shape):
    assert title_of(SHAPES[shape]).startswith("The origin of species")
