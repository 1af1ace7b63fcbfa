"""The qualified Dublin Core names of the parts of a ``Resource``, by which a site's rules go."""

from collections.abc import Mapping
from typing import Any

from ..crosswalks.dublin_core.names import parse_heading

# For each field of a Resource: the element, and the qualifier of each kind that has another name.
_FIELDS: dict[str, tuple[str, dict[str, str]]] = {
    "titles": ("title", {"uniform": "alternative", "abbreviated": "alternative"}),
    "agents": ("contributor", {}),
    "dates": ("date", {"copyrighted": "copyright"}),
    "identifiers": ("identifier", {"url": "uri"}),
    "links": ("identifier", {}),
    "relations": ("relation", {"series": "ispartofseries"}),
    "subjects": ("subject", {}),
    "descriptions": ("description", {"contents": "tableofcontents"}),
    "rights": ("rights", {}),
}
_COVERAGE = {"place": "coverage.spatial", "period": "coverage.temporal"}
_ADVISORS = {"ths", "dgs"}

WHOLE_FIELDS = {
    "extents": "format.extent",
    "forms": "format.medium",
    "media_types": "format.mimetype",
    "languages": "language.iso",
    "funding": "description.sponsorship",
}
"""The fields whose entries all have one name."""

NAMED_FIELDS = tuple(_FIELDS)
"""The fields in which each entry has names of its own."""


def names_of(field: str, entry: Mapping[str, Any]) -> set[str]:
    """The names of one entry of a field, as it is in a Resource's JSON."""
    element, spellings = _FIELDS[field]
    words = [entry.get("label") or entry.get("kind"), entry.get("scheme")]
    for role in entry.get("roles", ()):
        words += [role.get("term"), "advisor" if role.get("code") in _ADVISORS else None]
    if field == "links" or (field == "rights" and entry.get("uri")):
        words.append("uri")
    if field == "subjects" and entry.get("kind") in _COVERAGE:
        return {_COVERAGE[entry["kind"]]}
    headings = (
        parse_heading(f"dc.{element}.{spellings.get(word, word).replace(' ', '')}")
        for word in words
        if word
    )
    return {heading.name for heading in headings if heading and "." in heading.name}
