"""JSON records of other systems: DataCite, InvenioRDM, Zenodo and Omeka."""

from collections.abc import Callable
from dataclasses import dataclass

from ..crosswalks import datacite_json, invenio_rdm, omeka, zenodo
from ..crosswalks.json_values import Json, at, entries, is_false, text
from . import stored_whole
from .events import Incoming
from .file_context import BadRecordError, FileContext, quoted


@dataclass(frozen=True, slots=True)
class _Shape:
    """How a standard's records are told from others, and what they say of themselves."""

    recognise: Callable[[Json], bool]
    number: Callable[[Json], str]
    why_not_public: Callable[[Json], str]


def _id(json: Json) -> str:
    return text(json, "id", "o:id", "recid")


def _is_invenio_rdm(json: Json) -> bool:
    """A draft may lack fields that a record must have, and a removed record has no metadata."""
    is_draft = "is_draft" in json and isinstance(json.get("metadata"), dict)
    return is_draft or isinstance(json.get("tombstone"), dict) or invenio_rdm.is_invenio_rdm(json)


def _why_invenio_rdm_withholds(json: Json) -> str:
    removed = (
        json.get("tombstone"),
        json.get("is_deleted"),
        at(json, "deletion_status/is_deleted"),
    )
    if any(removed):
        return "it was removed"
    if json.get("is_draft") or is_false(json.get("is_published")):
        return "it is a draft"
    return "" if text(json, "access/record") in ("", "public") else "its access is restricted"


_SHAPES = {
    "omeka-s": _Shape(omeka.is_s, _id, omeka.why_json_is_not_public),
    "omeka-classic": _Shape(omeka.is_classic, _id, omeka.why_json_is_not_public),
    "zenodo": _Shape(zenodo.recognise, _id, zenodo.why_not_public),
    "invenio-rdm": _Shape(_is_invenio_rdm, _id, _why_invenio_rdm_withholds),
    "datacite-json": _Shape(
        datacite_json.recognise, datacite_json.doi_of, datacite_json.why_not_public
    ),
}

TELLING_KEYS = frozenset(("o:id", "element_texts", "metadata", "titles", "attributes", "tombstone"))
"""A record in any of these standards has one of these keys."""


def standard_of(json: Json) -> str:
    """The standard that an object is in; empty if it is in none of them."""
    return next((name for name, shape in _SHAPES.items() if shape.recognise(json)), "")


def record(standard: str, json: Json, as_text: str, context: FileContext) -> Incoming:
    """Read an object that is in a standard."""
    _check_is_item(standard, json)
    if json.get("is_draft") and json.get("is_published"):
        # It has the identifier of the published record, which must not be deleted for it.
        raise BadRecordError("it is an unpublished edit of a record; export the published one")
    shape, id_field = _SHAPES[standard], context.options.id_field
    number = _named_value(json, id_field) if id_field else shape.number(json)
    return stored_whole.incoming(
        standard, json, as_text, context, number, shape.why_not_public(json)
    )


def _check_is_item(standard: str, json: Json) -> None:
    """Omeka Classic numbers its collections and files apart, so they would replace items."""
    kind = text(json, "url").rpartition("/api/")[2].partition("/")[0]
    if standard == "omeka-classic" and kind in ("collections", "files"):
        raise BadRecordError(f"it is from Omeka's {quoted(kind)}; export /api/items")


def _named_value(json: Json, field: str) -> str:
    """The value that ``--id-field`` names: a key, or keys with full stops between them."""
    parents = (json, at(json, "attributes"), at(json, "metadata"))
    found = (x for parent in parents for x in entries(parent, field.replace(".", "/")))
    return next(filter(None, (text(each, "", "@value", "identifier") for each in found)), "")
