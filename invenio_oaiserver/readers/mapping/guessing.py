"""Guesses about a column, from its heading and its values. They are only ever suggestions."""

import re

from ...crosswalks.dublin_core.names import element_of, folded, parse_label

# The first pattern that is found in a heading gives its field; no field means "leave it out".
_BY_HEADING = [
    (re.compile(rf"(?<![^\W_])(?:{words})(?![^\W_])"), field)
    for words, field in (
        (
            "donors?|internal|private|staff|confidential|e-?mail|phone|price|value|cost|insurance"
            "|acquisition|acquired|shelf|storage|status|entered|modified|updated|scan|scanning",
            "",
        ),
        ("thumb|thumbnail|preview|image url|image link", "thumbnail"),
        ("(?:file|pdf|media|download|full ?text) (?:url|link)", "file"),
        ("rights|copyright", "rights"),
        ("licen[cs]e", "license"),
        ("url|link|permalink|web ?page|website", "link"),
        ("isbn", "identifier.isbn"),
        ("issn", "identifier.issn"),
        ("doi", "identifier.doi"),
        ("subtitle|untertitel", "title.subtitle"),
        ("(?:alternative|alternate|other|alt) title", "alternative"),
        ("(?:collection|series|journal)(?: title| name)?$", "isPartOf"),
        ("title|titel|titre|t[ií]tulo|titolo|tytuł|caption|object name", "title"),
        ("advis[eo]r|supervisor", "contributor.advisor"),
        ("editors?", "contributor.editor"),
        ("translators?", "contributor.translator"),
        (
            "authors?|artists?|creators?|makers?|photographers?|composers?|painter|autor|auteur"
            "|autore|verfasser|künstler|urheber|författare",
            "creator",
        ),
        ("contributors?", "contributor"),
        (
            "key ?words?|subjects?|tags|topics?|schlagw(?:ort|örter)|sujets?|mots-clés|materia",
            "subject",
        ),
        ("abstract|summary", "abstract"),
        ("description|beschreibung|descripción|descrizione|beskrivning", "description"),
        ("place|country|city|region|ort|lieu|lugar", "spatial"),
        ("publisher|verlag|éditeur|editorial", "publisher"),
        ("date|year|datum|jahr|année|fecha|año|anno|år", "date"),
        ("language|sprache|langue|idioma|lingua|språk", "language"),
        ("dimensions|size|extent|pages|maße", "extent"),
        ("medium|materials?|technique", "medium"),
        ("type|genre|typ|tipo", "type"),
    )
]
_ID = re.compile(
    r"(?<![^\W_])(?:id|identifier|no|nr|number|num|inv|ref|reference|accession|code|key|handle)"
    r"(?![^\W_])|nummer|numéro|número|signatur|#|№"
)

_PRIVATE_WORDS = {
    *("draft", "private", "hidden", "unpublished", "restricted", "suppressed", "internal"),
    *("confidential", "withdrawn", "not public", "non-public", "staff only", "do not publish"),
    *("entwurf", "intern", "privat", "brouillon", "privé", "borrador", "privado"),
}
_SAYS_PUBLIC = re.compile(
    r"public(?!ation|ist)|publish(?!er)|visib|online|show|display|\bweb\b|öffentlich"
)
_SAYS_PRIVATE = re.compile(
    r"privat|hidden|\bhide|draft|suppress|restrict|confiden|internal|withdrawn"
)
_YES = {"1", "true", "yes", "y", "x", "ja", "oui", "sí", "si"}
_NO = {"0", "false", "no", "n", "nein", "nej", "non"}


def field_by_heading(heading: str) -> str:
    """The field that a heading's words suggest; empty for none, or for something private."""
    key = folded(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", heading))
    field = next((field for pattern, field in _BY_HEADING if pattern.search(key)), None)
    if field != "" and (label := parse_label(heading)):
        return label.name
    return "" if field is None or (_ID.search(key) and "identifier" not in field) else field


def looks_like_id(heading: str) -> bool:
    """Whether a heading's words are those of an identifier."""
    return _ID.search(folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))) is not None


def marks_as_private(key: str, text: str) -> bool:
    """Whether a cell under a folded heading seems to say that its row is not public."""
    if len(text) > 20:
        return False
    value = folded(text)
    if value in _YES or value in _NO:
        is_negative = _SAYS_PRIVATE.search(key) or re.search(r"\b(?:not|non|un)[ -]?publi", key)
        return value in _YES if is_negative else value in _NO and bool(_SAYS_PUBLIC.search(key))
    return value in _PRIVATE_WORDS


def separator_in(text: str, field: str) -> str:
    """What seems to part several values in a cell; empty if it seems to hold one."""
    if ";" in text.rstrip("; ") and not re.search(r"&#?\w+;|://", text):
        return ";"
    if "|" in text:
        return "|"
    # A name or a place has a comma or two of its own.
    return "," if element_of(field) == "subject" and text.count(",") > 2 else ""
