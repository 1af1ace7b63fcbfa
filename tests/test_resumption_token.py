"""Tokens work anywhere until they expire, and nothing else passes for one."""

import json
import re
from dataclasses import astuple
from types import SimpleNamespace

import pytest
from flask import current_app
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from itsdangerous import Signer, base64_encode

from invenio_oaiserver import resumption_token
from invenio_oaiserver.core.datestamps import DAY, SECOND
from invenio_oaiserver.resumption_token import ResumptionTokenSchema, parse_token, serialize

pytestmark = pytest.mark.second_env


def first_token(site, **arguments):
    site.config["OAISERVER_PAGE_SIZE"] = 1
    site.save("a", "b", "c")
    return next(site.pages(**arguments)).token


def errors_of(site, token, verb="ListRecords"):
    return site.ask(verb, resumptionToken=token).errors


@pytest.mark.parametrize("key", [None, "secret"])
def test_token_is_url_safe_and_works_in_another_process(make_site, key):
    token = first_token(make_site(SECRET_KEY=key))
    assert re.fullmatch(r"[\w.-]+", token, re.ASCII)
    reply = make_site(SECRET_KEY=key).ask("ListRecords", resumptionToken=token)
    assert [record.name for record in reply.records] == ["b", "c"]
    assert errors_of(make_site(SECRET_KEY="other"), token) == ["badResumptionToken"]


def test_token_of_another_verb_is_refused(sqlite_site):
    token = first_token(sqlite_site)
    for verb in ("ListIdentifiers", "ListSets"):
        assert errors_of(sqlite_site, token, verb) == ["badResumptionToken"]


def test_any_changed_or_missing_character_is_noticed(sqlite_site):
    token = first_token(sqlite_site)
    damaged = {token[:cut] for cut in range(1, len(token), 7)} | {token + "=", token + " "}
    for index, character in enumerate(token):
        damaged.add(token[:index] + chr(ord(character) ^ 1) + token[index + 1 :])
    assert {tuple(errors_of(sqlite_site, text)) for text in damaged} == {("badResumptionToken",)}


def test_token_lasts_a_day_by_default(sqlite_site, monkeypatch):
    token, now = first_token(sqlite_site), resumption_token._now()
    monkeypatch.setattr(resumption_token, "_now", lambda: now + DAY - 60 * SECOND)
    assert errors_of(sqlite_site, token) == []
    monkeypatch.setattr(resumption_token, "_now", lambda: now + DAY + 2 * SECOND)
    assert "expired" in sqlite_site.ask("ListRecords", resumptionToken=token).text("o:error")


def test_token_of_a_format_that_is_gone_is_refused(sqlite_site):
    token = first_token(sqlite_site, metadataPrefix="marc21")
    del sqlite_site.config["OAISERVER_METADATA_FORMATS"]["marc21"]
    assert errors_of(sqlite_site, token) == ["badResumptionToken"]


def test_sets_are_paged_by_spec_so_a_removal_skips_none(sqlite_site):
    from invenio_db import db

    sqlite_site.config["OAISERVER_PAGE_SIZE"] = 2
    made = [sqlite_site.add_set(spec) for spec in ("a", "a:b", "a-b", "b")]
    pages = sqlite_site.pages("ListSets")
    assert next(pages).texts("//o:setSpec") == ["a", "a:b"]
    db.session.delete(made[1])
    db.session.commit()
    assert [page.texts("//o:setSpec") for page in pages] == [["a-b", "b"]]


NUMBERS = st.integers() | st.sampled_from([0, -1, 2**31, 2**62, -(2**62), 2**63])
JSON = st.recursive(
    st.none() | st.booleans() | NUMBERS | st.floats(allow_nan=False) | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=7) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=8,
)


def forged(values):
    """Signed as every release signs, so that a harvest goes on across an upgrade."""
    signer = Signer(current_app.secret_key or "invenio-oaiserver", salt="oai-pmh-token")
    return signer.sign(base64_encode(json.dumps(values))).decode()


def test_forged_token_gets_an_ordinary_answer(site):
    """With no secret key, anyone can make the checksum."""
    genuine = list(astuple(parse_token(first_token(site))))
    assert errors_of(site, forged(genuine)) == []
    longer = [*genuine[1], 0, "x"]

    @settings(max_examples=120, suppress_health_check=list(HealthCheck))
    @given(st.integers(0, 5), JSON | NUMBERS, st.integers(0, len(longer) - 1), st.integers(0, 2))
    def check(part, value, index, kind):
        values = genuine.copy()
        if kind:
            values[1] = [*(genuine[1] if kind == 1 else longer)]
            values[1][index % len(values[1])] = value
        else:
            values[part] = value
        errors = errors_of(site, forged(values))
        assert errors in ([], ["badResumptionToken"], ["noRecordsMatch"])

    check()


def test_serialize_and_the_schema_carry_a_request(sqlite_site):
    page = SimpleNamespace(has_next=True, page=1, next_num=2, per_page=10, total=25)
    text = serialize(page, verb="ListRecords", set="a")
    loaded = ResumptionTokenSchema().load({"resumptionToken": text})
    assert (loaded["set"], loaded["resumptionToken"].cursor) == ("a", 10)
    assert serialize(SimpleNamespace(has_next=False)) is None
