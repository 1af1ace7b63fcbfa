"""XML namespaces, and the addresses of their official schemas."""

NS_OAIPMH = "http://www.openarchives.org/OAI/2.0/"
NS_OAIDC = "http://www.openarchives.org/OAI/2.0/oai_dc/"
NS_DC = "http://purl.org/dc/elements/1.1/"
NS_MARC = "http://www.loc.gov/MARC21/slim"
NS_XSI = "http://www.w3.org/2001/XMLSchema-instance"
SCHEMA_LOCATION = f"{{{NS_XSI}}}schemaLocation"
XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
NS_DCTERMS = "http://purl.org/dc/terms/"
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


def schema_location(namespace: str) -> str:
    """Write the attributes that tie a root element to the official schema of its namespace."""
    return f'xmlns:xsi="{NS_XSI}" xsi:schemaLocation="{namespace} {SCHEMAS[namespace]}"'
