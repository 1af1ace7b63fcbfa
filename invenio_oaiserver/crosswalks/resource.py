"""``Resource``: one description of a thing, which each standard's module reads or writes.

It is worked out from a stored record whenever a format needs it. A text that is not given is
empty. A ``language`` is a BCP 47 tag, such as ``en-US``.
"""

from dataclasses import dataclass
from enum import StrEnum, auto


@dataclass(frozen=True, slots=True)
class Text:
    """A value that has nothing to it but its language."""

    value: str
    language: str = ""


@dataclass(frozen=True, slots=True)
class Identifier:
    """A name for a thing in some scheme."""

    value: str  # bare: "10.5072/x", not "https://doi.org/10.5072/x"
    scheme: str = ""  # in lower case: doi, handle, isbn, issn, orcid, ror, url, urn, ark, local...
    written: str = ""  # as the record spelled it, if Dublin Core is to keep that spelling


class TitleKind(StrEnum):
    """What a title is to the resource."""

    MAIN = auto()
    ALTERNATIVE = auto()
    TRANSLATED = auto()
    UNIFORM = auto()
    ABBREVIATED = auto()


@dataclass(frozen=True, slots=True)
class Title:
    """A title. ``value`` is the title proper, with any article that it starts with."""

    value: str
    kind: TitleKind = TitleKind.MAIN
    language: str = ""
    subtitle: str = ""
    part_number: str = ""
    part_name: str = ""
    non_sorting: int = 0  # characters at the start that sorting skips, as in "The "
    written: str = ""  # the whole title with the record's own punctuation, if it has that

    @property
    def whole(self) -> str:
        """The title with its subtitle and part."""
        if self.written:
            return self.written
        main = " : ".join(filter(None, (self.value, self.subtitle)))
        return ". ".join(filter(None, (main, self.part_number, self.part_name)))


class AgentKind(StrEnum):
    """What bears a name."""

    UNKNOWN = auto()
    PERSON = auto()
    ORGANISATION = auto()
    MEETING = auto()


@dataclass(frozen=True, slots=True)
class Role:
    """What an agent did: a MARC relator code where one is known, and the word for it."""

    code: str = ""
    term: str = ""


@dataclass(frozen=True, slots=True)
class Agent:
    """A creator (an author or the like) or a contributor."""

    name: str  # whole, as in "Darwin, Charles, 1809-1882"
    is_creator: bool = True
    kind: AgentKind = AgentKind.UNKNOWN
    roles: tuple[Role, ...] = ()
    identifiers: tuple[Identifier, ...] = ()
    affiliations: tuple[str, ...] = ()
    family_name: str = ""
    given_name: str = ""
    dates: str = ""  # the part of the name that gives a person's dates
    language: str = ""
    is_primary: bool = False  # the main entry of a catalogue record
    terms_of_address: str = ""  # the part of the name that is a title or a numeral
    is_other_script: bool = False  # another of the agents is the same, in its usual script


class DateKind(StrEnum):
    """What happened on a date."""

    UNKNOWN = auto()  # an unqualified dc:date
    ISSUED = auto()
    CREATED = auto()
    COPYRIGHTED = auto()
    SUBMITTED = auto()
    ACCEPTED = auto()
    AVAILABLE = auto()
    MODIFIED = auto()
    VALID = auto()
    COLLECTED = auto()
    OTHER = auto()  # never the date of publication


@dataclass(frozen=True, slots=True)
class Date:
    """A date as it was written and, where that is certain, in ISO 8601 or EDTF."""

    value: str
    kind: DateKind = DateKind.UNKNOWN
    iso: str = ""


class LinkKind(StrEnum):
    """What an address leads to."""

    PAGE = auto()  # the resource's own page
    FILE = auto()
    THUMBNAIL = auto()


@dataclass(frozen=True, slots=True)
class Link:
    """An address of the resource itself. One of another thing is a ``Relation``."""

    url: str
    kind: LinkKind = LinkKind.PAGE
    label: str = ""
    note: str = ""
    media_type: str = ""


class RelationKind(StrEnum):
    """How the resource stands to another thing. The values are DCMI's terms, where it has one."""

    RELATED = "relation"
    SOURCE = "source"
    SERIES = "series"
    IS_PART_OF = "isPartOf"
    HAS_PART = "hasPart"
    IS_VERSION_OF = "isVersionOf"
    HAS_VERSION = "hasVersion"
    IS_FORMAT_OF = "isFormatOf"
    HAS_FORMAT = "hasFormat"
    REFERENCES = "references"
    IS_REFERENCED_BY = "isReferencedBy"
    REPLACES = "replaces"
    IS_REPLACED_BY = "isReplacedBy"
    REQUIRES = "requires"
    IS_REQUIRED_BY = "isRequiredBy"
    CONFORMS_TO = "conformsTo"


@dataclass(frozen=True, slots=True)
class Relation:
    """Another thing, named in words, by identifiers or both."""

    value: str = ""
    kind: RelationKind = RelationKind.RELATED
    identifiers: tuple[Identifier, ...] = ()
    language: str = ""
    datacite_type: str = ""  # a relationType that says more than ``kind``, as "IsSupplementTo"
    # The parts of ``value``, where the record gives them apart.
    title: str = ""
    name: str = ""
    part: str = ""  # a number in a series, or the place in a host


