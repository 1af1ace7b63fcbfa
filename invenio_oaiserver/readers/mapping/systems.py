"""The tables that known systems export and import: their headings, separators and flags.

Headings are in lower case. A column that is not listed here, and has no Dublin Core name, is not
served. So a system's notes for staff, its shelf locations and its donors stay private.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

_TRUE = ("1", "true", "t", "yes", "y")
_FALSE = ("0", "false", "f", "no", "n")


@dataclass(frozen=True, slots=True)
class System:
    """What one system's tables look like."""

    name: str
    signs: tuple[str, ...]  # each is patterns, joined by " + ", that some headings all match
    ids: tuple[str, ...] = ()  # the first of these that has a value identifies a row
    separators: tuple[str, ...] = ()
    fields: Mapping[str, str] = field(default_factory=dict)  # headings by field, parted by ", "
    lists: Mapping[str, str] = field(default_factory=dict)  # columns with a separator of their own
    has_labels: bool = False  # "Is Part Of" and "Coverage-Spatial" are DCMI's terms
    public: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # any other value hides
    private: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # only these hide
    nothing: tuple[str, ...] = ()  # what it writes in an empty cell
    comment: str = ""  # a row that starts with this is not imported by the system itself
    language: str = ""  # the column with the language of a row's text
    roles: Mapping[str, str] = field(default_factory=dict)  # a column of names, and that of roles
    has_term_prefixes: bool = False  # as in "relators:pht:person:Doe, J." and "genre:maps"

    @property
    def flags(self) -> set[str]:
        """The headings of the columns that say whether a row is public."""
        return {*self.public, *self.private}

    def hides(self, heading: str, value: str) -> bool:
        """Whether a folded value in one of those columns says that its row is not public."""
        if heading in self.public:
            return bool(value) and value not in self.public[heading]
        return value in self.private[heading]

    def field_of(self, heading: str) -> str | None:
        """The field that this system means by a heading."""
        return next(
            (name for name, some in self.fields.items() if heading in some.split(", ")), None
        )


_CONTENTDM_OWN = (
    "date created, date modified, oclc number, contentdm file name, contentdm file path"
)
_USUAL_LOCAL_NAMES = {
    "creator": "artist, author, photographer, cartographer",
    "subject": "keyword, keywords, subjects",
    "format.extent": "dimensions",
    "relation.ispartof": "collection, collection title, digital collection",
}

