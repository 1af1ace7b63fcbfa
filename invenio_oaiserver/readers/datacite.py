"""Plain Dublin Core from a DataCite record, of kernel 3 or 4."""

from collections.abc import Iterator

from .xml_records import Element, text_of

_PATHS = tuple(
    (name, "/".join(f"{{*}}{step}" for step in path.split("/")))
    for name, path in (
        ("title", "titles/title"),
        ("creator", "creators/creator/creatorName"),
        ("subject", "subjects/subject"),
        ("description", "descriptions/description"),
        ("publisher", "publisher"),
        ("contributor", "contributors/contributor/contributorName"),
        ("format", "formats/format"),
        ("identifier", "identifier"),
        ("identifier", "alternateIdentifiers/alternateIdentifier"),
        ("language", "language"),
        ("relation", "relatedIdentifiers/relatedIdentifier"),
        ("coverage", "geoLocations/geoLocation/geoLocationPlace"),
        ("rights", "rightsList/rights"),
    )
)


def values(resource: Element) -> Iterator[tuple[str, str]]:
    """Each value with the name of its Dublin Core element."""
    for name, path in _PATHS:
        for element in resource.iterfind(path):
            text = " ".join(element.itertext()).strip()  # a description may hold <br/>
            is_doi = "DOI" in element.attrib.values() and text.startswith("10.")
            yield name, f"https://doi.org/{text}" if is_doi else text
            yield name, element.get("rightsURI", "")
    issued = resource.findtext("{*}dates/{*}date[@dateType='Issued']")
    yield "date", issued or resource.findtext("{*}publicationYear") or ""
    for element in resource.iterfind("{*}resourceType"):
        yield "type", element.get("resourceTypeGeneral", "")
        yield "type", text_of(element)
