"""The URIs of Creative Commons and RightsStatements.org, in the spelling that aggregators take."""

import re
from functools import lru_cache

from ..resource import Rights, RightsKind

STATEMENTS = {
    "InC": "In Copyright",
    "InC-OW-EU": "In Copyright - EU Orphan Work",
    "InC-EDU": "In Copyright - Educational Use Permitted",
    "InC-NC": "In Copyright - Non-Commercial Use Permitted",
    "InC-RUU": "In Copyright - Rights-holder(s) Unlocatable or Unidentifiable",
    "NoC-CR": "No Copyright - Contractual Restrictions",
    "NoC-NC": "No Copyright - Non-Commercial Use Only",
    "NoC-OKLR": "No Copyright - Other Known Legal Restrictions",
    "NoC-US": "No Copyright - United States",
    "CNE": "Copyright Not Evaluated",
    "UND": "Copyright Undetermined",
    "NKC": "No Known Copyright",
}
_TOOLS = {"zero": "CC0 1.0", "mark": "Public Domain Mark 1.0"}
_STATEMENTS = {name.lower(): name for name in STATEMENTS}

_LICENCE = r"by(?:-nc)?(?:-sa|-nd)?"
_VERSION = r"1\.0|2\.[015]|[34]\.0"
_SPDX = re.compile(rf"cc-({_LICENCE})-({_VERSION})(?:-([a-z]{{2,3}}))?")
_COMMONS = re.compile(
    rf"https?://(?:www\.)?creativecommons\.org/(licenses/(?:{_LICENCE}|by-nd-nc)/(?:{_VERSION})"
    r"(?:/(?:[a-z]{2}|igo|scotland))?|publicdomain/(?:zero|mark)/1\.0)"
    r"(?:/(?:(?:legalcode|deed)(?:\.[\w-]+)?/?)?)?(?:[?#].*)?"
)
_STATEMENT = re.compile(
    r"https?://(?:www\.)?rightsstatements\.org/(?:vocab|page)/([a-z-]+)/1\.0/?(?:[?#].*)?"
)
_ADDRESS = re.compile(r"https?://[^\s<>\"]*[^\s<>\".,;:)\]]", re.IGNORECASE)


def licence_uri(spdx: str) -> str:
    """The URI of a Creative Commons licence from its SPDX id; empty for any other."""
    if (name := spdx.lower()) == "cc0-1.0":
        return "http://creativecommons.org/publicdomain/zero/1.0/"
    found = _SPDX.fullmatch(name)
    path = "/".join(filter(None, found.groups())) if found else ""
    return path and f"http://creativecommons.org/licenses/{path}/"


@lru_cache(maxsize=1024)
def standard_uri(text: str) -> str:
    """The standard URI of the first licence or statement whose address is in a text, or nothing."""
    for address in _ADDRESS.findall(text.lower()):
        if found := _COMMONS.fullmatch(address):
            return f"http://creativecommons.org/{found[1]}/"
        if (found := _STATEMENT.fullmatch(address)) and found[1] in _STATEMENTS:
            return f"http://rightsstatements.org/vocab/{_STATEMENTS[found[1]]}/1.0/"
    return ""


def uri_in(rights: Rights) -> str:
    """The standard URI that some rights give, also as an exact name such as ``CC BY 4.0``.

    Words about the metadata give none, as they say nothing of the resource.
    """
    if rights.kind is RightsKind.HOLDER or "metadata" in rights.value.lower():
        return ""
    if rights.uri:
        return standard_uri(rights.uri)
    return standard_uri(rights.value) or licence_uri("-".join(rights.value.split()))


def label_of(uri: str) -> str:
    """The short name of what a standard URI stands for, such as ``CC BY 4.0``."""
    if not uri:
        return ""
    name, *rest = uri.split("/")[4:]
    return STATEMENTS.get(name) or _TOOLS.get(name) or " ".join(["CC", name, *rest]).upper().strip()
