"""The plain fields that stand beside a MARC record, which set patterns search."""

import re
from collections import defaultdict
from typing import Any

from ..dublin_core.stored import Plain
from .isbd import trimmed

Field = dict[str, Any]  # one field or subfield of MARC-in-JSON
Rule = tuple[str, str, str | None]  # plain name, subfield codes, separator (None: a value each)


def _rules(*rows: tuple[str, str, str, str | None]) -> dict[str, Rule]:
    return {tag: (name, codes, glue) for name, tags, codes, glue in rows for tag in tags.split()}


_BIBLIOGRAPHIC = _rules(
    ("title", "245", "abfgknps", " "),
    ("creator", "100 700 720", "abcdq", " "),
    ("creator", "110 111 710 711", "abcdn", " "),
    ("subject", "600 610 611 630", "abcdqtvxyz", " "),
    ("subject", "648 650 651", "abvxyz", " -- "),
    ("subject", "653", "a", None),
    ("description", "520", "ab", " "),
    ("publisher", "260 264", "b", None),
    ("identifier", "020 022 024", "a", None),
)
_MARC21 = {
    "bib": _BIBLIOGRAPHIC,
    "auth": _rules(
        ("title", "100 110 111 130", "abcdnpqt", " "),
        ("title", "147 148 150 151 155 162 180 181 182 185", "abvxyz", " -- "),
    ),
    "hold": _rules(("title", "852", "abchi", " ")),
}
_UNIMARC = _rules(
    ("title", "200", "aehi", " : "),
    ("creator", "700 701 710 711 720 721", "a", None),
    ("contributor", "702 712 722", "a", None),
    ("subject", "600 601 602 605 606 607 608", "ajxyz", " -- "),
    ("subject", "610", "a", None),
    ("description", "300 330", "a", " "),
    ("publisher", "210 214", "c", None),
    ("language", "101", "a", None),
    ("identifier", "010 011 013 017", "a", None),
    ("identifier", "856", "u", None),
)
# What stands before $b, which is the rest of a person's name or a part of a body.
_UNIMARC_BEFORE_B = {
    **dict.fromkeys(("600", "700", "701", "702"), ", "),
    **dict.fromkeys(("601", "710", "711", "712"), ". "),
}
_UNIMARC_NON_SORTING = re.compile(r"\A<<(.*?)>>")
_TYPES = {
    code: name
    for codes, name in (
        ("acdt", "Text"),
        ("efk", "Image"),
        ("g", "MovingImage"),
        ("ij", "Sound"),
        ("m", "Software"),
        ("op", "Collection"),
        ("r", "PhysicalObject"),
    )
    for code in codes
}
_UNIMARC_TYPES = _TYPES | {"b": "Text", "l": "Software", "m": "Collection"}
_KINDS = {"z": "auth", "u": "hold", "v": "hold", "x": "hold", "y": "hold"}
_YEAR = re.compile(r"(?<!\d)[12]\d{3}(?!\d)")


def kind_of(leader: str) -> str:
    """Tell by leader/06 whether a MARC 21 record is ``"bib"``, ``"auth"`` or ``"hold"``."""
    return _KINDS.get(leader[6:7], "bib")


def from_marc21(leader: str, fields: list[Field]) -> Plain:
    """The plain fields of a MARC 21 record of any kind."""
    kind = kind_of(leader)
    plain = _collect(fields, _MARC21[kind])
    if kind != "bib":
        return plain
    fixed = _first(fields, "008")
    if year := _YEAR.match(fixed[7:11]) or _YEAR.search(
        _first(fields, "264", "c") or _first(fields, "260", "c")
    ):
        plain["date"] = year[0]
    language = fixed[35:38] if fixed[35:38].isalpha() else _first(fields, "041", "a")[:3]
    if language.isalpha():
        plain["language"] = language
    if leader[6:7] in _TYPES:
        plain["type"] = _TYPES[leader[6]]
    return plain


def from_unimarc(leader: str, fields: list[Field]) -> Plain:
    """The plain fields of a UNIMARC record, from which its formats are made too."""
    tidy = [
        {tag: {"subfields": _unimarc_subfields(tag, content)}}
        for field in fields
        for tag, content in field.items()
        if tag in _UNIMARC and isinstance(content, dict)
    ]
    plain = _collect(tidy, _UNIMARC)
    if year := _YEAR.match(_first(fields, "100", "a")[9:13]) or _YEAR.search(
        _first(fields, "210", "d") or _first(fields, "214", "d")
    ):
        plain["date"] = year[0]
    if leader[6:7] in _UNIMARC_TYPES:
        plain["type"] = _UNIMARC_TYPES[leader[6]]
    return plain


def _unimarc_subfields(tag: str, content: Field) -> list[Field]:
    """Subfields without the punctuation that some catalogues add, and with a name in one piece."""
    found: list[Field] = []
    for subfield in content.get("subfields") or ():
        for code, value in subfield.items():
            text = _UNIMARC_NON_SORTING.sub(r"\1", str(value).strip(" ,:;"))
            if code == "b" and tag in _UNIMARC_BEFORE_B and found and "a" in found[-1]:
                before = _UNIMARC_BEFORE_B[tag]
                found[-1]["a"] = found[-1]["a"].removesuffix(before[0]) + before + text
            elif text and code in _UNIMARC[tag][1]:
                found.append({code: text})
    return found


def _collect(fields: list[Field], rules: dict[str, Rule]) -> Plain:
    found: dict[str, dict[str, None]] = defaultdict(dict)
    for field in fields:
        for tag in field:
            if tag not in rules or not isinstance(content := field[tag], dict):
                continue
            name, codes, glue = rules[tag]
            values = []
            for subfield in content.get("subfields") or ():
                for code in subfield:
                    if code in codes:
                        values.append(str(subfield[code]))
            for value in values if glue is None else (glue.join(values),):
                if value := trimmed(value):
                    found[name][value] = None
    return {
        name: next(iter(values)) if name == "title" else list(values)
        for name, values in found.items()
    }


def _first(fields: list[Field], tag: str, code: str | None = None) -> str:
    for field in fields:
        if tag in field:
            content = field[tag]
            if not isinstance(content, dict):
                return "" if code else str(content)
            for subfield in content.get("subfields") or ():
                if code in subfield:
                    return str(subfield[code])
    return ""
