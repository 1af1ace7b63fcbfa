"""What the fingerprint of a serializer that declares no version is made of."""

import sys

import pytest

from invenio_oaiserver.repository import serializer_inputs

RDM_SERIALIZER = "invenio_rdm_records.oai:dublincore_etree"


@pytest.fixture
def after_restart(tmp_path, monkeypatch):
    """Writes files into a folder on the path, and gives the digest that a new process would get."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "own_serializer.py").write_text("def serialize(pid, record): return '<a/>'")

    def forget():
        serializer_inputs._releases.cache_clear()
        serializer_inputs._file_digest.cache_clear()
        sys.modules.pop("own_serializer", None)

    def digest(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        forget()
        return serializer_inputs.code_and_settings("own_serializer:serialize", {})

    yield digest
    forget()


def package(name, version, entry_points=""):
    return {
        "any.dist-info/METADATA": f"Name: {name}\nVersion: {version}\n",
        "any.dist-info/entry_points.txt": entry_points,
    }


@pytest.mark.parametrize(
    ("name", "entry_points", "counts"),
    [
        ("invenio_rdm_records", "", True),
        ("dcxml", "", True),
        ("my-site", "[invenio_base.apps]\nsite = my_site:Site\n", True),
        ("uwsgi", "[console_scripts]\nuwsgi = uwsgi:run\n", False),
    ],
)
def test_release_counts_if_it_is_invenios_a_plug_ins_or_a_serializers_library(
    after_restart, name, entry_points, counts
):
    first, second = (after_restart(package(name, n, entry_points)) for n in ("1.0", "1.1"))
    assert (first != second) == counts


def test_edit_of_a_sites_own_serializer_counts(after_restart):
    edited = {"own_serializer.py": "def serialize(pid, record): return '<b/>'"}
    assert after_restart({}) == after_restart({}) != after_restart(edited)


def test_lazy_text_in_a_setting_gives_one_fingerprint_in_every_language():
    class Lazy:
        def __init__(self, text):
            self.text = text

        def __repr__(self):
            return self.text

    def digest(label, datacite):
        schemes = {"url": {"label": Lazy(label), "datacite": datacite}}
        config = {"RDM_RECORDS_IDENTIFIERS_SCHEMES": schemes}
        return serializer_inputs.code_and_settings(RDM_SERIALIZER, config)

    assert digest("Address", "URL") == digest("Adresse", "URL") != digest("Address", "PURL")
