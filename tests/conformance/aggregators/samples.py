"""For each profile, a record that breaks no rule, and an endpoint that serves such records."""

import re
from dataclasses import dataclass, field

from lxml import etree

from invenio_oaiserver.crosswalks.content_models.prefixes import NAMESPACES
from tests.conformance.repository import FORMATS, Item, RefusalError, Repository

COAR = "http://purl.org/coar"
SEM = "info:eu-repo/semantics/"
CC_BY = "http://creativecommons.org/licenses/by/4.0/"
IN_COPYRIGHT = "http://rightsstatements.org/vocab/InC/1.0/"
GRANT = "info:eu-repo/grantAgreement/EC/H2020/700001/EU//TIDES"
PAGE = "https://example.org/r/1"

_OAI_DC = f"""<oai_dc:dc>
<dc:title>Tides at Ärla</dc:title><dc:creator>Holm, Eva</dc:creator><dc:subject>tides</dc:subject>
<dc:description>Ten years of readings.</dc:description><dc:publisher>Coast Press</dc:publisher>
<dc:date>2021-03-15</dc:date><dc:type>{SEM}article</dc:type><dc:type>{SEM}publishedVersion</dc:type>
<dc:identifier>{PAGE}</dc:identifier><dc:language>eng</dc:language>
<dc:relation>{GRANT}</dc:relation><dc:relation>{SEM}altIdentifier/doi/10.5555/1</dc:relation>
<dc:rights>{SEM}openAccess</dc:rights><dc:rights>{CC_BY}</dc:rights></oai_dc:dc>"""

GOOD = {
    "openaire-3": _OAI_DC,
    "base": _OAI_DC,
    "openaire-4": f"""<oaire:resource>
<datacite:titles><datacite:title>Tides</datacite:title></datacite:titles>
<datacite:creators><datacite:creator><datacite:creatorName>Holm, Eva</datacite:creatorName>
</datacite:creator></datacite:creators>
<datacite:dates><datacite:date dateType="Issued">2021-03-15</datacite:date></datacite:dates>
<datacite:subjects><datacite:subject>tides</datacite:subject></datacite:subjects>
<oaire:resourceType resourceTypeGeneral="literature" uri="{COAR}/resource_type/c_6501"
>journal article</oaire:resourceType>
<datacite:identifier identifierType="URL">{PAGE}</datacite:identifier>
<datacite:rights rightsURI="{COAR}/access_right/c_abf2">open access</datacite:rights>
<dc:description>Ten years of readings.</dc:description><dc:publisher>Coast Press</dc:publisher>
<dc:language>eng</dc:language><oaire:licenseCondition uri="{CC_BY}">CC BY</oaire:licenseCondition>
<oaire:file accessRightsURI="{COAR}/access_right/c_abf2" mimeType="application/pdf"
 objectType="fulltext">https://example.org/1.pdf</oaire:file>
<oaire:fundingReferences><oaire:fundingReference><oaire:funderName>Sea Fund</oaire:funderName>
<oaire:awardNumber>7</oaire:awardNumber></oaire:fundingReference></oaire:fundingReferences>
<oaire:version uri="{COAR}/version/c_970fb48d4fbd8a85">VoR</oaire:version>
<oaire:citationTitle>Coasts</oaire:citationTitle></oaire:resource>""",
    "openaire-data": f"""<datacite:resource xmlns="{NAMESPACES["datacite"]}">
<identifier identifierType="DOI">10.5555/1</identifier><titles><title>Tides</title></titles>
<creators><creator><creatorName>Holm, Eva</creatorName></creator></creators>
<publisher>Coast Archive</publisher><publicationYear>2021</publicationYear>
<dates><date dateType="Issued">2021-03-15</date></dates><language>en</language>
<subjects><subject>tides</subject></subjects><resourceType resourceTypeGeneral="Dataset"/>
<descriptions><description descriptionType="Abstract">Readings.</description></descriptions>
<rightsList><rights rightsURI="{SEM}openAccess"/><rights rightsURI="{CC_BY}"/></rightsList>
<relatedIdentifiers><relatedIdentifier relatedIdentifierType="DOI" relationType="IsCitedBy"
>10.5555/2</relatedIdentifier></relatedIdentifiers>
<contributors><contributor contributorType="Funder"><contributorName>EC</contributorName>
<nameIdentifier nameIdentifierScheme="info">{GRANT}</nameIdentifier></contributor></contributors>
<fundingReferences><fundingReference><funderName>Sea Fund</funderName><awardNumber>7</awardNumber>
</fundingReference></fundingReferences></datacite:resource>""",
    "dpla": f"""<oai_qdc:qualifieddc>
<dc:title>The harbour</dc:title><dc:creator>Holm, Eva</dc:creator>
<dcterms:created>1921</dcterms:created><dc:description>Boats at the quay.</dc:description>
<dcterms:extent>9 x 14 cm</dcterms:extent><dc:language>eng</dc:language>
<dcterms:spatial>Maine</dcterms:spatial><dc:publisher>Coast Press</dc:publisher>
<dc:subject>Harbors</dc:subject><dc:type>Image</dc:type><dc:source>Town Library</dc:source>
<dc:identifier>P-1</dc:identifier><dc:identifier>{PAGE}</dc:identifier>
<dc:rights>{IN_COPYRIGHT}</dc:rights></oai_qdc:qualifieddc>""",
    "europeana": f"""<rdf:RDF><edm:ProvidedCHO rdf:about="#1">
<dc:title xml:lang="en">The harbour</dc:title><dc:type>postcard</dc:type><edm:type>IMAGE</edm:type>
</edm:ProvidedCHO><ore:Aggregation rdf:about="#a1"><edm:aggregatedCHO rdf:resource="#1"/>
<edm:dataProvider>Town Museum</edm:dataProvider><edm:isShownAt rdf:resource="{PAGE}"/>
<edm:isShownBy rdf:resource="https://example.org/1.jpg"/><edm:provider>Coast Hub</edm:provider>
<edm:rights rdf:resource="{CC_BY}"/></ore:Aggregation></rdf:RDF>""",
}
PREFIXES = {
    "openaire-4": "oai_openaire",
    "openaire-3": "oai_dc",
    "openaire-data": "oai_datacite",
    "base": "oai_dc",
    "dpla": "oai_qdc",
    "europeana": "edm",
}
SETS = {"openaire-3": ("openaire",), "openaire-data": ("openaire_data",)}


