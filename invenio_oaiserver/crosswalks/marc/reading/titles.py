"""Titles."""

from ...resource import Title, TitleKind
from ...vocabularies.languages import language_tag
from ...vocabularies.markup import without_sorting_marks
from .fields import Field, Record, tidy

_PARTS = "abfgknps"
_KINDS = {
    "245": TitleKind.MAIN,
    "242": TitleKind.TRANSLATED,
    "210": TitleKind.ABBREVIATED,
    **dict.fromkeys(("130", "240", "730"), TitleKind.UNIFORM),
}
_UNIFORM_PARTS = "adfgklmors"
_NON_FILING_IN_FIRST = ("130", "730", "740")
_NON_FILING_IN_SECOND = ("222", "240", "242", "245")


def titles(record: Record) -> tuple[Title, ...]:
    """The titles, with a main one first: the 245, or else the 880 that stands for it."""
    fields = record.groups["title"] + record.groups["other_title"]
    found = [title for field in fields if (title := _title(field)).value]
    if found and found[0].kind is not TitleKind.MAIN:
        found.sort(key=lambda title: title.kind is not TitleKind.MAIN)
    return tuple(found)


def _title(field: Field) -> Title:
    kind = _KINDS.get(field.tag, TitleKind.ALTERNATIVE)
    proper = _UNIFORM_PARTS if kind is TitleKind.UNIFORM else "afgks"
    whole = whole_title(field, _PARTS + proper)
    if field.tag == "246" and field.ind2 == "1":  # a parallel title
        kind = TitleKind.TRANSLATED
    language = language_tag(field.first("y")) if field.tag == "242" else ""
    if not (value := field.phrase(proper)):
        return Title(whole, kind, language)
    return Title(
        value,
        kind,
        language,
        subtitle=field.phrase("b"),
        part_number=". ".join(map(tidy, field.all("n"))),
        part_name=". ".join(map(tidy, field.all("p"))),
        non_sorting=skipped if (skipped := _non_sorting(field)) < len(value) else 0,
        written=whole,
    )


def whole_title(field: Field, codes: str = _PARTS) -> str:
    """A title with all its parts. The medium, $h, is none, but has the mark before the next."""
    whole = mark = ""
    for code, text in field.subfields:
        if code in codes:
            whole, mark = f"{whole}{mark} {text}" if whole else text, ""
        elif code == "h" and whole:
            mark += text.partition("]")[2]
    return tidy(whole)


def _non_sorting(field: Field) -> int:
    if marked := without_sorting_marks(field.first("a"))[1]:
        return marked
    if field.tag in _NON_FILING_IN_FIRST:
        return int(field.ind1) if field.ind1.isdigit() else 0
    return int(field.ind2) if field.tag in _NON_FILING_IN_SECOND and field.ind2.isdigit() else 0
