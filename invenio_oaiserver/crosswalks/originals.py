"""Records that are stored as they came in a file, and the standards that they may be in.

The document of such a record has ``{"standard": "mods", "text": "<mods>..."}`` under ``_original``.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..core.items import Document
from ..core.namespaces import NS_DATACITE, NS_MODS, NS_OAIDC, NS_OAIRE, NS_QDC, NS_RDF
from ..core.xmltext import parse
from . import (
    datacite,
    datacite_json,
    ead,
    edm,
    eprints,
    invenio_rdm,
    lido,
    mods,
    omeka,
    openaire,
    qualified_dc,
    zenodo,
)
from .dublin_core.read import read as read_dublin_core
from .dublin_core.xml_values import values_in
from .elements import Element
from .resource import Resource

ORIGINAL_KEY = "_original"


@dataclass(frozen=True, slots=True)
class Standard:
    """How a record is read, and the format that serves it as it came, if one does."""

    read: Callable[[Any], Resource]  # takes an element, or parsed JSON
    prefix: str = ""
    namespace: str = ""
    is_json: bool = False
    is_dublin_core: bool = False


def _read_dublin_core(root: Element) -> Resource:
    return read_dublin_core(value for _, value in values_in(root))


STANDARDS = {
    "mods": Standard(mods.read, "mods", NS_MODS),
    "datacite": Standard(datacite.read, "datacite", NS_DATACITE),
    "datacite-json": Standard(datacite_json.read, "datacite", NS_DATACITE, is_json=True),
    "oai_dc": Standard(_read_dublin_core, "oai_dc", NS_OAIDC, is_dublin_core=True),
    "oai_openaire": Standard(openaire.read, "oai_openaire", NS_OAIRE),
    "oai_qdc": Standard(qualified_dc.read, "oai_qdc", NS_QDC),
    "edm": Standard(edm.read, "edm", NS_RDF),
    "dc": Standard(_read_dublin_core, is_dublin_core=True),
    "dspace": Standard(_read_dublin_core, is_dublin_core=True),
    "ead": Standard(ead.read),
    "eprints": Standard(eprints.read),
    "invenio-rdm": Standard(invenio_rdm.read, is_json=True),
    "lido": Standard(lido.read),
    "omeka-xml": Standard(omeka.read_xml),
    "omeka-classic": Standard(omeka.read_classic, is_json=True),
    "omeka-s": Standard(omeka.read_s, is_json=True),
    "zenodo": Standard(zenodo.read, is_json=True),
}
"""By the names under which they are stored, which therefore never change."""


def original_of(document: Document) -> tuple[Standard, str] | None:
    """The standard and the text of a record that came in a file.

    The text is empty in a public view that has only what was read from it.
    """
    original = document.get(ORIGINAL_KEY)
    if isinstance(original, dict) and original.get("standard") in STANDARDS:
        return STANDARDS[original["standard"]], original["text"]
    return None


def read_text(standard: Standard, text: str) -> Resource:
    """Describe what a stored text describes."""
    return standard.read(json.loads(text) if standard.is_json else parse(text.encode()))


def as_xml(standard: Standard, text: str) -> str:
    """A stored text as XML for its own format. Of the JSON standards, only DataCite has one."""
    return datacite_json.to_xml(json.loads(text)) if standard.is_json and text else text
