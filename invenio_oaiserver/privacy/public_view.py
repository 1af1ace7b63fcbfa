"""A stored record as the public may see it."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from lxml import etree

from ..core.items import Document
from ..core.tags import tagged_id
from ..core.xmltext import parse
from ..crosswalks.documents import (
    RESOURCE_KEY,
    has_crosswalk,
    marc_in_json,
    plain_fields_in,
    resource_in,
)
from ..crosswalks.dublin_core.names import ELEMENTS
from ..crosswalks.marc.dojson import is_dojson
from ..crosswalks.marc.plain_fields import from_marc21, from_unimarc
from ..crosswalks.resource_json import to_json
from ..errors import OAIServerError
from . import rules, xml
from .dojson import public_dojson
from .dublin_core import DublinCoreFilter, with_fields
from .file_records import public_original
from .marc import HiddenError, MarcFilter

logger = logging.getLogger(__name__)

PUBLIC_VIEW_SETTINGS = (rules.PRIVATE_FIELDS, rules.HIDDEN_RECORDS)
"""The settings that decide what the public view of a record holds."""


class Privacy:
    """The rules of one site."""

    def __init__(self, private: object, hidden: object) -> None:
        marc, names = rules.private_fields(rules.entries(rules.PRIVATE_FIELDS, private))
        hiding = rules.hidden_records(rules.entries(rules.HIDDEN_RECORDS, hidden))
        self._dublin_core = DublinCoreFilter([name for name in names if name != xml.MODS_PRIVATE])
        self._marc = MarcFilter(marc, hiding, self._dublin_core.drops_workflow)
        self._xml = xml.XmlFilter(self._marc, self._dublin_core, xml.MODS_PRIVATE in names)

    def public(self, document: Document) -> Document | None:
        """The record without its private fields: itself if it has none; None if it is hidden.

        The public view of a public view is the same.
        """
        return self.public_and_count(document)[0]

    def public_and_count(self, document: Document) -> tuple[Document | None, int]:
        """The same, and how many fields were dropped or cut."""
        try:
            public, in_fields = self._public_fields(self._dublin_core.public_additions(document))
            public, in_xml = self._public_xml(public)
            public, in_original = public_original(public, self._xml, self._dublin_core)
        except HiddenError:
            return None, 0
        except Exception:  # a host app may store anything, and one record must not stop a harvest
            name = tagged_id(document)
            logger.exception("%r is not served: its private fields cannot be told apart", name)
            return None, 0
        return public, max(in_fields, in_xml, in_original)  # the plain fields repeat the others

    def _public_fields(self, document: Document) -> tuple[Document, int]:
        if marc := marc_in_json(document):
            return self._public_marc(document, None if marc is document else "marc")
        if isinstance(document.get("unimarc"), dict):
            return self._public_marc(document, "unimarc")
        count = 0
        if is_dojson(document):
            # Without the library no format can be made from those keys, which `status` reports.
            with suppress(OAIServerError):
                document, count = public_dojson(document, self._marc)
        document, others = self._dublin_core.public(document)
        return document, count + others

    def _public_marc(self, document: Document, key: str | None) -> tuple[Document, int]:
        """``key`` is where the MARC record is, unless it is the document itself."""
        marc = document[key] if key else document
        given = marc.get("fields")
        fields = [each for each in given if isinstance(each, dict)] if type(given) is list else []
        if not (cuts := self._marc.cuts(fields)):
            return document, 0
        kept = [rest for n, field in enumerate(fields) if (rest := cuts.get(n, field))]
        public = {**document, key: {**marc, "fields": kept}} if key else {**marc, "fields": kept}
        # Plain fields that came from a private field go with it. A host app's own ones stay.
        derive, leader = from_unimarc if key == "unimarc" else from_marc21, str(marc.get("leader"))
        before, after = derive(leader, fields), derive(leader, kept)
        for name in ELEMENTS:
            if name in public and before.get(name) != after.get(name):
                public[name] = after.get(name, [])
        return public, len(cuts)

    def _public_xml(self, document: Document) -> tuple[Document, int]:
        origin = document.get("_harvested")
        if not origin or not self._xml.may_hold_private(origin["xml"]):
            return document, 0
        root = parse(origin["xml"].encode())
        count = self._xml.drop_private(root)
        if self._dublin_core.has_other_rules and has_crosswalk(root):
            # Only a Resource tells which parts of MODS or DataCite a Dublin Core name covers.
            described = {**document, RESOURCE_KEY: to_json(resource_in(root))}
            public, others = self._dublin_core.public(described)
            if others:
                withheld = {**origin, "xml": "", "altered": True}
                return {**public, "_harvested": withheld}, count + others
        if not count:
            return document, 0
        if "marc" not in document and "unimarc" not in document:
            document = with_fields(document, plain_fields_in(root))
        text = etree.tostring(root, encoding="unicode")
        return {**document, "_harvested": {**origin, "xml": text, "altered": True}}, count


def privacy_of(config: Mapping[str, Any]) -> Privacy:
    """The rules that an app's settings give. Raises SettingError for an entry that is no rule."""
    given = [config.get(name) for name in PUBLIC_VIEW_SETTINGS]
    try:
        return _privacy(*(tuple(each) if isinstance(each, list) else each for each in given))
    except TypeError:  # not hashable, so no list of texts; this says what is wrong
        return Privacy(*given)


_privacy = lru_cache(maxsize=16)(Privacy)
