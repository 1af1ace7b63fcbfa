"""Reporting a check, and reading all that the site serves."""

from lxml import etree

from invenio_oaiserver.core.namespaces import SCHEMA_LOCATION
from tests.support.site import NS, nodes

FORMATS = [
    *("datacite", "datacite4", "dcat", "marc21", "marcxml"),
    *("oai_datacite", "oai_datacite4", "oai_dc"),
]
UPKEEP = "invenio_oaiserver.tasks.upkeep"

failures = []


def check(claim, found, expected):
    """A failure does not end the run, which is too slow to repeat for each."""
    if found == expected:
        print(f"ok  {claim}")
    else:
        print(f"FAILED  {claim}\n   found {found!r}\nexpected {expected!r}")
        failures.append(claim)


def listed(site, verb, path, **query):
    """The nodes at a path in each page of a list. The old package's pages would not validate."""
    while True:
        root = etree.fromstring(site.get({"verb": verb, **query}))
        yield from nodes(root, path)
        if not (token := root.findtext(".//o:resumptionToken", namespaces=NS)):
            return
        query = {"resumptionToken": token}


def fields(element):
    """The name, text and attributes of an element and of all within it."""
    for record in nodes(element, "descendant-or-self::m:record"):  # we add it, as section 3.4 asks
        record.attrib.pop(SCHEMA_LOCATION, None)
    return sorted(
        (each.tag, (each.text or "").strip(), sorted(each.items())) for each in element.iter()
    )


def served(site):
    """All that a harvester can get."""
    formats = sorted(map(fields, listed(site, "ListMetadataFormats", "//o:metadataFormat")))
    sets = sorted(listed(site, "ListSets", "//o:setSpec/text() | //o:setName/text()"))
    specs = set(listed(site, "ListSets", "//o:setSpec/text()"))
    path = "//o:header[not(@status)]/o:identifier/text()"
    members = {
        spec: sorted(listed(site, "ListIdentifiers", path, metadataPrefix="oai_dc", set=spec))
        for spec in specs
    }
    records = {
        prefix: sorted(
            map(fields, listed(site, "ListRecords", "//o:record", metadataPrefix=prefix))
        )
        for prefix in FORMATS
    }
    return {"formats": formats, "sets": sets, "members of sets": members, **records}


def check_same(site, before, when):
    now = served(site)
    differing = [name for name in before if now[name] != before[name]]
    for name in differing:
        print(f"{name} was {before[name]}\n{name} is {now[name]}")
    claim = f"{when}: the same formats, sets, members, and records and datestamps in 8 formats"
    check(claim, differing, [])
