import os
import subprocess
import sys

from invenio_oaiserver.formats import fingerprints
from invenio_oaiserver.formats.builtin import DEFAULT_FORMATS
from tests.support.formats import own_format

MARC21 = DEFAULT_FORMATS["marc21"]


def test_a_hosts_format_is_stored_only_if_it_declares_a_version():
    assert own_format(serializer="site:one").fingerprint is None
    assert own_format(serializer="site:one", version=0).fingerprint


def test_the_fingerprint_changes_with_all_that_may_change_the_bytes(monkeypatch):
    entry = {"serializer": ("site:one", {"a": 1}), "version": 1}
    changes = [
        {},
        {"version": 2},
        {"schema": "urn:other"},
        {"namespace": "urn:other"},
        {"serializer": ("site:two", {"a": 1})},
        {"serializer": ("site:one", {"a": 2})},
        {"serializer": MARC21["serializer"]},
        {"serializer": (MARC21["serializer"][0], {"prefix": "marc"})},
        {"serializer": DEFAULT_FORMATS["oai_dc"]["serializer"]},
    ]
    marks = {own_format(**entry | change).fingerprint for change in changes}
    monkeypatch.setattr(fingerprints, "__version__", "0")
    assert len({*marks, own_format(**entry).fingerprint}) == len(changes) + 1


def test_the_fingerprint_is_the_same_in_every_process():
    code = (
        "from invenio_oaiserver.formats.fingerprints import fingerprint;"
        "print(fingerprint(lambda: 0, {'a': object(), 'b': set('abcdef')}))"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "12"
    )
    assert first == second
