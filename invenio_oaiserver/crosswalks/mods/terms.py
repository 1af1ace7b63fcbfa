"""MODS's words for the kinds of things in a ``Resource``."""

from ..resource import AgentKind, DateKind, LinkKind, RelationKind, RightsKind, SubjectKind

NAME_TYPES = {
    AgentKind.PERSON: "personal",
    AgentKind.ORGANISATION: "corporate",
    AgentKind.MEETING: "conference",
}
SUBJECT_NAME_TYPES = {
    SubjectKind.PERSON: "personal",
    SubjectKind.ORGANISATION: "corporate",
    SubjectKind.MEETING: "conference",
}
SUBJECT_ELEMENTS = {
    SubjectKind.TOPIC: "topic",
    SubjectKind.PLACE: "geographic",
    SubjectKind.PERIOD: "temporal",
    SubjectKind.FORM: "genre",
}

# A date of any other kind is a ``dateOther``, with the kind as its type.
DATE_ELEMENTS = {
    DateKind.ISSUED: "dateIssued",
    DateKind.CREATED: "dateCreated",
    DateKind.COPYRIGHTED: "copyrightDate",
    DateKind.MODIFIED: "dateModified",
    DateKind.VALID: "dateValid",
    DateKind.COLLECTED: "dateCaptured",
}
EMBARGO_END = "embargo end"

URL_ACCESS = {
    LinkKind.PAGE: "object in context",
    LinkKind.FILE: "raw object",
    LinkKind.THUMBNAIL: "preview",
}

# Where several kinds share a type, reading gives the first, unless ``otherType`` names another.
RELATED_TYPES = {
    RelationKind.SOURCE: "original",
    RelationKind.SERIES: "series",
    RelationKind.IS_PART_OF: "host",
    RelationKind.HAS_PART: "constituent",
    RelationKind.HAS_VERSION: "otherVersion",
    RelationKind.IS_VERSION_OF: "otherVersion",
    RelationKind.HAS_FORMAT: "otherFormat",
    RelationKind.IS_FORMAT_OF: "otherFormat",
    RelationKind.REFERENCES: "references",
    RelationKind.IS_REFERENCED_BY: "isReferencedBy",
    RelationKind.REPLACES: "preceding",
    RelationKind.IS_REPLACED_BY: "succeeding",
}
RELATION_KINDS = {name: kind for kind, name in reversed(RELATED_TYPES.items())}

CONDITION_TYPES = {
    RightsKind.STATEMENT: "use and reproduction",
    RightsKind.LICENCE: "use and reproduction",
    RightsKind.ACCESS: "restriction on access",
    RightsKind.HOLDER: "rights holder",
}
LICENCE_LABEL = "License"
RESPONSIBILITY = "statement of responsibility"

# The DCMI type of each ``typeOfResource``, and the way back, after the Library of Congress.
DCMI_TYPE_OF = {
    "text": "Text",
    "notated music": "Text",
    "cartographic": "Image",
    "still image": "StillImage",
    "moving image": "MovingImage",
    "sound recording": "Sound",
    "sound recording-musical": "Sound",
    "sound recording-nonmusical": "Sound",
    "three dimensional object": "PhysicalObject",
    "software, multimedia": "Software",
    "mixed material": "Collection",
}
RESOURCE_TYPE_OF = {
    **{dcmi: word for word, dcmi in reversed(DCMI_TYPE_OF.items())},
    **dict.fromkeys(("Dataset", "InteractiveResource", "Service"), "software, multimedia"),
    "Image": "still image",
}

ISSUANCES = (
    *("continuing", "monographic", "single unit", "multipart monograph", "serial"),
    "integrating resource",
)
