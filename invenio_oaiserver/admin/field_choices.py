"""The fields and separators that the mapping form offers, with the words that it has for them."""

FIELDS = {
    "Titles and people": {
        "title": "Title",
        "title.subtitle": "Subtitle",
        "title.alternative": "Other title",
        "creator": "Creator or author",
        "contributor": "Contributor",
        "contributor.editor": "Editor",
        "contributor.translator": "Translator",
        "contributor.advisor": "Advisor",
        "publisher": "Publisher",
    },
    "Content": {
        "description": "Description",
        "description.abstract": "Abstract",
        "subject": "Subject",
        "coverage.spatial": "Place",
        "coverage.temporal": "Period",
        "language": "Language",
        "type": "Type",
        "format": "Format",
        "format.medium": "Material",
        "format.extent": "Size or extent",
    },
    "Dates": {
        "date": "Date",
        "date.issued": "Date published",
        "date.created": "Date created",
        "date.available": "Date available",
    },
    "Links and identifiers": {
        "identifier.link": "Link to its page",
        "identifier.file": "Link to its file",
        "identifier.thumbnail": "Link to a thumbnail",
        "identifier.doi": "DOI",
        "identifier.isbn": "ISBN",
        "identifier.issn": "ISSN",
        "identifier": "Other identifier",
        "relation.ispartof": "Part of",
        "relation": "Related work",
        "source": "Original",
    },
    "Rights and holder": {
        "rights": "Rights",
        "rights.license": "Licence",
        "rights.accessrights": "Access",
        "rights.rightsholder": "Rights holder",
        "contributor.dataprovider": "Holding institution",
    },
    "Grouping": {"set": "Set"},
}

# A table with no column that identifies a row can have its identifiers made from several cells.
ADDED_FIELDS = {**FIELDS, "For a table": {"id": "Identifier, from cells"}}

# Each is what follows the heading in `--split`. With none, the file's usual separators apply.
SEPARATORS = {
    "": "As usual",
    "=;": "Semicolons",
    "=,": "Commas",
    "=|": "Bars ( | )",
    "=\\n": "Line breaks",
    "=": "Never",
}
