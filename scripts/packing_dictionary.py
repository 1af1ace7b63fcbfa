"""Make a zstd dictionary for ``invenio_oaiserver/core/packing.py``. It needs Python 3.14.

    python scripts/packing_dictionary.py HOME NEW_FILE

All text in the dictionary is written below: markup, and the standards' own fixed terms. The MARC
records in the home folder only give the frequencies of bytes and of match lengths.

Stored rows can be read only with the very dictionary that packed them. So a released dictionary is
never replaced; a better one would be a second file, with the first kept for reading.
"""

import sqlite3
import sys
from pathlib import Path

from compression import zstd

from invenio_oaiserver.core.packing import unpack

XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation='
DC = 'xmlns:dc="http://purl.org/dc/elements/1.1/"'
OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc"
MARC, MODS = "http://www.loc.gov/MARC21/slim", "http://www.loc.gov/mods/v3"
DATACITE = "http://datacite.org/schema/kernel-4"
RELATOR = 'authority="marcrelator" valueURI="http://id.loc.gov/vocabulary/relators/'

# A MARC field: its tag, its indicators with # for a blank, and its subfields.
FIELDS = """
010## $a|020## $a$q|022## $a|0247# $a$2doi|035## $a(OCoLC)|040## $aDLC$beng$erda$c$d$d|0410# $aeng
042## $apcc|043## $an-us---|05000 $a$b|08204 $a$2|0860# $a|1001# $a$d$eauthor.|1102# $a$b
24510 $a$b$c|24500 $a|2463# $a|250## $aFirst edition.|260## $a$b$c|264#1 $a$b$c|264#4 $c©
300## $a1 online resource ( pages) :$billustrations ;$c cm|336## $atext$btxt$2rdacontent
337## $aunmediated$bn$2rdamedia|338## $avolume$bnc$2rdacarrier|337## $acomputer$bc$2rdamedia
338## $aonline resource$bcr$2rdacarrier|4901# $a$v|500## $a|500## $aTitle from
504## $aIncludes bibliographical references and index.|5050# $a|520## $a|546## $a
588## $aDescription based on |60010 $a$d|61020 $a|650#0 $a$zUnited States$xHistory.
650#0 $a$x$v|650#7 $a$2fast$0(OCoLC)fst0|651#0 $a|655#7 $a$2lcgft$0https://id.loc.gov/authorities/
7001# $a$eeditor.|7102# $a$eissuing body.|7730# $t$g|77608 $iPrint version:$t$w(OCoLC)
830#0 $a$v|85640 $uhttps://doi.org/10.|8564# $z$uhttp://www.
"""

