from io import BytesIO

import pytest
from lxml import etree

from invenio_oaiserver.formats.containers import container
from tests.support.formats import spliced

_XML = '<x:a xmlns:x="urn:example"><b>é</b></x:a>'
_LATIN = f'<?xml version="1.0" encoding="ISO-8859-1"?>\n{_XML}'


@pytest.mark.parametrize(
    "xml",
    [
        _XML,
        _LATIN,
        _LATIN.encode("latin-1"),
        _XML.encode("utf-16"),
        _XML.replace("é", "é\x01"),
        _XML.replace("x:a ", 'x:a xmlns="" '),
        f'<!DOCTYPE a [<!ENTITY e "é">]><?note?>{_XML.replace("é", "&e;")}<!-- end -->',
        etree.parse(BytesIO(_LATIN.encode("latin-1"))),
        etree.XML('<o xmlns:x="urn:example"><x:a><b>é</b></x:a>tail</o>')[0],
    ],
)
def test_any_container_can_be_spliced_and_keeps_its_namespaces(xml):
    element = spliced(container(xml))
    assert [one.tag for one in element.iter()] == ["{urn:example}a", "b"]
    assert (element[0].text, element.tail, len(element.getparent())) == ("é", None, 1)


def test_a_container_cannot_pull_in_a_file(tmp_path):
    (file := tmp_path / "note.txt").write_text("private")
    with pytest.raises(ValueError, match="not well-formed"):
        container(f'<!DOCTYPE a [<!ENTITY e SYSTEM "{file.as_uri()}">]><a>&e;</a>')


@pytest.mark.parametrize(("xml", "error"), [("<a>", ValueError), ("", ValueError), ({}, TypeError)])
def test_what_is_not_xml_is_refused(xml, error):
    with pytest.raises(error, match="XML"):
        container(xml)
