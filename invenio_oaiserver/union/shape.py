"""Reads a record's kind, control number and links from MARC 21."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

from ..core.items import Document
from ..crosswalks.documents import marc_of
from ..crosswalks.marc.marcxml import Marc
from ..crosswalks.marc.plain_fields import kind_of


def is_heading(tag: str, kind: str | None) -> bool:
    """Whether a field's $0 names an authority, rather than a term of some code list."""
    if kind == "auth":
        return tag.startswith(("5", "7"))
    return (
        tag.startswith(("1", "6")) or tag == "240" or "700" <= tag < "760" or "800" <= tag <= "830"
    )


class MarcShape:
    """Reads the kind, the control number and the links of one record.

    For records with other fields, name a subclass in ``OAISERVER_UNION_SHAPE_CLS``.
    A record that holds no MARC is a bibliographic one, known by its ``control_number``.
    """

    def __init__(self, document: Document) -> None:
        self.document = document

    def kind(self) -> str | None:
        """``"auth"``, ``"bib"`` or ``"hold"``; None keeps the record out of the catalogue."""
        return kind_of(str(self._marc.get("leader", "")))

    def control_number(self) -> str | None:
        """The number by which other records link to this one."""
        return next(self._contents("001"), None) or self.document.get("control_number")

    def bibliographic_number(self) -> str | None:
        """The control number of a holdings record's bibliographic record."""
        return next(self._contents("004"), None)

    def libraries(self) -> Iterable[str]:
        """The codes of a holdings record's libraries."""
        # A further $b in the same field is a department of that library.
        return [code for field in self._contents("852") for code in _subfields(field, "b")[:1]]

    def authority_numbers(self) -> Iterable[str]:
        """The authorities that the record links to: bare, after ``(agency)``, or as URIs."""
        kind = self.kind()
        return [
            number
            for field in self._marc.get("fields") or ()
            for tag, content in field.items()
            if is_heading(_linked_tag(content) if tag == "880" else tag, kind)
            for number in _subfields(content, "0")
        ]

    @cached_property
    def _marc(self) -> Marc:
        return marc_of(self.document) or {}

    def _contents(self, tag: str) -> Iterator[Any]:
        return (field[tag] for field in self._marc.get("fields") or () if tag in field)


def _linked_tag(content: object) -> str:
    """The tag of the field that an 880 gives in another script."""
    return "".join(map(str, _subfields(content, "6")[:1])).strip()[:3]


def _subfields(content: object, code: str) -> list[str]:
    subfields = content.get("subfields") if isinstance(content, Mapping) else None
    return [subfield[code] for subfield in subfields or () if subfield.get(code)]
