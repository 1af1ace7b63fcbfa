"""Where MARC 21 keeps each kind of value, for the reader and the writer alike."""

from ..resource import DateKind, LinkKind, RelationKind, SubjectKind

HEADINGS = {
    SubjectKind.PERSON: "600",
    SubjectKind.ORGANISATION: "610",
    SubjectKind.MEETING: "611",
    SubjectKind.TITLE: "630",
    SubjectKind.PERIOD: "648",
    SubjectKind.TOPIC: "650",
    SubjectKind.PLACE: "651",
    SubjectKind.FORM: "655",
}
SUBDIVISIONS = {
    SubjectKind.FORM: "v",
    SubjectKind.TOPIC: "x",
    SubjectKind.PERIOD: "y",
    SubjectKind.PLACE: "z",
}
# The second indicator of a heading. Another thesaurus is named in $2.
THESAURI = {"lcsh": "0", "lcshac": "1", "mesh": "2", "nal": "3", "csh": "5", "rvm": "6"}
CLASSIFICATIONS = {"lcc": "050", "nlm": "060", "udc": "080", "ddc": "082"}

# The labels are MODS's types of note. A note with no label is a 500.
NOTES = {
    "thesis": "502",
    "bibliography": "504",
    "creation/production credits": "508",
    "citation/reference": "510",
    "performers": "511",
    "numbering": "515",
    "venue": "518",
    "preferred citation": "524",
    "reproduction": "533",
    "original location": "535",
    "funding": "536",
    "system details": "538",
    "acquisition": "541",
    "biographical/historical": "545",
    "language": "546",
    "ownership": "561",
    "version identification": "562",
    "publications": "581",
    "action": "583",
    "exhibitions": "585",
}

# The tag of a linking entry, and the words in its $i where the tag alone does not tell the kind.
RELATIONS = {
    RelationKind.RELATED: ("787", ""),
    RelationKind.SOURCE: ("786", ""),
    RelationKind.SERIES: ("760", ""),
    RelationKind.IS_PART_OF: ("773", ""),
    RelationKind.HAS_PART: ("774", ""),
    RelationKind.HAS_VERSION: ("775", ""),
    RelationKind.IS_VERSION_OF: ("775", "Is version of"),
    RelationKind.HAS_FORMAT: ("776", ""),
    RelationKind.IS_FORMAT_OF: ("776", "Is format of"),
    RelationKind.REPLACES: ("780", ""),
    RelationKind.IS_REPLACED_BY: ("785", ""),
    RelationKind.REFERENCES: ("787", "References"),
    RelationKind.IS_REFERENCED_BY: ("787", "Is referenced by"),
    RelationKind.REQUIRES: ("787", "Requires"),
    RelationKind.IS_REQUIRED_BY: ("787", "Is required by"),
    RelationKind.CONFORMS_TO: ("787", "Conforms to"),
}

# The words in $3 of an 856.
LINK_LABELS = {LinkKind.FILE: "File", LinkKind.THUMBNAIL: "Thumbnail"}

# Subfields of 046.
CODED_DATES = {DateKind.MODIFIED: "j", DateKind.CREATED: "k", DateKind.VALID: "m"}
# Dates that MARC has no field for stand in a 500, after these words.
DATE_NOTES = {
    DateKind.SUBMITTED: "Date submitted: ",
    DateKind.ACCEPTED: "Date accepted: ",
    DateKind.AVAILABLE: "Date available: ",
    DateKind.COLLECTED: "Date collected: ",
    DateKind.OTHER: "Other date: ",
}

# The DCMI type of a computer file, by 008/26. Any other is software.
COMPUTER_FILES = {
    "a": "Dataset",
    "e": "Dataset",
    "d": "Text",
    "h": "Sound",
    "i": "InteractiveResource",
    "j": "Service",
}