def edited(xml, *edits):
    """Apply each edit: a name drops those elements, and a pair replaces text."""
    for edit in edits:
        if isinstance(edit, str):
            changed = re.sub(rf"<{edit}\b[^>]*?(/>|>.*?</{edit}>)", "", xml, flags=re.DOTALL)
        else:
            changed = xml.replace(*edit)
        assert changed != xml, f"{edit} changes nothing"
        xml = changed
    return xml


def namespace_of(xml):
    return NAMESPACES[re.match(r"<(\w+):", xml)[1]]


def declared(xml):
    """Declare the prefixes, and a schema, on the root."""
    namespace = namespace_of(xml)
    schema = FORMATS["oai_dc"][1] if "oai_dc" in namespace else "https://example.org/a.xsd"
    used = (prefix for prefix in NAMESPACES if f"{prefix}:" in f"{xml} xsi:" and prefix != "xml")
    attributes = "".join(f' xmlns:{prefix}="{NAMESPACES[prefix]}"' for prefix in used)
    attributes += f' xsi:schemaLocation="{namespace} {schema}"'
    return re.sub(r"<[\w:]+", lambda start: start[0] + attributes, xml, count=1)


def record(profile, *edits):
    return etree.fromstring(declared(edited(GOOD[profile], *edits)))


@dataclass
class Collection(Repository):
    """A repository whose items have the good record of a profile, but for ``edits``."""

    records: dict = field(default_factory=dict)  # by prefix
    edits: dict = field(default_factory=dict)  # by the item's number
    lacking: range | tuple = ()  # the numbers of the items that have only oai_dc
    about: str = ""

    @classmethod
    def of(cls, profile, count=3, prefix=None, also=(), **options):
        sets = options.setdefault("sets", SETS.get(profile, ()))
        items = [
            Item(f"2020-01-{10 + n * 10 // count}T12:30:00Z", f"oai:example.org:{n:04}", sets[:1])
            for n in range(count)
        ]
        records = {"oai_dc": _OAI_DC, **{PREFIXES[each]: GOOD[each] for each in also}}
        records[prefix or PREFIXES[profile]] = GOOD[profile]
        formats = {
            prefix: (namespace_of(xml), "https://example.org/a.xsd", "")
            for prefix, xml in records.items()
        }
        options.setdefault("page_size", 100)
        return cls(items=items, records=records, formats=formats, **options)

    def lacks(self, item, prefix):
        return prefix != "oai_dc" and int(item.identifier[-4:]) in self.lacking

    def select(self, state):
        found = super().select(state)
        return [each for each in found if not self.lacks(each[1], state["metadataPrefix"])]

    def list_metadata_formats(self, arguments):
        listed = super().list_metadata_formats(arguments)
        if "identifier" in arguments and self.lacks(self.item(arguments), ""):
            return listed.partition("</metadataFormat>")[0] + "</metadataFormat>"
        return listed

    def record(self, item, prefix):
        if self.lacks(item, prefix):
            raise RefusalError("cannotDisseminateFormat")
        if item.deleted:
            return f"<record>{self.header(item)}</record>"
        xml, number = self.records[prefix], int(item.identifier[-4:])
        if prefix == list(self.records)[-1]:
            xml = edited(xml, *self.edits.get(number, ()))
        xml = declared(xml.replace(PAGE, f"{PAGE}-{number}"))
        return f"<record>{self.header(item)}<metadata>{xml}</metadata>{self.about}</record>"