SYSTEMS = (
    System(
        "CollectionBuilder",
        ("objectid + title",),
        ids=("objectid",),
        separators=(";",),
        fields={
            "coverage.spatial": "location",
            "subject.lcsh": "subject (lcsh)",
            "format.medium": "format-original, format_original",
            "rights": "rightsstatement",
            "file": "filename, object_location",
            "thumbnail": "image_thumb",
            "link": "reference url",
        },
    ),
    System(
        "CONTENTdm",
        ("contentdm number",),
        ids=("contentdm number",),
        separators=(";",),
        fields={
            **_USUAL_LOCAL_NAMES,
            "link": "reference url",
            "rights": "rights statement, standardized rights, standardized rights statement",
            "date": "date original, date.original, date-original",
            "ignore": f"{_CONTENTDM_OWN}, date digital, date.digital",
        },
        has_labels=True,
    ),
    System(
        "AtoM",
        ("legacyid + title", "publicationstatus + levelofdescription"),
        ids=("legacyid", "slug"),
        separators=("|",),
        fields={
            "title.alternative": "alternatetitle",
            "identifier": "referencecode, alternativeidentifiers",
            "creator": "eventactors, creators",
            "date": "eventdates, creationdates",
            "type": "levelofdescription, genreaccesspoints, radgeneralmaterialdesignation",
            "format.extent": "extentandmedium",
            "dataprovider": "repository",
            "description.abstract": "scopeandcontent",
            "description.history": "archivalhistory",
            "description.note": "arrangement, generalnote, languagenote, physicalcharacteristics",
            "rights.accessrights": "accessconditions",
            "rights": "reproductionconditions",
            "relation": "relatedunitsofdescription",
            "subject": "subjectaccesspoints, nameaccesspoints",
            "coverage.spatial": "placeaccesspoints",
            "file": "digitalobjecturi",
        },
        public={"publicationstatus": ("published", "public")},
        nothing=("NULL",),
        language="culture",
        roles={"eventactors": "eventtypes"},
    ),
    System(
        "Islandora Workbench",
        ("field_.+ + title",),
        ids=("node_id",),
        separators=("|",),
        fields={
            "title.alternative": "field_alt_title, field_alternative_title",
            "creator": "field_linked_agent",
            "description": "field_description, field_description_long",
            "description.abstract": "field_abstract",
            "description.tableofcontents": "field_table_of_contents",
            "date": "field_edtf_date",
            "date.issued": "field_edtf_date_issued",
            "date.created": "field_edtf_date_created",
            "date.datecopyrighted": "field_copyright_date",
            "subject": "field_subject, field_subject_general, field_subjects_name",
            "coverage.spatial": "field_geographic_subject",
            "coverage.temporal": "field_temporal_subject",
            "type": "field_resource_type, field_genre, field_model",
            "format.extent": "field_extent",
            "format.medium": "field_physical_form",
            "identifier": "field_identifier, field_local_identifier",
            "identifier.isbn": "field_isbn",
            "language": "field_language",
            "publisher": "field_publisher",
            "rights": "field_rights",
            "file": "file",
        },
        public={"published": _TRUE, "field_access_terms": ("public", "open", "anonymous")},
        private={"status": (*_FALSE, "unpublished", "draft")},
        comment="#",
        language="langcode",
        has_term_prefixes=True,
    ),
    System(
        "Omeka",
        ("dublin core ?:.+", "o:(id|is_public)"),
        ids=("o:id", "item id", "omeka id", "internal id"),
        separators=("|", "^^"),
        lists={"tags": ","},
        fields={
            "subject": "tags",
            "type": "itemtype, item type, o:resource_class, resource class",
            "link": "item uri",
            "file": "file, files, media url",
        },
        public=dict.fromkeys(
            ("public", "o:is_public", "is_public", "is public", "visibility"), (*_TRUE, "public")
        ),
    ),
    System(
        "Bulkrax",
        (
            "source_identifier",
            "file + identifier + title",
            "visibility + (model|file|parents|identifier|rights_statement)",
        ),
        ids=("source_identifier", "identifier"),
        separators=("|", ";"),
        fields={
            "title.alternative": "alternative_title",
            "subject": "keyword",
            "type": "resource_type",
            "date.created": "date_created",
            "date.issued": "date_issued",
            "date.other": "date.other",
            "identifier.ark": "identifier.ark",
            "identifier.bibliographiccitation": "bibliographic_citation",
            "coverage.spatial": "based_near",
            "relation": "related_url",
            "rights": "rights_statement, rights_notes",
            "rights.accessrights": "access_right",
            "file": "remote_files",
            "thumbnail": "thumbnail_url",
        },
        public={"visibility": ("open", "public")},
        private={"model": ("fileset", "file set")},  # a work's file, and no record of its own
    ),
    System(
        "DSpace",
        (r"dc\..+",),
        ids=("handle", "dc.identifier.handle", "dc.identifier.uri"),
        private={
            "action": ("withdraw", "expunge"),
            "withdrawn": _TRUE,
            "discoverable": _FALSE,
            "in_archive": _FALSE,
        },
    ),
)

PLAIN = System("", ())
"""A table of no known system."""


def system_of(headings: Collection[str]) -> System:
    """The first system whose signs some folded headings have."""
    for system in SYSTEMS:
        for sign in system.signs:
            patterns = map(re.compile, sign.split(" + "))
            if all(any(map(pattern.fullmatch, headings)) for pattern in patterns):
                return system
    return PLAIN
