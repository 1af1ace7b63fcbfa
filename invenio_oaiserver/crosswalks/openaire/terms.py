"""What the values of a ``Resource`` are in OpenAIRE's controlled lists."""

from collections.abc import Iterable

from ..content_models.values import spelling
from ..resource import ResourceType
from ..vocabularies.types import type_of
from .schema import TYPE_LABELS

COAR_TYPE = "http://purl.org/coar/resource_type/"
COAR_VERSION = "http://purl.org/coar/version/"

_LABELS = {uri.removeprefix(COAR_TYPE): label for uri, label in TYPE_LABELS.items()}
_CODES = {spelling(label): code for code, label in _LABELS.items()}
_OTHER, _TEXT, _THESIS = "c_1843", "c_18cf", "c_46ec"

# A later type that says more replaces one of these: "Text" and "Thesis" are a thesis.
_NARROWER = {
    _THESIS: ("c_7a1f", "c_bdcc", "c_db06"),
    "c_c513": ("c_ecc8", "c_12cc", "c_12cd"),
    "c_12cc": ("c_12cd",),
    "c_8a7e": ("c_12ce",),
}
_GENERAL_TYPES = {
    "c_5ce6": "software",
    # OpenAIRE counts pictures, film and sound as research data.
    **dict.fromkeys(("c_ddb1", "c_c513", "c_ecc8", "c_8a7e", "c_12ce", "c_18cc"), "dataset"),
    **dict.fromkeys(
        (_OTHER, "c_7ad9", "c_e9a0", "c_393c", "c_12cc", "c_12cd", "c_18cd", "c_18cw", "c_8544"),
        "other research product",
    ),
}

# Each of COAR's versions, with the words that NISO, DSpace and OpenAIRE 3 have for it.
_VERSIONS = {
    ("AO", "c_b1a7d7d4d402bcce"): "author's original, draft",
    ("SMUR", "c_71e4c1898caa6e32"): "submitted manuscript under review, submitted version",
    ("AM", "c_ab4af688f83e57aa"): "accepted manuscript, accepted version, postprint",
    ("P", "c_fa2ee174bc00049f"): "proof",
    ("VoR", "c_970fb48d4fbd8a85"): "version of record, published version, publisher's version",
    ("CVoR", "c_e19f295774971610"): "corrected version of record",
    ("EVoR", "c_dc82b40f9837b551"): "enhanced version of record",
    ("NA", "c_be7fb7dd8ff6fe43"): "not applicable",
}
_VERSION_OF = {
    spelling(word): version
    for version, words in _VERSIONS.items()
    for word in (*version, *words.split(", "))
}


def coar_type(types: Iterable[ResourceType]) -> tuple[str, str, str] | None:
    """The code, label and general type that say most; "other" if COAR has none of the types."""
    given = [each for each in types if each.coar or not version_of(each.value)]
    known = (x.coar or type_of(x.value).coar or _CODES.get(spelling(x.value), "") for x in given)
    codes = [code for code in known if code in _LABELS and code != _OTHER]
    if not codes and not any(each.value.strip() or each.coar or each.dcmi for each in given):
        return None
    chosen = codes[0] if codes else _OTHER
    for code in codes[1:]:
        is_literature = code not in _GENERAL_TYPES and code != _TEXT
        if (chosen == _TEXT and is_literature) or code in _NARROWER.get(chosen, ()):
            chosen = code
    return chosen, _LABELS[chosen], _GENERAL_TYPES.get(chosen, "literature")


def version_of(text: str) -> tuple[str, str] | None:
    """COAR's label and code for a version of an article, from a word or a URI."""
    return _VERSION_OF.get(spelling(text.rpartition("/")[2]))
