"""The vocabulary terms and the records that the site is filled with."""


def term(kind, name, title, tags=(), **props):
    return {"type": kind, "id": name, "title": {"en": title}, "tags": [*tags], "props": props}


PID_TYPES = {"resourcetypes": "rsrct", "licenses": "lic", "languages": "lng"}
TERMS = [
    term(
        *("resourcetypes", "dataset", "Dataset", ["depositable"]),
        type="dataset",
        subtype="",
        csl="dataset",
        datacite_general="Dataset",
        datacite_type="",
        eurepo="info:eu-repo/semantics/other",
    ),
    term(
        *("licenses", "cc-by-4.0", "Creative Commons Attribution 4.0 International"),
        url="https://creativecommons.org/licenses/by/4.0/legalcode",
        scheme="spdx",
    ),
    term("languages", "eng", "English", alpha_2="en"),
]


def minimal(title):
    """Only the fields that InvenioRDM requires."""
    return {
        "title": title,
        "resource_type": {"id": "dataset"},
        "publication_date": "2020",
        "publisher": "Example",
        "creators": [{"person_or_org": {"type": "organizational", "name": "Example"}}],
    }


def typical(title):
    """What a depositor usually fills in: three authors, an abstract, keywords and a licence."""
    authors = [
        {
            "person_or_org": {"type": "personal", "family_name": f"Author {n}", "given_name": "A."},
            "affiliations": [{"name": f"Institute {n}"}],
        }
        for n in (1, 2, 3)
    ]
    abstract = "Hourly readings of temperature and salinity from a moored buoy, with their flags. "
    return {
        **minimal(title),
        "creators": authors,
        "description": f"<p>{title}. {abstract * 8}</p>",
        "subjects": [{"subject": word} for word in ("oceanography", "salinity", "time series")],
        "rights": [{"id": "cc-by-4.0"}],
        "languages": [{"id": "eng"}],
        "version": "1.0",
    }
