"""The names and addresses of the formats that come with the server."""

from pathlib import Path
from typing import Any

from .. import config
from ..core.xmltext import NS_MARC, NS_OAIDC, NS_XSI

NS_MODS = "http://www.loc.gov/mods/v3"
NS_DATACITE = "http://datacite.org/schema/kernel-4"
NS_OAI_DATACITE = "http://schema.datacite.org/oai/oai-1.1/"
NS_EPRINTS = "http://www.openarchives.org/OAI/1.1/eprints"
NS_FRIENDS = "http://www.openarchives.org/OAI/2.0/friends/"
NS_OAI_IDENTIFIER = "http://www.openarchives.org/OAI/2.0/oai-identifier"
NS_PROVENANCE = "http://www.openarchives.org/OAI/2.0/provenance"
NS_RIGHTS = "http://www.openarchives.org/OAI/2.0/rights/"

SCHEMAS = {
    NS_OAIDC: "http://www.openarchives.org/OAI/2.0/oai_dc.xsd",
    NS_MARC: "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd",
    NS_MODS: "http://www.loc.gov/standards/mods/v3/mods-3-7.xsd",
    NS_DATACITE: "http://schema.datacite.org/meta/kernel-4/metadata.xsd",
    NS_OAI_DATACITE: "http://schema.datacite.org/oai/oai-1.1/oai.xsd",
    NS_EPRINTS: "http://www.openarchives.org/OAI/1.1/eprints.xsd",
    NS_FRIENDS: "http://www.openarchives.org/OAI/2.0/friends.xsd",
    NS_OAI_IDENTIFIER: "http://www.openarchives.org/OAI/2.0/oai-identifier.xsd",
    NS_PROVENANCE: "http://www.openarchives.org/OAI/2.0/provenance.xsd",
    NS_RIGHTS: "http://www.openarchives.org/OAI/2.0/rights.xsd",
    "http://www.openarchives.org/OAI/2.0/branding/": (
        "http://www.openarchives.org/OAI/2.0/branding.xsd"
    ),
}
"""The official schema of each namespace that we know."""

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


def schema_location(namespace: str) -> str:
    """Write the attributes that tie a root element to the official schema of its namespace."""
    return f'xmlns:xsi="{NS_XSI}" xsi:schemaLocation="{namespace} {SCHEMAS[namespace]}"'
