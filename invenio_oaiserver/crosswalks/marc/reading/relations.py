"""Related things: series, linking entries, other works, and the journal or book that is a host."""

import re
from collections.abc import Iterator

from ...resource import Container, Identifier, Relation, RelationKind
from ...vocabularies.identifiers import identifier_of
from ..tables import RELATIONS
from .fields import Field, Record, tidy
from .identifiers import is_own, isbn, issn

_SERIES = ("440", "490", "830")
_KINDS = {
    **{tag: kind for kind, (tag, words) in RELATIONS.items() if not words},
    **dict.fromkeys((*_SERIES, "800", "810", "811"), RelationKind.SERIES),
    "530": RelationKind.HAS_FORMAT,
    "534": RelationKind.SOURCE,
    "762": RelationKind.HAS_PART,
    "765": RelationKind.IS_VERSION_OF,
    "767": RelationKind.HAS_VERSION,
}
_BY_WORDS = {words.lower(): kind for kind, (_, words) in RELATIONS.items() if words}
_DATACITE_TYPES = {
    "765": "IsTranslationOf",
    "767": "HasTranslation",
    "770": "IsSupplementedBy",
    "772": "IsSupplementTo",
    "780": "Continues",
    "785": "IsContinuedBy",
}
_WORKS = ("700", "710", "711", "720", "800", "810", "811")
_VOLUME = re.compile(r"\b(?:vol(?:ume)?|v|bd|jg)\b\.? ?([\w/-]+)", re.IGNORECASE)
_ISSUE = re.compile(r"\b(?:no|nr|issue|heft)\b\.? ?([\w/-]+)", re.IGNORECASE)
_PAGES = re.compile(r"\b(?:pp?|pages?|s)\b\.? ?\[?(\w+)\]?(?: ?[-–] ?\[?(\w+))?", re.IGNORECASE)
_ENUMERATION = re.compile(r"(\w+)?(?::(\w+))?(?::\w+)*(?:<(\w+))?")  # 773 $q, as in 24:9<235


def kind_and_codes(field: Field) -> tuple[RelationKind, str]:
    """The kind of relation that a field's tag stands for, and the subfields that name the thing."""
    kind = _KINDS.get(field.tag, RelationKind.RELATED)
    if field.tag in _WORKS:
        return kind, "abcdqtnpv" if kind is RelationKind.SERIES else "abcdqtnp"
    return kind, "atnoc" if kind is RelationKind.SOURCE else "agnopstuv"


def relation(field: Field) -> Relation:
    """The thing that a series statement, a linking entry or a name with a title stands for."""
    kind, codes = kind_and_codes(field)
    is_work = field.tag in _WORKS
    if is_work and field.ind2 == "2":  # an analytical entry
        kind = RelationKind.HAS_PART
    identifiers = () if is_work else tuple(_identifiers(field))
    value = field.phrase(codes.replace("o", "").replace("u", ""))
    if not identifiers and (note := field.first("n")) and (whole := identifier_of(note)).scheme:
        identifiers = (Identifier(whole.value, whole.scheme, note),)
        value = field.phrase("agpstv")
    is_series = field.tag in _SERIES
    name = "abcdq" if is_work else "" if is_series or field.tag == "530" else "a"
    return Relation(
        value,
        _BY_WORDS.get(field.phrase("i").lower(), kind),
        identifiers,
        datacite_type=_datacite_type(field),
        title=field.phrase("anp" if is_series else "tnp" if is_work else "t") or field.phrase("s"),
        name=field.phrase(name),
        part=field.phrase("v" if is_series or is_work else "g"),
    )


def _datacite_type(field: Field) -> str:
    """In 780 and 785, a second indicator above 1 is supersession, a merger or the like."""
    is_other_change = field.tag in ("780", "785") and field.ind2 not in "01"
    return "" if is_other_change else _DATACITE_TYPES.get(field.tag, "")


def _identifiers(field: Field) -> Iterator[Identifier]:
    for code, text in field.subfields:
        if code == "x":
            yield issn(tidy(text))
        elif code == "z":
            yield isbn(text)
        elif code == "o" or (code == "u" and field.tag == "530"):
            yield identifier_of(text)
        elif code == "w":
            yield Identifier(text, "local")


def related_links(record: Record) -> Iterator[Relation]:
    """The addresses in 856 that are not those of the resource itself."""
    for field in record.groups["link"]:
        if is_own(field):
            continue
        kind = RelationKind.RELATED if field.ind2 == "2" else RelationKind.HAS_PART
        for url in field.all("u"):
            found = identifier_of(url)
            address = Identifier(found.value, found.scheme, url)
            yield Relation(field.phrase("3y") or field.phrase("z"), kind, (address,))


def container(record: Record) -> Container | None:
    """The host of an article or a chapter. A 773 may also name a collection that holds a book."""
    for field in record.groups["relation"]:
        if field.tag == "773" and (record.leader[7] in "ab" or field.all("gq")):
            place = field.sentence("g")
            coded = _ENUMERATION.fullmatch(field.first("q"))
            volume, issue, page = coded.groups("") if coded else ("", "", "")
            pages = found.groups("") if (found := _PAGES.search(place)) else (page, "")
            return Container(
                field.phrase("t") or field.phrase("p"),
                volume or _first(_VOLUME, place),
                issue or _first(_ISSUE, place),
                pages[0],
                pages[1],
                tuple(each for each in _identifiers(field) if each.scheme != "local"),
            )
    return None


def _first(pattern: re.Pattern[str], text: str) -> str:
    return found[1] if (found := pattern.search(text)) else ""
