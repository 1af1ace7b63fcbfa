"""A ``Resource`` as a MARC 21 record, after the Library of Congress's Dublin Core crosswalk."""

from collections.abc import Iterator
from itertools import chain

from ..resource import Resource
from ..vocabularies.dates import year_in
from ..vocabularies.languages import marc_language
from ..vocabularies.types import dcmi_type
from .marcxml import Marc
from .tables import COMPUTER_FILES
from .writing import access_points, description, links
from .writing.fields import DataField, field

# Leader/06 for each DCMI type, and for those of MODS's types that say more.
_MATERIALS = {
    **dict.fromkeys(("Dataset", "InteractiveResource", "Service", "Software"), "m"),
    **dict.fromkeys(("Event", "PhysicalObject"), "r"),
    **dict.fromkeys(("Image", "StillImage"), "k"),
    "Collection": "p",
    "MovingImage": "g",
    "Sound": "i",
    "cartographic": "e",
    "mixed material": "p",
    "notated music": "c",
    "sound recording-musical": "j",
}
_MANUSCRIPTS = {"a": "t", "c": "d", "e": "f"}
_LEVELS = {"serial": "s", "integrating resource": "i"}
_FILE_TYPES = {name: code for code, name in reversed(COMPUTER_FILES.items())}


def write(resource: Resource, control_number: str) -> Marc:
    """Write a resource as MARC-in-JSON, with ``control_number`` in 001."""
    kind = _kind(resource)
    data = chain(
        [field("042", "  ", ("a", "dc"))],
        access_points.fields(resource),
        description.fields(resource),
        links.fields(resource),
    )
    unique = dict.fromkeys(each for each in data if each.subfields)
    return {
        "leader": f"00000n{kind} a22000003  4500",
        "fields": [
            {"001": control_number},
            *_fixed_field(resource, kind),
            *map(DataField.as_json, sorted(unique, key=lambda each: each.tag)),
        ],
    }


def _kind(resource: Resource) -> str:
    """Leader/06 and 07. The first type that is not text decides."""
    names = [name for each in resource.types for name in (each.mods, dcmi_type([each]))]
    material = next((_MATERIALS[name] for name in names if name in _MATERIALS), "a")
    if resource.is_manuscript:
        material = _MANUSCRIPTS.get(material, material)
    if material == "p" or resource.is_collection:
        return material + "c"
    return material + _LEVELS.get(resource.issuance, "a" if resource.container else "m")


def _fixed_field(resource: Resource, kind: str) -> Iterator[dict[str, str]]:
    """An 008, if the other fields cannot tell the year or the type of a computer file."""
    file_type = _FILE_TYPES.get(dcmi_type(resource.types), "|") if kind[0] == "m" else "|"
    in_imprint = next(map(year_in, description.dates_of_issue(resource)), "")
    year = resource.publication_year or in_imprint
    if year != in_imprint or file_type != "|":
        dates = f"s{year}    " if len(year) == 4 else "nuuuuuuuu"
        language = next(filter(None, map(marc_language, resource.languages)), "|||")
        yield {"008": f"{'|' * 6}{dates}xx {'|' * 8}{file_type}{'|' * 8}{language} d"}
