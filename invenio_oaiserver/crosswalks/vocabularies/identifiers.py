"""Telling an identifier's scheme from its text, and writing it as a URI.

idutils takes almost any text for some scheme, so it is only asked about check digits, and only
once a text has the look of that scheme. It is slow to import, and most records never need it.
"""

import re
from urllib.parse import quote, unquote

from ..resource import Identifier

_DOI = r"(10\.\d{4,}(?:\.\d+)*/\S.*)"
_ISBN = re.compile(r"(?<!\d)(?:97[89](?:[ \-‐–]?\d){10}|\d(?:[ \-‐–]?\d){8}[ \-‐–]?[\dXx])(?!\d)")
_NOT_IN_ISBN = re.compile(r"[^\dX]")
_ISSN = r"(\d{4}-?\d{3}[\dX])"
_ORCID = r"(\d{4}-\d{4}-\d{4}-\d{3}[\dX])"

# Each scheme with a spelling that leaves no doubt. In an address, the value is percent-encoded.
_SPELLINGS = [
    (scheme, re.compile(pattern, re.IGNORECASE | re.ASCII), is_address)
    for scheme, pattern, is_address in (
        (
            "doi",
            r"(?:(?:https?://)?(?:dx\.|www\.)?doi\.org/(?:doi:)?|info:doi/)(10\.[^?#]+).*",
            True,
        ),
        ("doi", r"(?:(?:urn:)?doi[: ] ?)?(10\.\d{4,}(?:\.\d+)*/\S+)", False),
        ("handle", r"(?:https?://hdl\.handle\.net/|info:hdl/)([^/?#\s]+/[^?#\s]+)", True),
        ("handle", r"hdl: ?(\S+/\S+)", False),
        ("issn", rf"(?:urn:)?[ep]?-?issn[: ] ?{_ISSN}", False),
        ("orcid", rf"(?:(?:https?://)?(?:www\.)?orcid\.org/|orcid[: ] ?){_ORCID}/?", False),
        ("ror", r"(?:(?:https?://)?ror\.org/|ror: ?)(0[a-z0-9]{6}\d\d)", False),
        ("isni", r"https?://(?:www\.)?isni\.org/(?:isni/)?(\d{15}[\dX])", False),
        ("url", r"((?:https?|ftp)://\S+)", False),
        ("urn", r"(urn:(?!isbn:)[a-z0-9][a-z0-9-]*:\S+)", False),
        ("ark", r"(ark:/?\d+/\S+)", False),
    )
]
_NAMED_ISBN = re.compile(r"(?:urn:)?isbn(?:-?1[03])?[: ]", re.IGNORECASE)
_BARE = {
    "isbn": re.compile(r"97[89](?:-?\d){10}|\d+-\d+-\d+-[\dX]", re.ASCII),
    "issn": re.compile(r"\d{4}-\d{3}[\dX]", re.ASCII),
    "orcid": re.compile(_ORCID, re.ASCII),
}
_URIS = {
    "doi": "https://doi.org/",
    "handle": "https://hdl.handle.net/",
    "isbn": "urn:isbn:",
    "issn": "urn:issn:",
    "orcid": "https://orcid.org/",
    "ror": "https://ror.org/",
    "isni": "https://isni.org/isni/",
}
_X_DIGIT = ("issn", "orcid", "isni")  # their check digit may be an X
_ALIASES = {"hdl": "handle", "uri": "", "other": "", "eissn": "issn", "pissn": "issn"}
_UNESCAPED = "/:;@()!$&'*+,=~"  # in a path; the DOI Handbook asks for the rest to be encoded


def identifier_of(text: str, scheme: str = "") -> Identifier:
    """An identifier from any usual spelling, given the scheme that its field names, if any.

    A text that has no known scheme is kept whole.
    """
    text, scheme = text.strip(), scheme.strip().lower()
    scheme = _ALIASES.get(scheme, scheme)
    if (scheme == "isbn" or _NAMED_ISBN.match(text)) and (number := isbn_in(text)):
        return Identifier(number, "isbn")
    if scheme not in ("", "url", *_URIS, "urn", "ark"):
        return Identifier(text, scheme)
    for found_scheme, pattern, is_address in _SPELLINGS:
        if found := pattern.fullmatch(text):
            value = _decoded(found[1]) if is_address else found[1]
            if found_scheme != "doi" or re.fullmatch(_DOI, value):
                return Identifier(
                    value.upper() if found_scheme in _X_DIGIT else value, found_scheme
                )
    if not scheme:
        scheme = next(
            (name for name, form in _BARE.items() if _has_check_digit(text, name, form)), ""
        )
        return Identifier(isbn_in(text) if scheme == "isbn" else text, scheme)
    is_of_scheme = scheme not in ("doi", "url", "isbn")  # those three would have matched above
    return Identifier(text, scheme if is_of_scheme else "")


def isbn_in(text: str) -> str:
    """The digits of the first ISBN in a text, without hyphens, spaces or a qualifier."""
    found = _ISBN.search(text)
    return _NOT_IN_ISBN.sub("", found[0].upper()) if found else ""


def uri_of(identifier: Identifier) -> str:
    """An identifier as a URI where its scheme has one, else its bare value."""
    if (start := _URIS.get(identifier.scheme)) is None:
        return identifier.value
    if identifier.value.isalnum() and identifier.value.isascii():  # as every ISBN is
        return start + identifier.value
    return start + quote(identifier.value, safe=_UNESCAPED, errors="replace")


def written_or_uri(identifier: Identifier) -> str:
    """An identifier as the record wrote it, if that is known, else as ``uri_of`` gives it."""
    return identifier.written or (identifier.value and uri_of(identifier))


def _decoded(text: str) -> str:
    try:
        return unquote(text, errors="strict")
    except UnicodeDecodeError:
        return text


def _has_check_digit(text: str, scheme: str, form: re.Pattern[str]) -> bool:
    if not form.fullmatch(text) or re.fullmatch(r"(?:1[5-9]|20)\d\d-(?:1[5-9]|20)\d\d", text):
        return False  # a span of years is no ISSN
    import idutils

    return bool(getattr(idutils, f"is_{scheme}")(text))
