"""What a host's serializer reads besides the record: code, settings and vocabulary terms.

A format that is stored in the background declares no version, so its fingerprint is made of these.
"""

import inspect
from collections.abc import Mapping, Set
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from flask import current_app

from ..formats.fingerprints import fingerprint
from ..formats.serializers import resolve, split
from ..ledger.sql import execute

SETTINGS = (
    "APP_RDM_ROUTES",
    "BABEL_DEFAULT_LOCALE",
    "BLUEPRINTS_URL_PREFIXES",
    "COMMUNITIES_CUSTOM_FIELDS",
    "COMMUNITIES_ROUTES",
    "DATACITE_DATACENTER_SYMBOL",
    "RDM_COMMUNITIES_ROUTES",
    "RDM_CUSTOM_FIELDS",
    "RDM_DATACITE_DUMP_OPENAIRE_ACCESS_RIGHTS",
    "RDM_DATACITE_FUNDER_IDENTIFIERS_PRIORITY",
    "RDM_PERMISSION_POLICY",
    "RDM_RECORD_CLS",
    "RDM_RECORD_SCHEMA",
    "RDM_RECORDS_IDENTIFIERS_SCHEMES",
    "RDM_RECORDS_PERSONORG_SCHEMES",
    "RDM_RECORDS_RELATED_IDENTIFIERS_SCHEMES",
    "SITE_API_URL",
    "SITE_UI_URL",
)
"""Those that can change what InvenioRDM's serializers write. ``tests/rdm/run`` checks the list."""

# Not every installed package counts: web and worker hosts may differ in their other tools.
_LIBRARIES = frozenset(
    {
        *("babel-edtf", "bleach", "datacite", "dcxml", "dojson", "edtf", "flask-resources"),
        *("idutils", "lxml", "marshmallow", "marshmallow-utils", "pydash", "werkzeug"),
    }
)
_PLUGIN_GROUPS = ("invenio", "idutils")

# The vocabularies whose `props` are looked up during serializing. The index holds all the rest.
_VOCABULARIES = (
    *("contributorsroles", "datetypes", "descriptiontypes"),
    *("relationtypes", "resourcetypes", "titletypes"),
)
_TERMS = sa.table("vocabularies_metadata", sa.column("id"), sa.column("json", sa.JSON))


def code_and_settings(serializer: object, config: Mapping[str, Any]) -> str:
    """A digest of the installed packages, the serializer's own module, and the ``SETTINGS``."""
    values = [_plain(config.get(name)) for name in SETTINGS]
    return fingerprint(_releases(), _module_digest(split(serializer)[0]), values)


def vocabulary_digest() -> str | None:
    """A digest of the terms that InvenioRDM's serializers look up; None in another kind of app."""
    if "invenio-vocabularies" not in current_app.extensions:
        return None
    term = _TERMS.c.json
    query = sa.select(sa.cast(_TERMS.c.id, sa.Text), term["props"]).where(
        term["type"]["id"].as_string().in_(_VOCABULARIES)
    )
    return fingerprint({row[0]: row[1] for row in execute(query)})


def vocabulary_cache_seconds() -> int:
    """For how long after a change InvenioRDM's cache may still give a term's old form."""
    return int(current_app.config.get("CACHE_DEFAULT_TIMEOUT") or 300)


@cache
def _releases() -> dict[str, str]:
    """The versions of Invenio's packages, of a site's plug-ins, and of the libraries they use."""
    found: dict[str, str] = {}
    for each in distributions():
        metadata = each.metadata
        name = str(metadata["Name"]).lower().replace("_", "-")
        is_plugin = any(point.group.startswith(_PLUGIN_GROUPS) for point in each.entry_points)
        if name in _LIBRARIES or name.startswith("invenio") or is_plugin:
            found.setdefault(name, metadata["Version"])  # the first on the path is imported
    return found


def _module_digest(target: object) -> str | None:
    """A site's own code changes with no new version number."""
    try:
        return _file_digest(inspect.getfile(inspect.unwrap(resolve(target))))
    except Exception:  # it has no file, or cannot be imported, which each rendering reports
        return None


@cache  # the file may change later, but the process goes on running what it has loaded
def _file_digest(path: str) -> str:
    return fingerprint(Path(path).read_bytes())


def _plain(value: Any) -> Any:
    """A setting without what differs between processes, such as the language of a lazy text."""
    if type(value) in (str, int, float, bool, type(None)):
        return value
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Set):
        return {repr(_plain(item)) for item in value}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    kind = value if inspect.isclass(value) or inspect.isfunction(value) else type(value)
    name = getattr(value, "name", None)  # of a custom field
    return [kind.__module__, kind.__qualname__, name if isinstance(name, str) else None]
