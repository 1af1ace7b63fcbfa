"""A document that stays JSON text reads and is stored like the parsed one."""

import orjson
import pytest

from invenio_oaiserver.core.tags import digest, tagged_id, with_tags
from invenio_oaiserver.core.unparsed import UnparsedDocument, as_json, with_same_content

TAG = {"id": "oai:example.org:1", "sets": []}


@pytest.mark.parametrize(
    "content",
    [
        {},
        {"title": 'A "_harvested" tide}', "a b": None, "é\n": [1]},
        {"_oai": {"id": "other"}, "title": "Tides"},
        {"marc": {"_oai": 1}, "_harvested": {"xml": ""}},
    ],
)
def test_it_is_the_parsed_document(content):
    unparsed, parsed = UnparsedDocument(orjson.dumps(content), TAG), {**content, "_oai": TAG}
    assert as_json(unparsed) == orjson.dumps(parsed)
    for key in (*parsed, "_harvested", "absent", "not here"):
        assert unparsed.get(key, "?") == parsed.get(key, "?")
    assert (dict(unparsed), digest(unparsed)) == (parsed, digest(parsed))


@pytest.mark.parametrize(
    ("stored", "is_same"),
    [
        ({"title": "Tides", "_oai": TAG}, True),
        ({"title": "Tides", "_oai": TAG, "note": {}}, False),
        ({"title": "Tides", "note": "", "_oai": TAG}, False),
        ({"title": "Tide", "_oai": TAG}, False),
        ({"title": "Tides", "_oai": None}, False),
        ({"title": "Tides"}, False),
    ],
)
def test_a_stored_document_is_told_by_its_text(stored, is_same):
    found = with_same_content(orjson.dumps(stored), b'{"title":"Tides"}')
    assert found == (stored if is_same else None)


def test_tagging_and_storing_do_not_parse_it(monkeypatch):
    monkeypatch.setattr(orjson, "loads", None)
    tagged = with_tags(UnparsedDocument(b'{"title":"Tides"}', TAG), ["maps"], None)
    assert (tagged_id(tagged), tagged.get("_harvested")) == (TAG["id"], None)
    assert as_json(tagged).startswith(
        b'{"title":"Tides","_oai":{"id":"oai:example.org:1","sets":["m'
    )
