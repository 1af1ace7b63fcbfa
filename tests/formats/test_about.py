import pytest
from lxml import etree

from invenio_oaiserver.errors import UnavailableError
from invenio_oaiserver.formats.builtin import DEFAULT_FORMATS
from invenio_oaiserver.formats.registry import load_formats
from tests.support.formats import find, own_format, source, spliced
from tests.support.xsd import assert_valid


def notes(pid, record):
    texts = record["_source"]["notes"]
    return texts and [f'<n xmlns="urn:example">{text}</n>' for text in texts]


def about(config, *documents):
    (function,) = load_formats({"OAISERVER_EXTRA_FORMATS": ["mods"], **config})["mods"].about
    return function([source(document) for document in documents])


def test_every_record_points_to_the_rights_statement():
    url = "https://example.org/rights?a=1&b=2"
    [first], [second] = about({"OAISERVER_RIGHTS": url}, {}, {})
    assert find(first, "//@ref") == find(second, "//@ref") == [url]
    assert_valid(first)


def test_a_function_gives_several_containers_or_none():
    page = about({"OAISERVER_ABOUT": [notes]}, {"notes": ["a", "b"]}, {"notes": None})
    assert [[spliced(xml).text for xml in each] for each in page] == [["a", "b"], []]


def test_an_about_serializer_gives_one_container_for_its_format():
    element = etree.XML('<n xmlns="urn:example"><a/><b/></n>')
    format_ = own_format(**DEFAULT_FORMATS["marc21"], about_serializer=lambda pid, record: element)
    assert format_.about[0]([source({})]) == [[etree.tostring(element)]]


def test_a_failing_function_costs_only_that_container(caplog):
    page = about({"OAISERVER_ABOUT": [notes]}, {}, {"notes": ["a"]})
    assert [len(each) for each in page] == [0, 1]
    assert "oai:example.org:1" in caplog.text


def test_an_outage_is_not_taken_for_a_missing_container():
    def down(pid, record):
        raise UnavailableError("down")

    with pytest.raises(UnavailableError):
        about({"OAISERVER_ABOUT": [down]}, {})
