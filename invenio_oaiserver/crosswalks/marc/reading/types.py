"""Types and languages: what the leader and 008 give in codes, and the fields that add to them."""

from dataclasses import replace
from functools import lru_cache

from ...resource import ResourceType
from ...vocabularies.languages import split_codes
from ...vocabularies.types import DCMI_TYPES, type_of
from ..tables import COMPUTER_FILES
from .fields import Field, Record, tidy

# By leader/06: the DCMI type, MODS's type, and a word that says more than the first.
_MATERIALS = {
    "a": ("Text", "text", ""),
    "t": ("Text", "text", ""),
    "c": ("Text", "notated music", "musical notation"),
    "d": ("Text", "notated music", "musical notation"),
    "e": ("Image", "cartographic", "cartographic material"),
    "f": ("Image", "cartographic", "cartographic material"),
    "g": ("MovingImage", "moving image", ""),
    "i": ("Sound", "sound recording-nonmusical", ""),
    "j": ("Sound", "sound recording-musical", ""),
    "k": ("Image", "still image", "still image"),
    "m": ("Software", "software, multimedia", ""),
    "o": ("", "mixed material", ""),
    "p": ("Collection", "mixed material", ""),
    "r": ("PhysicalObject", "three dimensional object", ""),
}
_DCMI_WORDS = frozenset(name.lower() for name in DCMI_TYPES)
_DCMI_SOURCES = ("dct", "dcmitype", "local")


def types(record: Record) -> tuple[ResourceType, ...]:
    """The leader's type and the genres."""
    found = [type_of(name) for name in general_types(record)]
    if found:
        found[-1] = _with_material(found[-1].value, record.leader[6])
    if _is_thesis(record):
        found.insert(0, type_of("Thesis"))
    for field in record.groups["genre"] + record.groups["content_type"]:
        source = tidy(field.first("2"))
        texts = [field.heading("avxyz")] if field.tag == "655" else map(tidy, field.all("a"))
        found += [type_of(text, scheme=source) for text in texts if text]
    return tuple(found)


@lru_cache(maxsize=256)
def _with_material(name: str, material: str) -> ResourceType:
    _, mods, word = _MATERIALS.get(material, ("", "", ""))
    return replace(type_of(name), mods=mods, coar=type_of(word or name).coar)


def general_types(record: Record) -> list[str]:
    """The DCMI types that the leader gives. One in 655 says more, and replaces them."""
    if any(map(_is_dcmi_type, record.groups["genre"])):
        return []
    material, level = record.leader[6], record.leader[7]
    name = _MATERIALS[material][0] if material in _MATERIALS else ""
    if material == "m":
        name = COMPUTER_FILES.get(record.control.get("008", "")[26:27], name)
    names = ["Collection"] if level == "c" and name != "Collection" else []
    return [*names, name] if name else names


def _is_dcmi_type(field: Field) -> bool:
    return (
        field.first("2") in _DCMI_SOURCES
        and field.first("a").lower().replace(" ", "").replace(".", "") in _DCMI_WORDS
    )


def _is_thesis(record: Record) -> bool:
    return record.leader[6] in "at" and any(each.tag == "502" for each in record.groups["note"])


def languages(record: Record) -> tuple[str, ...]:
    """The languages of the text or sound, but not those of summaries or of an original."""
    fixed = record.control.get("008", "")[35:38]
    found = [fixed] if len(fixed) == 3 and fixed.isascii() and fixed.isalpha() else []
    for field in record.groups["language"]:
        for text in field.all("ad"):
            found += [text] if len(text) <= 3 or field.ind2 == "7" else split_codes(text)
    return tuple(dict.fromkeys(found))
