"""InvenioRDM serves ``oai_openaire`` by one setting, and shows nothing restricted in it."""

from lxml import etree

from tests.rdm.checks import UPKEEP, check
from tests.support.formats import NAMES
from tests.support.site import PREFIX
from tests.support.xsd import check_response

PRIVATE = (b"embargo reason", b"staff note", b"owner@", b"readings.csv")
DETAILS = {
    "funding": [
        {
            "funder": {"name": "Example Research Council"},
            "award": {"number": "101001", "title": {"en": "Moored buoys"}},
        }
    ]
}


def values(site, name, *paths):
    query = {"verb": "GetRecord", "identifier": PREFIX + name, "metadataPrefix": "oai_openaire"}
    root = check_response(site.get(query))
    return [root.xpath(f"//{path}", namespaces=NAMES) for path in paths]


def check_openaire(site, act):
    act("configure", "OAISERVER_EXTRA_FORMATS", ["oai_openaire"])
    opened, embargoed, closed = (act("publish", f"Buoy {n}", "public", "typical") for n in range(3))
    bare = act("publish", "No files")
    for name in (opened, embargoed, closed):
        act("annotate", name, DETAILS, "A staff note")
    act("set_access", embargoed, "public", "restricted", "2998-01-01", "An embargo reason")
    act("set_access", closed, "public", "restricted")
    act("task", UPKEEP)

    page = f"{site.url}/records/{opened}"
    paths = "d:identifier/text()", "oaire:file/text()", "oaire:licenseCondition/@uri"
    paths += "oaire:resourceType/text()", "oaire:funderName/text()", "oaire:awardNumber/text()"
    expected = [page, f"{page}/files/readings.csv"]
    expected += "https://creativecommons.org/licenses/by/4.0/legalcode", "dataset"
    expected += "Example Research Council", "101001"
    found = values(site, opened, *paths)
    check("oai_openaire has page, file, licence, type and grant", found, [[x] for x in expected])
    levels = [values(site, x, "d:rights/text()")[0] for x in (opened, embargoed, closed, bare)]
    expected = [[f"{x} access"] for x in ("open", "embargoed", "restricted", "metadata only")]
    check("it has each access level", levels, expected)
    dates = values(site, embargoed, "d:date[@dateType!='Issued']/text()")
    check("it has an embargo's end and start", dates, [["2998-01-01", "2020"]])

    listed = site.harvest(metadataPrefix="oai_openaire")
    live = sorted(each.name for each in listed if not each.deleted)
    check("every public record has it", live, sorted(site.names()))
    bodies = {
        name: b"".join(map(etree.tostring, values(site, name, "oaire:resource")[0]))
        for name in (opened, embargoed, closed)
    }
    shown = [[word for word in PRIVATE if word in body] for body in bodies.values()]
    check("only an open record shows its file, and none more", shown, [[b"readings.csv"], [], []])

    act("lift_embargo", embargoed)
    act("task", UPKEEP)
    found = values(site, embargoed, "d:rights/text()", "oaire:file/@mimeType")
    check("a lifted embargo opens the file", found, [["open access"], ["text/csv"]])
    act("set_access", opened, "restricted")
    found = values(site, opened, "oaire:resource")
    check("a record that is restricted has no metadata at once", found, [[]])

    for name in (opened, embargoed, closed, bare):
        act("delete", name)
    act("configure", "OAISERVER_EXTRA_FORMATS", [])
    act("task", UPKEEP)
