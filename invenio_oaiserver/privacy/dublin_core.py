"""Private fields in Dublin Core."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..core.items import Document
from ..crosswalks.documents import RESOURCE_KEY, document_of
from ..crosswalks.dublin_core import stored
from ..crosswalks.dublin_core.names import ELEMENTS, Value, element_of, parse_heading
from ..crosswalks.dublin_core.write import values
from ..crosswalks.resource_json import from_json
from .dspace import PROVENANCE, has_sign_of_workflow, without_workflow
from .resource_names import NAMED_FIELDS, WHOLE_FIELDS, names_of
from .rules import not_a_field


class DublinCoreFilter:
    """Drops the fields with some names. The name of an element covers all its qualifiers."""

    def __init__(self, headings: Sequence[str]) -> None:
        self._names = set[str]()
        for text in headings:
            if (heading := parse_heading(text) or parse_heading(f"dc.{text}")) is None:
                raise not_a_field(text)
            self._names.add(heading.name)
        self.drops_workflow = PROVENANCE in self._names
        self.has_other_rules = bool(self._names - {PROVENANCE})

    def public_text(self, name: str, text: str) -> str:
        """What is public of a value: the same object if all of it is, and empty if none is."""
        if name in self._names or element_of(name) in self._names:
            return ""
        return without_workflow(text) if self.drops_workflow else text

    def public(self, document: Document) -> tuple[Document, int]:
        """A document without its private values, and how many were dropped or cut."""
        if RESOURCE_KEY in document:
            return self._public_resource(document)
        if not self.has_other_rules:
            text = repr([document.get(name) for name in (*ELEMENTS, stored.KEY)])
            # repr() spells a line end or a no-break space with a backslash, which hides it.
            if not (PROVENANCE in text or "\\" in text or has_sign_of_workflow(text)):
                return document, 0
        if isinstance(document.get(stored.KEY), list):
            kept, count = self._public_values(stored.values_in(document))
            return (
                (with_fields(document, stored.fields_for(kept)), count) if count else (document, 0)
            )
        cut: list[str] = []
        rest = {
            name: self._public_json(name, document[name], cut)
            for name in ELEMENTS
            if name in document
        }
        if not cut:
            return document, 0
        return with_fields(document, {name: left for name, left in rest.items() if left}), len(cut)

    def public_additions(self, document: Document) -> Document:
        """A document without the private ones among the values that an import added to it."""
        if not (added := document.get(stored.ADDED_KEY)):
            return document
        kept, count = self._public_values(stored.values_in({stored.KEY: added}))
        return {**document, stored.ADDED_KEY: list(map(list, kept))} if count else document

    def _public_values(self, given: Iterable[Value]) -> tuple[list[Value], int]:
        pairs = [(value, self.public_text(value.name, value.text)) for value in given]
        kept = [value._replace(text=text) for value, text in pairs if text]
        return kept, sum(text != value.text for value, text in pairs)

    def _public_json(self, name: str, content: Any, cut: list[str]) -> Any:
        """A plain field in whatever shape an app gave it. Each loss is noted in ``cut``."""
        if isinstance(content, Mapping) and name not in self._names:
            return {key: self._public_json(name, inner, cut) for key, inner in content.items()}
        if isinstance(content, list | tuple):
            rest = (self._public_json(name, inner, cut) for inner in content)
            return [inner for inner in rest if inner != ""]
        if (text := self.public_text(name, given := str(content))) == given:
            return content
        cut.append(name)
        return text

    def _public_resource(self, document: Document) -> tuple[Document, int]:
        (json, count), kept = self._without_named(document[RESOURCE_KEY]), []
        for note in json.get("descriptions", ()):
            text = self.public_text("description", note["value"])
            kept += [{**note, "value": text}] if text else []
            count += text != note["value"]
        if not count and self._names.isdisjoint(ELEMENTS):
            return document, 0
        resource = from_json({**json, "descriptions": kept})
        # Only as Dublin Core is it certain what belongs to an element.
        rest, others = self._public_values(Value(*each) for each in values(resource))
        fields = stored.fields_for(rest) if others else document_of(resource)
        return (with_fields(document, fields), count + others) if count + others else (document, 0)

    def _without_named(self, json: Mapping[str, Any]) -> tuple[dict[str, Any], int]:
        """A Resource's JSON without the entries that a qualified name covers, and their number."""
        rest = dict(json)
        for field in NAMED_FIELDS if self.has_other_rules else ("descriptions",):
            entries = json.get(field, ())
            rest[field] = [x for x in entries if self._names.isdisjoint(names_of(field, x))]
        rest |= {field: [] for field, name in WHOLE_FIELDS.items() if name in self._names}
        lists = (*NAMED_FIELDS, *WHOLE_FIELDS)
        return rest, sum(len(json.get(field, ())) - len(rest.get(field, ())) for field in lists)


def with_fields(document: Document, fields: Mapping[str, Any]) -> dict[str, Any]:
    """A document with these in place of all its Dublin Core."""
    replaced = {*ELEMENTS, stored.KEY, RESOURCE_KEY}
    return {**{key: each for key, each in document.items() if key not in replaced}, **fields}
