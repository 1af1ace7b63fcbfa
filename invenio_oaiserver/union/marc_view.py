"""A record's MARCXML, from which the linked-data and expanded formats are made."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from lxml import etree

from ..core.items import ExposedRecord
from ..core.namespaces import NS_MARC
from ..core.xmltext import parse
from ..crosswalks.marc.reading.fields import Field, Record, by_tag
from ..errors import UnavailableError
from ..formats.base import Render
from .keys import CatalogueKeys, number_of, read_keys
from .shape import MarcShape, is_heading

_RECORD, _CONTROL, _DATA = (f"{{{NS_MARC}}}{n}" for n in ("record", "controlfield", "datafield"))
_NAME_CODES = "abcdfgklmnopqrstvxyz"
MAIN_NAMES, ADDED_NAMES = ("100", "110", "111"), ("700", "710", "711", "720")
_GROUPS = by_tag(
    control="008",
    number="020 022 024",
    other_number="010",
    language="041",
    main_name=" ".join(MAIN_NAMES),
    added_name=" ".join(ADDED_NAMES),
    link="856",
)


def name_in(field: Field) -> str:
    """A heading as one phrase, with two hyphens before each subdivision."""
    return field.heading(_NAME_CODES)


def numbers_in(field: Field) -> list[str]:
    """The control numbers of the authorities that a heading links to."""
    return list(filter(None, map(number_of, field.all("0"))))


class MarcView:
    """An exposed record's MARC fields, keys and linked records. Each is read on first use."""

    def __init__(
        self, exposed: ExposedRecord, shape_class: type[MarcShape], marcxml: Render
    ) -> None:
        self.exposed = exposed
        self._shape_class, self._marcxml = shape_class, marcxml

    @cached_property
    def keys(self) -> CatalogueKeys:
        """Its kind, its control number and the numbers that it links to."""
        return read_keys(self._shape_class, self.exposed.document)

    @cached_property
    def root(self) -> etree._Element | None:
        """Its MARCXML, if it has that format."""
        xml = self._marcxml(self.exposed)
        return record_in(parse(xml)) if xml else None

    @cached_property
    def linked(self) -> list["MarcView"]:
        """A holdings record's bibliographic record; any other record's authorities."""
        own = self.keys
        kind, numbers = ("bib", [own.holding_of]) if own.holding_of else ("auth", own.authorities)
        views = (MarcView(each, self._shape_class, self._marcxml) for each in self.exposed.linked)
        found = [r for r in views if r.keys.kind == kind and r.keys.number in numbers]
        return [record for record in found if record._is_readable()]

    @cached_property
    def grouped(self) -> Record:
        """The fields from which the MARC crosswalk reads agents, identifiers and languages."""
        return Record({"fields": self._marc_fields}, "", _GROUPS)

    def fields(self, *starts: str) -> list[Field]:
        """The data fields whose tags start with one of ``starts``.

        An 880 counts as the field that it stands for, unless it only repeats one in another script.
        """
        return [field for field in self._fields if field.tag.startswith(starts)]

    def headings(self) -> list[Field]:
        """The fields that may link to an authority."""
        return [field for field in self._fields if is_heading(field.tag, self.keys.kind)]

    def names(self) -> Iterator[tuple[Field, bool]]:
        """An authority's heading and variants, each with whether it is a variant."""
        # The crosswalk from Dublin Core makes 245 of the first title, and 246 of the others.
        heading, variant = ("1", "4") if self.fields("1") else ("245", "246")
        for field in self.fields(heading, variant):
            if name_in(field):
                yield field, field.tag.startswith(variant)

    @cached_property
    def _marc_fields(self) -> list[dict[str, Any]]:
        """The fields as MARC-in-JSON."""
        elements = () if self.root is None else self.root.iterchildren(_CONTROL, _DATA)
        return [{element.get("tag", ""): _content(element)} for element in elements]

    @cached_property
    def _fields(self) -> list[Field]:
        pairs = (pair for each in self._marc_fields for pair in each.items())
        fields = [Field(tag, content) for tag, content in pairs if isinstance(content, dict)]
        if not any(field.is_other_script for field in fields):
            return fields
        # $6 pairs two fields by an occurrence number: 245 "880-01" with 880 "245-01".
        paired = {(each.tag, each.first("6")[3:6]) for each in fields if not each.is_other_script}
        return [
            field
            for field in fields
            if not (field.is_other_script and (field.tag, field.first("6")[3:6]) in paired)
        ]

    def _is_readable(self) -> bool:
        """One broken authority must not take every record that names it out of the harvest."""
        try:
            return self.root is not None
        except UnavailableError:
            raise
        except Exception:  # reported as that record's own failure
            return False


def record_in(root: etree._Element) -> etree._Element | None:
    """The record in some MARCXML, which a host's serializer may have put in a collection."""
    return next(root.iter(_RECORD), None)


def _content(element: etree._Element) -> str | dict[str, Any]:
    if element.tag == _CONTROL:
        return element.text or ""
    subfields = [{sub.get("code") or "?": sub.text or ""} for sub in element.iterchildren("*")]
    return {"ind1": element.get("ind1"), "ind2": element.get("ind2"), "subfields": subfields}
