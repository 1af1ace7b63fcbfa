import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from invenio_oaiserver.core.namespaces import NS_MARC
from invenio_oaiserver.core.xmltext import parse, sanitize_unicode
from invenio_oaiserver.crosswalks.marc.marcxml import is_valid, marcxml
from tests.support.formats import BOOK, FORMATS, LEADER, field, find, marc, render, source
from tests.support.xsd import assert_valid


@pytest.mark.parametrize(
    ("given_leader", "served"),
    [
        (LEADER, LEADER),
        ("01234cam a2200123Ii 45e0", "01234cam a2200123Ii 4500"),
        ("00000nz##a2200000n##4500", "00000nz  a2200000n  4500"),
        ("     n m a0000000   4500", "     nam a2200000   4500"),
        ("00714cjm", "00714cjm  2200000   4500"),
        (None, "00000 a   2200000   4500"),
    ],
)
def test_only_the_faulty_positions_of_a_leader_change(given_leader, served):
    assert find(render("marc21", marc(leader=given_leader)), "m:leader") == [served]


def test_fields_keep_their_order_with_control_fields_first():
    fields = field("650", " 0", "aB"), {"001": "1"}, field("245", "00", "aA"), {"005": "2"}
    assert find(render("marc21", marc(*fields)), "*/@tag") == ["001", "005", "650", "245"]


@pytest.mark.parametrize(
    ("faulty", "attributes", "texts"),
    [
        (field("245", "#A", "aT"), ["245", " ", "a", "a"], ["T"]),
        (field("245", "00", "éT", "|U", '"V'), ["245", "0", "0", "?", "?", '"'], ["T", "U", "V"]),
        ({"FMT": "BK"}, ["FMT", " ", " ", "a"], ["BK"]),
        (field("Own", "  ", "aT"), ["OWN", " ", " ", "a"], ["T"]),
        (field("<1", "10", "aT"), ["886", "2", " ", "a", "b", "a"], ["<1", "10", "T"]),
        (field("009", "  ", "aT", "bU"), ["009"], ["T U"]),
        (field("500", "  ", "aA\x1b\ud800 & <B>\r\n"), ["500", " ", " ", "a"], ["A & <B>\r\n"]),
        ({"500": {"subfields": [{"a": 7}]}}, ["500", " ", " ", "a"], ["7"]),
        (field("500", "  "), [], []),
    ],
)
def test_a_field_that_breaks_the_rules_keeps_its_text(faulty, attributes, texts):
    xml = render("marc21", marc(faulty))
    assert find(xml, "*//@*") == attributes
    assert find(xml, "*[@tag]//text()") == texts
    assert_valid(xml)


_marks = st.text(max_size=2) | st.sampled_from("0127 aeuq")
_tags = st.text(max_size=4) | st.sampled_from(
    ["008", "020", "024", "041", "100", "245", "260", "300", "540", "650", "700", "856", "880"]
)
_texts = st.text(max_size=8) | st.sampled_from([",", " ", "http://a/%", "http://a:b/", "245-01"])
_subfields = st.lists(st.dictionaries(_marks, _texts, max_size=1), max_size=4)
_content = _texts | st.fixed_dictionaries({"ind1": _marks, "ind2": _marks, "subfields": _subfields})


@settings(derandomize=True, deadline=None, max_examples=80, database=None)
@given(st.text(max_size=26), st.lists(st.dictionaries(_tags, _content, max_size=1), max_size=6))
def test_any_marc_is_valid_in_every_format(leader, fields):
    item = source(marc(*fields, *BOOK["marc"]["fields"], leader=leader))
    for format_ in FORMATS.values():
        if xml := format_.render(item):
            assert_valid(xml)
    assert is_valid(parse(FORMATS["marc21"].render(item)))


@settings(derandomize=True, deadline=None, database=None)
@given(st.text())
def test_any_text_stays_text(text):
    xml = marcxml({"fields": [field("500", "  ", f"a{text}")]})
    assert parse(xml).findtext(".//{*}subfield") == sanitize_unicode(text)


_DATA = '<datafield tag="245" ind1="0" ind2="0"><subfield code="a">T</subfield></datafield>'
_VALID = (
    f'<record xmlns="{NS_MARC}" type="Bibliographic"> <leader>{LEADER}</leader><!-- note -->'
    f'<controlfield tag="001">1</controlfield>{_DATA}</record>'
)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("4500", "45"),
        ("Bibliographic", "Book"),
        ('tag="001"', 'tag="000"'),
        ('tag="245"', 'tag="24"'),
        ('ind1="0"', 'ind1="#"'),
        (' ind2="0"', ""),
        ('code="a"', 'code="|"'),
        (">T<", "><i>T</i><"),
        ("<subfield", "text<subfield"),
        ('<subfield code="a">T</subfield>', ""),
        ("<!-- note -->", _DATA),
        (f"<leader>{LEADER}</leader>", ""),
    ],
)
def test_the_check_of_harvested_marcxml_agrees_with_the_schema(right, wrong):
    faulty = parse(_VALID.replace(right, wrong).encode())
    assert is_valid(parse(_VALID.encode()))
    assert not is_valid(faulty)
    assert_valid(_VALID.encode())
    with pytest.raises(AssertionError, match="invalid XML"):
        assert_valid(faulty)
