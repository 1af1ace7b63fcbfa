"""A document that stays JSON text reads and is stored like the parsed one."""

import orjson
import pytest

from invenio_oaiserver.core.tags import digest, tagged_id, with_tags
from invenio_oaiserver.core.unparsed import UnparsedDocument, as_json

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


def test_tagging_and_storing_do_not_parse_it(monkeypatch):
    monkeypatch.setattr(orjson, "loads", None)
    tagged = with_tags(UnparsedDocument(b'{"title":"Tides"}', TAG), ["maps"], None)
    assert (tagged_id(tagged), tagged.get("_harvested")) == (TAG["id"], None)
    assert as_json(tagged).startswith(
        b'{"title":"Tides","_oai":{"id":"oai:example.org:1","sets":["m'
    )
