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
NS_OAIRE = "http://namespace.openaire.eu/schema/oaire/"
NS_QDC = "http://worldcat.org/xmlschemas/qdc-1.0/"
NS_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
NS_EDM = "http://www.europeana.eu/schemas/edm/"
NS_ORE = "http://www.openarchives.org/ore/terms/"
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

FORMAT_SCHEMAS = {
    **SCHEMAS,
    NS_OAIRE: "https://www.openaire.eu/schema/repo-lit/4.0/openaire.xsd",
    NS_QDC: "http://worldcat.org/xmlschemas/qdc/1.0/qdc-1.0.xsd",
    NS_RDF: "http://www.europeana.eu/schemas/edm/EDM.xsd",
}
"""Those, and the schemas of the aggregators' formats.

These do not belong to their namespaces alone: RDF that is not EDM must not be given EDM's schema.
"""


def schema_location(namespace: str) -> str:
    """Write the attributes that tie a root element to the official schema of its namespace."""
    return f'xmlns:xsi="{NS_XSI}" xsi:schemaLocation="{namespace} {FORMAT_SCHEMAS[namespace]}"'
