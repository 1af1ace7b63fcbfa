"""The names and addresses of the formats that come with the server."""

from pathlib import Path
from typing import Any

from .. import config
from ..core.namespaces import NS_DATACITE, NS_MODS, SCHEMAS

STYLESHEETS = Path(__file__).resolve().parent.parent / "static" / "xsl"
OAI_DC_STYLESHEET = STYLESHEETS / "MARC21slim2OAIDC.xsl"

DUMPS_ETREE = "invenio_oaiserver.utils:dumps_etree"

DEFAULT_FORMATS = config.OAISERVER_METADATA_FORMATS

STYLESHEET_FORMATS: dict[str, dict[str, Any]] = {
    "mods": {
        "xslt": STYLESHEETS / "MARC21slim2MODS.xsl",
        "schema": SCHEMAS[NS_MODS],
        "namespace": NS_MODS,
    },
    "datacite": {
        "xslt": STYLESHEETS / "MARC21slim2DataCite.xsl",
        "schema": SCHEMAS[NS_DATACITE],
        "namespace": NS_DATACITE,
    },
}
"""The entries that a name in ``OAISERVER_EXTRA_FORMATS`` stands for."""
