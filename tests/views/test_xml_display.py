"""Any XML as fields."""

from invenio_oaiserver.views.xml_display import Field, Part, read_xml


def lines(fields):
    return [(field.label, *(part.text for part in field.parts)) for field in fields]


def test_marc_has_names_for_its_tags_and_its_original_script():
    reading = read_xml(
        """<record xmlns="http://www.loc.gov/MARC21/slim">
        <leader>00000nam  22</leader>
        <datafield tag="245" ind1="1" ind2=" ">
          <subfield code="a">Ahavat Tsiyon /</subfield><subfield code="c">Mapu.</subfield>
        </datafield>
        <datafield tag="650"><subfield code="a">Love</subfield><subfield code="2">x</subfield>
        </datafield>
        <datafield tag="650"><subfield code="a">Jerusalem</subfield></datafield>
        <datafield tag="880">
          <subfield code="6">245-01</subfield><subfield code="a">אהבת ציון</subfield>
        </datafield></record>""".encode()
    )
    assert reading.title == "Ahavat Tsiyon"
    assert reading.fields[:2] == (
        Field("Leader", code="00000nam  22", tag="LDR"),
        Field("Title", (Part("Ahavat Tsiyon /", "$a"), Part("Mapu.", "$c")), tag="245 1_"),
    )
    assert lines(reading.brief) == [("Subject", "Love", "Jerusalem"), ("Title", "אהבת ציון")]


def test_unknown_xml_keeps_its_nesting_attributes_and_mixed_text():
    reading = read_xml(
        b"""<r:RDF xmlns:r="urn:r"><!-- note --><Work r:about="urn:work">
        <hasTitle><mainTitle>Atlas</mainTitle></hasTitle>
        <sameAs r:resource="https://example.org/1"/>
        <place><Place><label>Lund</label></Place></place>
        <summary>H<sub>2</sub>O <!-- note -->maps</summary></Work></r:RDF>"""
    )
    work, *inside = reading.fields
    assert (reading.title, work.notes) == ("Atlas", (Part("urn:work", "about"),))
    assert lines(inside) == [
        *(
            ("Has title › Main title", "Atlas"),
            ("Same as",),
            ("Place", "Lund"),
            ("Summary", "H2O maps"),
        )
    ]
    assert inside[1].notes[0].is_link
    assert lines(reading.brief) == [("Place", "Lund"), ("Summary", "H2O maps")]


def test_json_is_indented_and_gives_a_title():
    linked = b'<j>{"bf:title":[{"bf:mainTitle":["\\"A\\""],"rdfs:label":"B"}]}</j>'
    assert read_xml(linked).title == '"A"'
    assert read_xml(b'<j>{"a":"\\u00e5"}</j>').fields[0].code == '{\n  "a": "å"\n}'
    for text in (b"{not json}", b'{"a":"\\ud800"}', b'{"a":' * 5000):
        assert lines(read_xml(b"<j>%b</j>" % text).fields) == [("J", text.decode())]


def test_deep_xml_still_shows_its_text():
    for depth in (200, 3000):
        [field] = read_xml(b"<a>" * depth + b"core" + b"</a>" * depth).fields
        assert "core" in (field.code or field.parts[0].text)
