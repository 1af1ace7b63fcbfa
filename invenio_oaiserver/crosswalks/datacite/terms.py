"""DataCite's controlled lists, and what their values mean in a ``Resource``."""

from ..resource import DateKind, DescriptionKind, RelationKind, Role, TitleKind

# Each list as kernel 3.1 has it, and then as kernel 4.7 has.
GENERAL_TYPES_3 = (
    *("Audiovisual", "Collection", "Dataset", "Event", "Image", "InteractiveResource", "Model"),
    *("PhysicalObject", "Service", "Software", "Sound", "Text", "Workflow", "Other"),
)
GENERAL_TYPES = (
    *GENERAL_TYPES_3,
    *("Award", "Book", "BookChapter", "ComputationalNotebook", "ConferencePaper"),
    *("ConferenceProceeding", "DataPaper", "Dissertation", "Instrument", "Journal"),
    *("JournalArticle", "OutputManagementPlan", "PeerReview", "Poster", "Preprint"),
    *("Presentation", "Project", "Report", "Standard", "StudyRegistration"),
)

_CONTRIBUTOR_TYPES = (
    *("ContactPerson", "DataCollector", "DataCurator", "DataManager", "Distributor", "Editor"),
    *("HostingInstitution", "Other", "Producer", "ProjectLeader", "ProjectManager"),
    *("ProjectMember", "RegistrationAgency", "RegistrationAuthority", "RelatedPerson"),
    *("ResearchGroup", "Researcher", "RightsHolder", "Sponsor", "Supervisor", "WorkPackageLeader"),
)
CONTRIBUTOR_TYPES_3 = (*_CONTRIBUTOR_TYPES, "Funder")
CONTRIBUTOR_TYPES = (*_CONTRIBUTOR_TYPES, "Translator")

DATE_TYPES_3 = (
    *("Accepted", "Available", "Collected", "Copyrighted", "Created", "Issued", "Submitted"),
    *("Updated", "Valid"),
)
DATE_TYPES = (*DATE_TYPES_3, "Coverage", "Other", "Withdrawn")

DESCRIPTION_TYPES_3 = ("Abstract", "Methods", "SeriesInformation", "TableOfContents", "Other")
DESCRIPTION_TYPES = (*DESCRIPTION_TYPES_3, "TechnicalInfo")

IDENTIFIER_TYPES_3 = (
    *("ARK", "arXiv", "bibcode", "DOI", "EAN13", "EISSN", "Handle", "ISBN", "ISSN", "ISTC"),
    *("LISSN", "LSID", "PMID", "PURL", "UPC", "URL", "URN"),
)
IDENTIFIER_TYPES = (*IDENTIFIER_TYPES_3, "CSTR", "IGSN", "RAiD", "RRID", "SWHID", "w3id")

RELATION_TYPES_3 = (
    *("IsCitedBy", "Cites", "IsSupplementTo", "IsSupplementedBy", "IsContinuedBy", "Continues"),
    *("IsNewVersionOf", "IsPreviousVersionOf", "IsPartOf", "HasPart", "IsReferencedBy"),
    *("References", "IsDocumentedBy", "Documents", "IsCompiledBy", "Compiles", "IsVariantFormOf"),
    *("IsOriginalFormOf", "IsIdenticalTo", "HasMetadata", "IsMetadataFor", "Reviews"),
    *("IsReviewedBy", "IsDerivedFrom", "IsSourceOf"),
)
RELATION_TYPES = (
    *RELATION_TYPES_3,
    *("IsPublishedIn", "Describes", "IsDescribedBy", "HasVersion", "IsVersionOf", "Requires"),
    *("IsRequiredBy", "Obsoletes", "IsObsoletedBy", "Collects", "IsCollectedBy"),
    *("HasTranslation", "IsTranslationOf", "Other"),
)

TITLE_TYPE_OF = {
    TitleKind.ALTERNATIVE: "AlternativeTitle",
    TitleKind.TRANSLATED: "TranslatedTitle",
}
DATE_TYPE_OF = {
    DateKind.ISSUED: "Issued",
    DateKind.CREATED: "Created",
    DateKind.COPYRIGHTED: "Copyrighted",
    DateKind.SUBMITTED: "Submitted",
    DateKind.ACCEPTED: "Accepted",
    DateKind.AVAILABLE: "Available",
    DateKind.MODIFIED: "Updated",
    DateKind.VALID: "Valid",
    DateKind.COLLECTED: "Collected",
}
DATE_KINDS = {name.lower(): kind for kind, name in DATE_TYPE_OF.items()}
DESCRIPTION_TYPE_OF = {
    DescriptionKind.UNKNOWN: "Abstract",
    DescriptionKind.ABSTRACT: "Abstract",
    DescriptionKind.CONTENTS: "TableOfContents",
}
NOTE_LABELS = {"Methods": "methods", "TechnicalInfo": "technical info"}

# After DataCite's own mapping to Dublin Core.
RELATION_TYPE_OF = {
    RelationKind.RELATED: "Other",
    RelationKind.SOURCE: "IsDerivedFrom",
    RelationKind.IS_PART_OF: "IsPartOf",
    RelationKind.HAS_PART: "HasPart",
    RelationKind.IS_VERSION_OF: "IsVersionOf",
    RelationKind.HAS_VERSION: "HasVersion",
    RelationKind.IS_FORMAT_OF: "IsVariantFormOf",
    RelationKind.HAS_FORMAT: "IsOriginalFormOf",
    RelationKind.REFERENCES: "References",
    RelationKind.IS_REFERENCED_BY: "IsReferencedBy",
    RelationKind.REPLACES: "Obsoletes",
    RelationKind.IS_REPLACED_BY: "IsObsoletedBy",
    RelationKind.REQUIRES: "Requires",
    RelationKind.IS_REQUIRED_BY: "IsRequiredBy",
}

# The contributor types that MARC has a relator for.
ROLES = {
    "Distributor": Role("dst", "distributor"),
    "Editor": Role("edt", "editor"),
    "HostingInstitution": Role("his", "host institution"),
    "Producer": Role("pro", "producer"),
    "ProjectLeader": Role("pdr", "project director"),
    "ProjectMember": Role("rtm", "research team member"),
    "Researcher": Role("res", "researcher"),
    "RightsHolder": Role("cph", "copyright holder"),
    "Sponsor": Role("spn", "sponsor"),
    "Supervisor": Role("dgs", "degree supervisor"),
    "Translator": Role("trl", "translator"),
}
CONTRIBUTOR_TYPE_OF = {role.code: name for name, role in ROLES.items()} | {
    "edc": "Editor",
    "fnd": "Sponsor",
    "rth": "ProjectLeader",
    "ths": "Supervisor",
}

# A date that is not in ISO 8601 is given as its year, with this and its text as its information.
AS_WRITTEN = "As written: "
