"""Guesses about a column, from its heading and its values. They are only ever suggestions."""

import re
import unicodedata

from ...crosswalks.dublin_core.names import element_of, folded, parse_label

# Headings of what is about people, and so is not even fit to identify a record.
_PERSONAL = (
    "donors?|staff|e-?mail|(?:tele)?phone|donat(?:eur|rice|ore)|donante|spender(?:in)?|schenker"
    "|courriel|correo|t[eé]l[eé](?:phone|fono?|foon)(?:nummer)?"
)

# The first pattern that is found in a heading gives its field; no field means "leave it out".
_BY_HEADING = [
    (re.compile(rf"(?<![^\W_])(?:{words})(?![^\W_])"), field)
    for words, field in (
        (
            f"{_PERSONAL}|internal|private|confidential|price|value|cost|insurance"
            "|acquisition|acquired|shelf|storage|status|entered|modified|updated|scan|scanning"
            "|intern[aeo]?|privat|privée?|privad[ao]|vertraulich|confidentiel(?:le)?"
            "|erwerbung|adquisición|acquisizione|stockage",
            "",
        ),
        ("thumb|thumbnail|preview|image url|image link", "thumbnail"),
        ("(?:file|pdf|media|download|full ?text) (?:url|link)", "file"),
        ("rights|copyright|rechte|droits|derechos|diritti|rechten|rättigheter", "rights"),
        ("licen[cs]e|lizenz|licencia|licenza|licentie|licens", "license"),
        ("url|link|permalink|web ?page|website|lien|enlace|länk", "link"),
        ("isbn", "identifier.isbn"),
        ("issn", "identifier.issn"),
        ("doi", "identifier.doi"),
        (
            "subtitle|untertitel|sous-titre|subt[ií]tulo|sottotitolo|ondertitel|undertitel",
            "title.subtitle",
        ),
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
            "key ?words?|subjects?|tags|topics?|schlagw(?:ort|örter)|sujets?|mots[- ]clés|materia"
            "|palabras clave|soggett[oi]|parole chiave|trefwoord(?:en)?|onderwerp|ämnesord",
            "subject",
        ),
        ("abstract|summary|zusammenfassung|résumé|resumen|riassunto|samenvatting", "abstract"),
        (
            "description|beschreibung|descripción|descrizione|beschrijving|beskrivning",
            "description",
        ),
        ("place|country|city|region|ort|lieu|lugar|luogo|plaats", "spatial"),
        ("publisher|verlag|éditeur|editorial|editore|uitgever|förlag", "publisher"),
        ("date|year|datum|jahr|année|fecha|año|anno|jaar|år", "date"),
        ("language|sprache|langue|idioma|lingua|taal|språk", "language"),
        ("dimensions|size|extent|pages|masse|umfang|dimensiones|dimensioni|afmetingen", "extent"),
        ("medium|materials?|technique", "medium"),
        ("type|genre|typ|tipo", "type"),
    )
]
_ID = re.compile(
    r"(?<![^\W_])(?:id|identifier|no|nr|number|num|inv|ref|reference|accession|code|key|handle"
    r"|cote|identifiant|identificador|identificativo|segnatura|kennung)"
    r"(?![^\W_])|nummer|numéro|número|signatur|#|№"
)

_PRIVATE_WORDS = {
    *("draft", "private", "hidden", "unpublished", "restricted", "suppressed", "internal"),
    *("confidential", "withdrawn", "not public", "non-public", "staff only", "do not publish"),
    *("entwurf", "intern", "privat", "brouillon", "privé", "borrador", "privado"),
}
_SAYS_PUBLIC = re.compile(
    r"public(?!ation|ist)|publish(?!er)|visib|online|show|display|\bweb\b|öffentlich"
    r"|diffusable|publiable|publié|públic[ao]|pubblic(?:o|ato)|openbaar"
)
_SAYS_PRIVATE = re.compile(
    r"privat|hidden|\bhide|draft|suppress|restrict|confiden|internal|withdrawn"
)
_YES = {"1", "true", "yes", "y", "x", "ja", "oui", "sí", "si"}
_NO = {"0", "false", "no", "n", "nein", "nej", "non"}


def field_by_heading(heading: str) -> str:
    """The field that a heading's words suggest; empty for none, or for something private."""
    key = _words(heading)
    field = next((field for pattern, field in _BY_HEADING if pattern.search(key)), None)
    if field != "" and (label := parse_label(heading)):
        return label.name
    return "" if field is None or (_ID.search(key) and "identifier" not in field) else field


def looks_like_id(heading: str) -> bool:
    """Whether a heading's words are those of an identifier."""
    return _ID.search(_words(heading)) is not None


def is_personal(heading: str) -> bool:
    """Whether a heading's words are those of a donor, an employee or a way to reach them."""
    return re.search(rf"\b(?:{_PERSONAL})\b", _words(heading)) is not None


def _words(heading: str) -> str:
    return folded(unicodedata.normalize("NFC", re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", heading)))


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
