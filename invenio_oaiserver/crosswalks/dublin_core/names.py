"""The names of Dublin Core fields, in the spellings of spreadsheets, DCMI and DSpace.

Inside the package a field has one name: its element and, after a full stop, any qualifier in
lower case, as in ``date.issued``.
"""

import re
from functools import lru_cache
from typing import NamedTuple

ELEMENTS = (
    *("title", "creator", "subject", "description", "publisher", "contributor", "date", "type"),
    *("format", "identifier", "source", "language", "relation", "coverage", "rights"),
)

# The DCMI terms that refine each element.
_REFINEMENTS = {
    "title": "alternative",
    "description": "abstract tableOfContents",
    "date": "available created dateAccepted dateCopyrighted dateSubmitted issued modified valid",
    "format": "extent medium",
    "identifier": "bibliographicCitation",
    "relation": """conformsTo hasFormat hasPart hasVersion isFormatOf isPartOf isReferencedBy
        isReplacedBy isRequiredBy isVersionOf references replaces requires""",
    "coverage": "spatial temporal",
    "rights": "accessRights license rightsHolder",
}
# DCMI terms that refine no element. They are served as notes.
_NOTES = """accrualMethod accrualPeriodicity accrualPolicy audience educationLevel
    instructionalMethod mediator"""

# DSpace's names for what DCMI calls otherwise.
_SAME = {
    "contributor.author": "creator",
    "creator.author": "creator",
    "date.accepted": "date.dateaccepted",
    "date.copyright": "date.datecopyrighted",
    "date.submitted": "date.datesubmitted",
    "date.updated": "date.modified",
    "description.toc": "description.tableofcontents",
    "identifier.citation": "identifier.bibliographiccitation",
    "rights.access": "rights.accessrights",
    "rights.holder": "rights.rightsholder",
    "rights.licence": "rights.license",
}
_TERMS = {
    **{element: element for element in ELEMENTS},
    **{
        term: f"{element}.{term}"
        for element, terms in _REFINEMENTS.items()
        for term in terms.lower().split()
    },
    **{term: f"description.{term}" for term in _NOTES.lower().split()},
    "licence": "rights.license",
}
# With no "dc." before it, only these qualifiers count: "description.internal" may be private.
_USUAL = {
    *_TERMS.values(),
    *_SAME,
    *(
        f"contributor.{role}"
        for role in ("advisor", "editor", "illustrator", "translator", "other")
    ),
    *(f"identifier.{scheme}" for scheme in ("doi", "handle", "isbn", "issn", "uri", "other")),
    *("description.note", "description.provenance", "format.mimetype", "language.iso"),
    *("relation.ispartofseries", "rights.uri", "title.subtitle", "title.translated"),
}

# What an export has beyond Dublin Core. No heading means these unless a mapping says so.
LINK_FIELDS = {
    "link": "identifier.link",
    "file": "identifier.file",
    "thumbnail": "identifier.thumbnail",
}
_OWN_FIELDS = {
    **LINK_FIELDS,
    "dataprovider": "contributor.dataprovider",
    "provider": "contributor.provider",
}
# DCMI's labels, as forms show them, in lower case and without spaces.
_LABELS = {
    **_TERMS,
    **{name.replace(".", ""): _SAME.get(name, name) for name in sorted(_USUAL)},
    "alternativetitle": "title.alternative",
    "spatialcoverage": "coverage.spatial",
    "temporalcoverage": "coverage.temporal",
    "audienceeducationlevel": "description.educationlevel",
}

_CONTACT = re.compile("e-?mail|phone")  # as in dc.contributor.authoremail, which is never served
_EMBARGO_ENDS = ("embargo.liftdate", "embargo.lift", "embargo.enddate", "description.embargo")
_PREFIX = re.compile(r"(?:dc|dcterms|dublin core) ?: ?")
_LANGUAGE = r"(?: ?\[([\w*.@-]*)\]|@([a-z]{2,3}(?:[_-][a-z]{2,4})?))?"
_HEADING = re.compile(
    rf"(?:(dc|dct|dcterms|dublin core) ?[.:_ ] ?)?([a-z]+)(?:\.([a-z][a-z_-]*))?{_LANGUAGE}"
    r"(?:[ ._]?\d+)?"
)


class Value(NamedTuple):
    """One value of a field, as it was given."""

    name: str  # "date.issued"
    text: str
    language: str = ""


class Heading(NamedTuple):
    """What a column's heading or an object's key says of its values."""

    name: str
    language: str = ""


@lru_cache(maxsize=1024)
def parse_heading(heading: str) -> Heading | None:
    """The field that a heading names: ``Title``, ``dcterms:abstract``, ``dc.date.issued[en]``."""
    found = _HEADING.fullmatch(folded(heading))
    if found is None:
        return parse_label(heading) if _PREFIX.match(folded(heading)) else None
    prefix, term, qualifier, *languages = found.groups("")
    if _CONTACT.search(qualifier):
        return None
    if f"{term}.{qualifier}" in _EMBARGO_ENDS:
        name = "date.embargo"
    elif term == "provenance" and not qualifier:
        # DCMI's term is an object's public history. Under any other name it may be DSpace's log.
        name = "description.history" if prefix.startswith("dct") else "description.provenance"
    elif (base := _TERMS.get(term)) is None:
        return None
    elif (name := f"{base}.{qualifier}" if qualifier and base == term else base) not in _USUAL:
        if not prefix:
            return None
    elif qualifier and not prefix and base != term:
        return None
    return Heading(_SAME.get(name, name), "".join(languages))


def parse_label(heading: str) -> Heading | None:
    """The field that a label in words names: ``Is Part Of``, ``Coverage-Spatial``."""
    name = _LABELS.get(re.sub(r"[ _-]", "", _PREFIX.sub("", folded(heading), count=1)))
    return Heading(name) if name else None


def own_field(text: str) -> Heading | None:
    """The field beyond Dublin Core that a word names, such as ``link`` or ``dataProvider``."""
    name = _OWN_FIELDS.get(folded(text))
    return Heading(name) if name else None


def parse_field(text: str) -> Heading | None:
    """The field that a user names outright, which may have any qualifier, or be ``link``."""
    return own_field(text) or parse_heading(text) or parse_heading(f"dc.{text.strip()}")


def element_of(name: str) -> str:
    """The element of a field's name."""
    return name.partition(".")[0]


def folded(heading: str) -> str:
    """A heading without the differences of case and spacing that mean nothing."""
    return " ".join(heading.replace("\ufeff", "").split()).casefold()
