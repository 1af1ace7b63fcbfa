"""What a dry run shows: the mapping, and the first records as they would be served."""

from collections.abc import Iterator
from uuid import UUID

from ..core.items import ExposedRecord
from ..core.namespaces import XML_LANG
from ..core.xmltext import parse
from ..readers.events import Incoming
from ..readers.mapping import MappedRow
from ..repository import Repository

_RECORDS = 3
_MAPPINGS = 5
_LONGEST_VALUE = 200


class Preview:
    """Collects what to show while an import reads its records."""

    def __init__(self, repository: Repository) -> None:
        self._repository = repository
        self.mappings: dict[tuple[str, ...], None] = {}  # each as lines for people
        self.records: list[ExposedRecord] = []  # as public views

    def see(self, incoming: Incoming, identifier: str) -> None:
        """Take note of a record that the import has read."""
        if isinstance(incoming, MappedRow) and incoming.mapping and len(self.mappings) < _MAPPINGS:
            self.mappings[incoming.mapping] = None
        is_wanted = len(self.records) < _RECORDS and not incoming.deleted
        if is_wanted and (public := self._repository.public(incoming.document)):
            self.records.append(ExposedRecord(identifier, UUID(int=0), public))

    def in_oai_dc(self) -> list[tuple[str, bytes]]:
        """The first records' identifiers, each with its ``oai_dc``; empty if it has none."""
        oai_dc = self._repository.formats().get("oai_dc")
        return [(r.identifier, oai_dc.render(r) or b"") for r in self.records] if oai_dc else []

    def lines(self) -> Iterator[str]:
        """All of it, for a terminal."""
        for mapping in self.mappings:
            yield "Mapping:"
            yield from (f"  {line}" for line in mapping)
        for identifier, xml in self.in_oai_dc():
            yield f"{identifier} as oai_dc:"
            for element in parse(xml).iterchildren("*") if xml else ():
                name, text = (
                    str(element.tag).rpartition("}")[2],
                    " ".join((element.text or "").split()),
                )
                language = f"[{tag}]" if (tag := element.get(XML_LANG)) else ""
                ending = "…" if len(text) > _LONGEST_VALUE else ""
                yield f"  {name}{language}: {text[:_LONGEST_VALUE]}{ending}"