class SubjectKind(StrEnum):
    """What a subject names."""

    TOPIC = auto()
    PLACE = auto()
    PERIOD = auto()
    PERSON = auto()
    ORGANISATION = auto()
    MEETING = auto()
    TITLE = auto()
    FORM = auto()
    CLASSIFICATION = auto()


@dataclass(frozen=True, slots=True)
class Subject:
    """What the resource is about. Dublin Core calls a place or a period its coverage."""

    value: str  # the whole heading, as in "Evolution (Biology)--History"
    kind: SubjectKind = SubjectKind.TOPIC
    scheme: str = ""  # a code such as lcsh, mesh, ddc, lcc or udc
    uri: str = ""
    language: str = ""
    parts: tuple[tuple[SubjectKind, str], ...] = ()  # of a heading with subdivisions


class DescriptionKind(StrEnum):
    """What a description is."""

    UNKNOWN = auto()  # an unqualified dc:description
    ABSTRACT = auto()
    CONTENTS = auto()
    NOTE = auto()
    AUDIENCE = auto()
    RESPONSIBILITY = auto()  # who made it, as the title page says


@dataclass(frozen=True, slots=True)
class Description:
    """Plain text about the resource."""

    value: str
    kind: DescriptionKind = DescriptionKind.UNKNOWN
    language: str = ""
    label: str = ""  # what a note is about, as "sponsorship" or "citation"


@dataclass(frozen=True, slots=True)
class ResourceType:
    """A type as it was written, and in the vocabularies in which its meaning is certain."""

    value: str
    dcmi: str = ""  # "StillImage"
    coar: str = ""  # "c_6501"
    datacite: str = ""  # a resourceTypeGeneral, "JournalArticle"
    language: str = ""
    scheme: str = ""  # the code of the list that ``value`` is from, such as lcgft
    mods: str = ""  # a typeOfResource, "notated music"


class RightsKind(StrEnum):
    """What a statement of rights is about."""

    STATEMENT = auto()
    LICENCE = auto()
    ACCESS = auto()
    HOLDER = auto()


@dataclass(frozen=True, slots=True)
class Rights:
    """A statement in words, by its URI, or both."""

    value: str = ""
    kind: RightsKind = RightsKind.STATEMENT
    uri: str = ""
    language: str = ""


class Access(StrEnum):
    """COAR's access levels."""

    OPEN = "open access"
    EMBARGOED = "embargoed access"
    RESTRICTED = "restricted access"
    METADATA_ONLY = "metadata only access"


@dataclass(frozen=True, slots=True)
class Publisher:
    """Who published the resource, and where."""

    name: str
    place: str = ""
    language: str = ""
    written: str = ""  # place and name with the record's own punctuation, if it has that


@dataclass(frozen=True, slots=True)
class Container:
    """The journal or book that holds the resource."""

    title: str = ""
    volume: str = ""
    issue: str = ""
    first_page: str = ""
    last_page: str = ""
    identifiers: tuple[Identifier, ...] = ()


@dataclass(frozen=True, slots=True)
class Funding:
    """A grant."""

    funder: str
    funder_identifier: Identifier | None = None
    award_number: str = ""
    award_title: str = ""
    award_uri: str = ""


@dataclass(frozen=True, slots=True)
class RecordInfo:
    """What a catalogue record says of itself."""

    identifier: str = ""
    identifier_source: str = ""  # a MARC organization code
    content_source: str = ""  # the same, of the cataloguing agency
    changed: str = ""  # as in MARC's 005: yyyymmddhhmmss.f


@dataclass(frozen=True, slots=True)
class Resource:
    """What is known about a book, an article, a picture or a data set."""

    titles: tuple[Title, ...] = ()  # the main title comes first
    agents: tuple[Agent, ...] = ()
    dates: tuple[Date, ...] = ()
    publication_year: str = ""  # four digits; where empty, the dates tell it
    identifiers: tuple[Identifier, ...] = ()
    links: tuple[Link, ...] = ()
    relations: tuple[Relation, ...] = ()
    subjects: tuple[Subject, ...] = ()
    descriptions: tuple[Description, ...] = ()
    types: tuple[ResourceType, ...] = ()
    rights: tuple[Rights, ...] = ()
    access: Access | None = None
    embargo_end: str = ""  # in ISO 8601
    publishers: tuple[Publisher, ...] = ()
    languages: tuple[str, ...] = ()  # as written: a code of any ISO 639 list, a tag or a name
    extents: tuple[Text, ...] = ()  # size, duration or physical medium
    media_types: tuple[str, ...] = ()
    version: str = ""  # or edition
    container: Container | None = None
    funding: tuple[Funding, ...] = ()
    holding_institution: str = ""
    provider: str = ""  # the hub or aggregator that passes the record on
    shelf_locators: tuple[str, ...] = ()
    forms: tuple[Text, ...] = ()  # the medium or carrier, as "microfiche"
    is_manuscript: bool = False
    is_collection: bool = False
    issuance: str = ""  # monographic, serial or integrating resource
    frequency: str = ""
    record_info: RecordInfo | None = None
    # The Dublin Core element of each value, where their order is not the usual one. The last
    # mention of an element takes the rest of its values. "media_type" is a format of that kind.
    element_order: tuple[str, ...] = ()
