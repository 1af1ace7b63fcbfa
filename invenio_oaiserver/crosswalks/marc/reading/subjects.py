"""Subjects, class numbers, places and periods."""

from collections.abc import Iterator

from ...resource import Subject, SubjectKind
from ..tables import CLASSIFICATIONS, HEADINGS, SUBDIVISIONS, THESAURI
from .fields import Field, Record, tidy

_KINDS = {tag: kind for kind, tag in HEADINGS.items()}
_KINDS |= dict.fromkeys(("522", "662", "751", "752"), SubjectKind.PLACE)
_SCHEMES = {tag: scheme for scheme, tag in CLASSIFICATIONS.items()}
_THESAURI = {indicator: scheme for scheme, indicator in THESAURI.items()}
_PARTS = {code: kind for kind, code in SUBDIVISIONS.items()}
_KINDS_IN_653 = {
    "1": SubjectKind.PERSON,
    "2": SubjectKind.ORGANISATION,
    "3": SubjectKind.MEETING,
    "4": SubjectKind.PERIOD,
    "5": SubjectKind.PLACE,
    "6": SubjectKind.FORM,
}
HEADING_CODES = "abcdnpqtvxyz"
COVERAGE_CODES = "abcdfghvxyz"


def subjects(record: Record) -> tuple[Subject, ...]:
    """Headings, then class numbers and keywords, then places and periods."""
    groups = record.groups
    found = [_heading(each, HEADING_CODES) for each in groups["heading"] if each.first("a")]
    for field in groups["term"]:
        found += _terms(field)
    found += [_heading(each, COVERAGE_CODES) for each in groups["coverage"] if each.first("a")]
    return tuple([subject for subject in found if subject.value])


def dividers_in(field: Field) -> str:
    """The codes of a heading's subdivisions. In a hierarchical place name, each level is one."""
    return COVERAGE_CODES if field.tag in ("662", "752") else "vxyz"


def _heading(field: Field, codes: str) -> Subject:
    kind, dividers = _KINDS.get(field.tag, SubjectKind.TOPIC), dividers_in(field)
    parts: list[tuple[SubjectKind, str]] = []
    for code, text in field.subfields:
        if code in codes and parts and code not in dividers:
            parts[-1] = parts[-1][0], f"{parts[-1][1]} {text}"
        elif code in codes:
            parts.append((_PARTS.get(code, kind), text))
    uris = [text for text in field.all("01") if "://" in text]
    scheme = _THESAURI.get(field.ind2, "") if field.tag[0] == "6" else ""
    return Subject(
        field.heading(codes, dividers),
        kind,
        scheme or tidy(field.first("2")),
        uris[0].removeprefix("(uri)").strip() if uris else "",
        parts=tuple([(each, tidy(text)) for each, text in parts]) if len(parts) > 1 else (),
    )


def _terms(field: Field) -> Iterator[Subject]:
    if field.tag == "653":
        kind = _KINDS_IN_653.get(field.ind2, SubjectKind.TOPIC)
        yield from (Subject(tidy(text), kind) for text in field.all("a"))
        return
    is_sudocs = field.tag == "086" and field.ind1 == "0"
    scheme = "sudocs" if is_sudocs else _SCHEMES.get(field.tag) or tidy(field.first("2"))
    numbers = field.all("a")
    if field.tag == "082" and numbers[1:] and not numbers[-1][0].isdigit():
        numbers = [" ".join(numbers)]  # "B" or "[Fic]" is no class of its own
    for position, text in enumerate(numbers):
        number = text if position else " ".join((text, *field.all("b")))  # the item number
        yield Subject(tidy(number), SubjectKind.CLASSIFICATION, scheme)
