"""A data field on its way into a record."""

from typing import Any, NamedTuple

Subfield = tuple[str, str]  # code and text


class DataField(NamedTuple):
    """A tag, two indicators and the subfields."""

    tag: str
    indicators: str
    subfields: tuple[Subfield, ...]

    def as_json(self) -> dict[str, Any]:
        """The field in MARC-in-JSON."""
        subfields = [{code: text} for code, text in self.subfields]
        first, second = self.indicators[0], self.indicators[1]
        return {self.tag: {"ind1": first, "ind2": second, "subfields": subfields}}


def field(tag: str, indicators: str, *subfields: Subfield) -> DataField:
    """A data field with those of some subfields that have a text."""
    return DataField(tag, indicators, tuple([each for each in subfields if each[1]]))
