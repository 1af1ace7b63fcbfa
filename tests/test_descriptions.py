import pytest
from lxml import etree

from invenio_oaiserver.core.namespaces import SCHEMA_LOCATION
from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.formats.descriptions import (
    eprints_description,
    friends_description,
    oai_identifier_description,
    set_description,
)
from tests.support.xsd import assert_valid

URL = "https://example.org/?a=1&b=2"


@pytest.mark.parametrize(
    ("xml", "outline"),
    [
        (
            eprints_description({"text": "<Free>", "URL": URL}, {}),
            f"eprints metadataPolicy text=<Free> URL={URL} dataPolicy",
        ),
        (
            eprints_description({}, {}, {"text": ["a", "b"]}, {"URL": URL}),
            f"eprints content URL={URL} metadataPolicy dataPolicy submissionPolicy text=a text=b",
        ),
        (
            oai_identifier_description("oai", "example.org", ":", "oai:example.org:1"),
            "oai-identifier scheme=oai repositoryIdentifier=example.org delimiter=: "
            "sampleIdentifier=oai:example.org:1",
        ),
        (friends_description([URL, URL]), f"friends baseURL={URL} baseURL={URL}"),
        (friends_description(URL), f"friends baseURL={URL}"),
        (set_description("Maps & \x0b<plans>"), "dc description=Maps & <plans>"),
    ],
)
def test_a_description_holds_its_values_and_names_its_schema(xml, outline):
    root = parse(xml)
    parts = (filter(None, (etree.QName(one).localname, one.text)) for one in root.iter())
    assert " ".join(map("=".join, parts)) == outline
    assert root.get(SCHEMA_LOCATION).split()[0] == etree.QName(root).namespace
    assert_valid(xml)


def test_a_policy_with_an_unknown_key_is_refused():
    with pytest.raises(ValueError, match=r"dataPolicy takes the keys 'text' and 'URL'.*url"):
        eprints_description({}, {"url": URL})
