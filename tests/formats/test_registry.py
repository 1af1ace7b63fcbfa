import pytest

from invenio_oaiserver.errors import SettingError
from invenio_oaiserver.formats.builtin import DEFAULT_FORMATS
from invenio_oaiserver.formats.registry import load_formats
from tests.support.formats import BOOK, FORMATS, render, source

MARC21 = DEFAULT_FORMATS["marc21"]
ADDRESSES = {"schema": "urn:schema", "namespace": "urn:example"}


def test_the_defaults_are_stored_and_have_no_about():
    formats = load_formats({})
    assert list(formats) == ["oai_dc", "marc21"]
    assert [(len(one.fingerprint), one.about) for one in formats.values()] == [(16, ())] * 2


def test_marc21_can_be_copied_to_another_prefix():
    formats = load_formats({"OAISERVER_METADATA_FORMATS": {"marcxml": MARC21}})
    assert formats["marcxml"].render(source(BOOK)) == render("marc21", BOOK)


def test_extra_formats_stand_beside_configured_ones_and_yield_to_them():
    formats = load_formats(
        {
            "OAISERVER_METADATA_FORMATS": {"mods": MARC21},
            "OAISERVER_EXTRA_FORMATS": ["mods", "datacite"],
        }
    )
    assert {prefix: one.schema for prefix, one in formats.items()} == {
        "mods": MARC21["schema"],
        "datacite": FORMATS["datacite"].schema,
    }


@pytest.mark.parametrize(
    ("prefix", "entry", "mend"),
    [
        ("a b", MARC21, "rename it"),
        ("own", "marc21", "give a mapping"),
        ("own", {**MARC21, "schema": None}, "give 'schema'"),
        ("own", {"schema": "urn:schema", "xslt": "a.xsl"}, "give 'namespace'"),
        ("own", ADDRESSES, "exactly one of"),
        ("own", {**MARC21, "xslt": "a.xsl"}, "exactly one of"),
        ("own", {**ADDRESSES, "xslt": 7}, "path of a stylesheet"),
        ("own", {**ADDRESSES, "xslt": "no-such.xsl"}, "check the path"),
        ("own", {**ADDRESSES, "xslt": "a.xsl", "source": "mods"}, "'marc21' or 'oai_dc'"),
        ("own", {**ADDRESSES, "serializer": 7}, "not a serializer"),
        ("own", {**MARC21, "about_serializer": "not a name"}, "not a serializer"),
        ("own", {**MARC21, "serializer": (MARC21["serializer"][0], {"x": 1})}, "remove"),
        ("own", {**MARC21, "serializer": (MARC21["serializer"][0], {"prefix": "<"})}, "'marc'"),
        ("own", {**MARC21, "serializer": (MARC21["serializer"][0], {"prefix": 7})}, "'marc'"),
        ("own", {**MARC21, "serializer": (MARC21["serializer"][0], {"xslt_filename": 7})}, "path"),
    ],
)
def test_a_faulty_format_is_named_with_its_mend(prefix, entry, mend):
    with pytest.raises(SettingError, match=f"METADATA_FORMATS, format '{prefix}': .*{mend}"):
        load_formats({"OAISERVER_METADATA_FORMATS": {prefix: entry}})


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("OAISERVER_METADATA_FORMATS", ["oai_dc"]),
        ("OAISERVER_EXTRA_FORMATS", ["mets"]),
        ("OAISERVER_RIGHTS", "All rights reserved"),
        ("OAISERVER_RIGHTS", "https://example.org/100%"),
        ("OAISERVER_ABOUT", [7]),
    ],
)
def test_a_faulty_setting_is_named(name, value):
    with pytest.raises(SettingError, match=f"^{name}"):
        load_formats({name: value})