OTHER_XML = (
    f'<oai_dc:dc xmlns:oai_dc="{OAI_DC}/" {DC} {XSI}"{OAI_DC}/ {OAI_DC}.xsd"><dc:title></dc:title>'
    "<dc:creator></dc:creator><dc:subject></dc:subject><dc:subject></dc:subject><dc:description>"
    "</dc:description><dc:description></dc:description><dc:publisher></dc:publisher><dc:date>"
    "</dc:date><dc:type>Text</dc:type><dc:format></dc:format><dc:identifier></dc:identifier>"
    "<dc:language></dc:language><dc:relation></dc:relation><dc:rights></dc:rights></oai_dc:dc>"
    f'<resource xmlns="{DATACITE}" {XSI}"{DATACITE} http://schema.datacite.org/meta/kernel-4/'
    'metadata.xsd"><identifier identifierType="DOI"></identifier><creators><creator><creatorName'
    ' nameType="Personal"></creatorName><givenName></givenName><familyName></familyName></creator>'
    "</creators><titles><title></title></titles><publisher></publisher><publicationYear>"
    '</publicationYear><resourceType resourceTypeGeneral="Text"></resourceType><subjects><subject'
    ' subjectScheme=""></subject></subjects><dates><date dateType="Issued"></date></dates>'
    '<alternateIdentifiers><alternateIdentifier alternateIdentifierType="URL">'
    '</alternateIdentifier></alternateIdentifiers><rightsList><rights rightsURI=""></rights>'
    '</rightsList><descriptions><description descriptionType="Abstract"></description>'
    "</descriptions></resource>"
    f'<mods xmlns="{MODS}" version="3.7" {XSI}"{MODS} http://www.loc.gov/standards/mods/v3/'
    'mods-3-7.xsd"><titleInfo><title></title><subTitle></subTitle></titleInfo><name'
    f' usage="primary" type="personal"><namePart></namePart><role><roleTerm type="text" {RELATOR}'
    f'aut">author</roleTerm><roleTerm type="code" {RELATOR}cre">cre</roleTerm></role></name><name'
    ' type="corporate"><typeOfResource>text</typeOfResource><genre authority="rdacontent"></genre>'
    '<originInfo><place><placeTerm type="text"></placeTerm></place><publisher></publisher>'
    '<dateIssued encoding="w3cdtf"></dateIssued><issuance>monographic</issuance></originInfo>'
    '<language><languageTerm type="code" authority="iso639-2b"></languageTerm></language>'
    "<physicalDescription><form></form><extent></extent></physicalDescription><abstract>"
    '</abstract><note type="statement of responsibility"></note><subject authority="lcsh"><topic>'
    "</topic><geographic></geographic></subject><classification></classification><relatedItem"
    ' type="series"></relatedItem><identifier type=""></identifier><location><url access="object'
    ' in context"></url></location><accessCondition type="use and reproduction"'
    ' xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href=""></accessCondition><recordInfo>'
    '<recordContentSource authority="marcorg"></recordContentSource><recordChangeDate'
    ' encoding="iso8601"></recordChangeDate><recordIdentifier></recordIdentifier></recordInfo>'
    "</mods>"
)


def markup() -> bytes:
    """An empty MARC record as stored JSON and as MARCXML, after the other formats."""
    controls = ("001", "003", "005", "006", "007", "008")
    as_json = ['{"marc":{"leader":"nam a2200000 i 4500","fields":[']
    as_json += (f'{{"{tag}":""}},' for tag in controls)
    as_xml = [
        f'<record xmlns="{MARC}" {XSI}"{MARC} http://www.loc.gov/standards/marcxml/schema/'
        'MARC21slim.xsd"><leader>nam a2200000 i 4500</leader>',
        *(f'<controlfield tag="{tag}"></controlfield>' for tag in controls),
    ]
    for field in FIELDS.strip().replace("\n", "|").split("|"):
        tag, (first, second) = field[:3], field[3:5].replace("#", " ")
        parts = [(part[0], part[1:]) for part in field.split("$")[1:]]
        objects = ",".join(f'{{"{code}":"{text}"}}' for code, text in parts)
        elements = "".join(f'<subfield code="{code}">{text}</subfield>' for code, text in parts)
        as_json += f'{{"{tag}":{{"ind1":"{first}","ind2":"{second}","subfields":[{objects}]}}}},'
        as_xml += f'<datafield tag="{tag}" ind1="{first}" ind2="{second}">{elements}</datafield>'
    as_json += (
        ']},"creator":[""],"title":"","publisher":[""],"subject":[""],"description":[""],"date":"",'
        '"language":"eng","type":"Text","_oai":{"id":"oai:","sets":[],"updated":""}}'
    )
    return "".join([OTHER_XML, *as_json, *as_xml, "</record>"]).encode()


def samples(home: str) -> list[bytes]:
    """The home's records as MARCXML."""
    database = sqlite3.connect(Path(home, "oaiserver.sqlite"))
    query = "SELECT body FROM oaiserver_rendition WHERE prefix = 'marc21' AND outcome = 0"
    return [unpack(body) for (body,) in database.execute(query)]


if __name__ == "__main__":
    text = markup()
    made = zstd.finalize_dict(zstd.ZstdDict(text, is_raw=True), samples(sys.argv[1]), 2**16, 1)
    with open(sys.argv[2], "xb") as file:
        file.write(made.dict_content)
