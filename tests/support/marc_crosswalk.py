"""Short MARC records for the crosswalk's tests, and the two ways from them to ``oai_dc``."""

from lxml import etree

from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.crosswalks.marc.brief import to_oai_dc
from invenio_oaiserver.crosswalks.marc.marcxml import marcxml
from invenio_oaiserver.formats.builtin import OAI_DC_STYLESHEET

# Without EXSLT's regular expressions, which not every processor has.
STYLESHEET = etree.XSLT(etree.parse(str(OAI_DC_STYLESHEET)), regexp=False)


def record(*lines, kind="am"):
    """A record from lines such as ``245 10$aTides :$ba guide``. A blank indicator is ``_``."""
    fields = []
    for line in lines:
        tag, content = line[:3], line[4:]
        if not tag.startswith("00"):
            marks, *subfields = content.split("$")
            first, second = marks.replace("_", " ")
            parts = [{text[0]: text[1:]} for text in subfields]
            content = {"ind1": first, "ind2": second, "subfields": parts}
        fields.append({tag: content})
    return {"leader": f"00000n{kind} a2200000 i 4500", "fields": fields}


def lines_of(marc):
    """The fields of a record, as ``record`` takes them."""
    lines = []
    for [(tag, content)] in (field.items() for field in marc["fields"]):
        if not isinstance(content, str):
            parts = (
                f"${code}{text}" for each in content["subfields"] for code, text in each.items()
            )
            content = (content["ind1"] + content["ind2"]).replace(" ", "_") + "".join(parts)
        lines.append(f"{tag} {content}")
    return lines


def fixed(dates="s1999    ", language="|||", file_type=" "):
    """The line of an 008."""
    return f"008 200101{dates}xx {' ' * 8}{file_type}{' ' * 8}{language} d"


def by_python(marc):
    return to_oai_dc(marc)


def by_stylesheet(marc):
    result = STYLESHEET(parse(marcxml(marc)), **{"private-notes": "'yes'"})
    return etree.tostring(result.getroot(), encoding="utf-8")


def elements(xml):
    return [(etree.QName(each).localname, each.text) for each in parse(xml)]
