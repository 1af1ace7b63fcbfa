"""A record's MARCXML, from which the linked-data and expanded formats are made."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from lxml import etree

from ..core.items import ExposedRecord
from ..core.namespaces import NS_MARC
from ..core.xmltext import parse
from ..crosswalks.marc.isbd import trimmed
from ..errors import UnavailableError
from ..formats.base import Render
from .keys import CatalogueKeys, number_of, read_keys
from .shape import MarcShape, is_heading

_RECORD, _CONTROL, _DATA = (f"{{{NS_MARC}}}{n}" for n in ("record", "controlfield", "datafield"))
_NAME_CODES = "abcdfgklmnopqrstvxyz"


@dataclass(frozen=True, slots=True)
class Field:
    """A data field."""

    tag: str
    ind1: str
    ind2: str
    subfields: tuple[tuple[str, str], ...]

    def values(self, codes: str) -> list[str]:
        """Some subfields, each without the ISBD punctuation at its end."""
        found = (_trimmed(text) for code, text in self.subfields if code in codes)
        return [text for text in found if text]

    def text(self, codes: str = _NAME_CODES) -> str:
        """Some subfields as one phrase, with two hyphens before each subdivision."""
        phrase = ""
        for code, text in self.subfields:
            if code in codes and text.strip():
                phrase += ("--" if code in "vxyz" and phrase else " ") + text.strip()
        return _trimmed(phrase)

    @property
    def numbers(self) -> list[str]:
        """The control numbers of the authorities that it names."""
        return [n for code, text in self.subfields if code == "0" and (n := number_of(text))]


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

    def control(self, tag: str) -> str:
        """A control field."""
        fields = () if self.root is None else self.root.iterchildren(_CONTROL)
        return next((field.text or "" for field in fields if field.get("tag") == tag), "")

    def fields(self, *starts: str) -> list[Field]:
        """The data fields whose tags start with one of ``starts``."""
        return [field for field in self._fields if field.tag.startswith(starts)]

    def headings(self) -> list[Field]:
        """The fields that may link to an authority."""
        return [field for field in self._fields if is_heading(field.tag, self.keys.kind)]

    def names(self) -> Iterator[tuple[Field, bool]]:
        """An authority's heading and variants, each with whether it is a variant."""
        # The crosswalk from Dublin Core makes 245 of the first title, and 246 of the others.
        heading, variant = ("1", "4") if self.fields("1") else ("245", "246")
        for field in self.fields(heading, variant):
            if field.text():
                yield field, field.tag.startswith(variant)

    @cached_property
    def _fields(self) -> list[Field]:
        return [] if self.root is None else list(map(_field, self.root.iterchildren(_DATA)))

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


def _field(element: etree._Element) -> Field:
    subfields = ((sub.get("code") or "?", sub.text or "") for sub in element.iterchildren("*"))
    return Field(
        element.get("tag", ""), element.get("ind1", " "), element.get("ind2", " "), tuple(subfields)
    )


def _trimmed(text: str) -> str:
    return trimmed(" ".join(text.split()))
