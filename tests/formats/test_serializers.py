from copy import deepcopy

import pytest
from lxml import etree

from invenio_oaiserver.core.namespaces import NS_DATACITE, NS_MARC, SCHEMA_LOCATION, SCHEMAS
from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.errors import SettingError
from invenio_oaiserver.formats.builtin import DEFAULT_FORMATS
from invenio_oaiserver.formats.serializers import dumps_etree, resolve
from tests.support.formats import BOOK, DOJSON, PLAIN, own_format, render, source, spliced
from tests.support.xsd import assert_valid


def canonical(element):
    return etree.tostring(element, method="c14n")


def titled(pid, record, tag="title"):
    element = etree.Element(f"{{urn:example}}{tag}", pid=f"{pid.pid_type} {pid.pid_value}")
    element.text = record["_source"]["metadata"].pop("title")
    return element


@pytest.mark.parametrize("prefix", DEFAULT_FORMATS)
@pytest.mark.parametrize("document", [BOOK, DOJSON, {**PLAIN, "_oai": DOJSON["_oai"]}])
def test_dumps_etree_gives_the_xml_that_is_served(document, prefix):
    element = dumps_etree(None, {"_source": document}, **DEFAULT_FORMATS[prefix]["serializer"][1])
    assert canonical(element) == canonical(parse(render(prefix, document)))


def test_dumps_etree_takes_a_namespace_prefix():
    element = dumps_etree(None, {"_source": {"title": 'a xmlns="b" <c>'}}, prefix="marc")
    assert {(one.prefix, one.nsmap["marc"]) for one in element.iter()} == {("marc", NS_MARC)}
    assert element[-1][0].text == 'a xmlns="b" <c>'
    assert_valid(element)


@pytest.mark.parametrize(
    "spec",
    [
        dumps_etree,
        "invenio_oaiserver.utils:dumps_etree",
        "invenio_oaiserver.utils.dumps_etree",
        ["invenio_oaiserver.formats.serializers:dumps_etree", {}],
    ],
)
def test_dumps_etree_is_stored_under_any_of_its_names(spec):
    assert own_format(serializer=spec).fingerprint == own_format(serializer=dumps_etree).fingerprint
    assert own_format(serializer=spec).fingerprint


def test_resolve_takes_a_callable_an_import_string_or_a_pair():
    assert resolve(len) is len
    assert resolve("os.path:basename")("a/b") == resolve("os.path.basename")("a/b") == "b"
    assert resolve(("builtins:int", {"base": 2}))("11") == 3


def test_a_hosts_serializer_gets_the_pid_a_copy_and_its_arguments():
    item = source({"metadata": {"title": "T"}})
    before = deepcopy(item.document)
    element = spliced(own_format(serializer=(titled, {"tag": "name"})).render(item))
    assert (element.tag, element.text) == ("{urn:example}name", "T")
    assert element.get("pid") == "oai oai:example.org:1"
    assert element.get(SCHEMA_LOCATION) == "urn:example https://example.org/own.xsd"
    assert item.document == before


def test_a_hosts_serializer_is_imported_on_first_use():
    format_ = own_format(serializer="no_such_site.oai:serialize")
    with pytest.raises(SettingError, match=r"serializer: cannot import 'no_such_site\.oai"):
        format_.render(source({}))


def test_none_from_a_serializer_means_the_item_lacks_the_format():
    assert own_format(serializer=lambda pid, record: None).render(source({})) is None


def test_characters_that_xml_forbids_do_not_cost_a_hosts_record():
    item = source({"metadata": {"title": "A\x0bB\ud800"}})
    assert spliced(own_format(serializer=titled).render(item)).text == "AB"


@pytest.mark.parametrize("note", ["clean", "\x0b"])
def test_any_other_failure_of_a_serializer_is_raised(note):
    with pytest.raises(KeyError, match="metadata"):
        own_format(serializer=titled).render(source({"note": note}))


def test_a_root_with_only_a_default_xmlns_is_in_that_namespace():
    root = etree.Element("resource", nsmap={None: NS_DATACITE})
    etree.SubElement(root, "titles")
    element = spliced(own_format(serializer=lambda pid, record: root).render(source({})))
    assert {etree.QName(one).namespace for one in element.iter()} == {NS_DATACITE}
    assert element.get(SCHEMA_LOCATION) == f"{NS_DATACITE} {SCHEMAS[NS_DATACITE]}"
    assert not root.attrib


def test_a_root_in_another_namespace_is_not_given_the_formats_schema():
    format_ = own_format(serializer=lambda pid, record: etree.Element("{urn:other}a"))
    assert not spliced(format_.render(source({}))).attrib
