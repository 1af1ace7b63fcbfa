"""DPLA's rules, for qualified or simple Dublin Core. Each hub maps the elements in its own way."""

import re
from functools import partial
from ipaddress import ip_address
from urllib.parse import urlsplit

from lxml import etree

from ...crosswalks.content_models.prefixes import NAMESPACES
from ...crosswalks.content_models.structure import matches
from ...crosswalks.vocabularies.languages import language_tag
from ...crosswalks.vocabularies.types import type_of
from . import common
from .common import column, default, own_column
from .conditions import absent, all_of, each, fields, is_url, it_has, present, some, when
from .paths import values
from .profile import Profile, RecordRule

_SOURCE = "DPLA's ingestion3: its README, Mapper.scala and Mapping.scala"
_blocking = partial(RecordRule, "blocking", source=_SOURCE)
_advice = partial(RecordRule, "advice", source=_SOURCE)

_STATEMENTS = "InC|InC-OW-EU|InC-EDU|InC-NC|InC-RUU|NoC-CR|NoC-NC|NoC-OKLR|NoC-US|CNE|UND|NKC"
_ACCEPTED_RIGHTS = matches(
    rf"http://rightsstatements\.org/vocab/({_STATEMENTS})/1\.0/"
    r"|http://creativecommons\.org/publicdomain/(zero|mark)/1\.0/"
    r"|http://creativecommons\.org/licenses/by(-(nc|nd|sa)){0,2}/[1-4]\.[015]/([a-z]{2,8}/)?"
)
_RIGHTS_OPTION = (
    f"{own_column('rights')}, or {default('rights', 'http://rightsstatements.org/vocab/InC/1.0/')}"
)


def _either(name: str, *terms: str) -> str:
    """Make the path of an element of Dublin Core, in both namespaces, and of some refinements."""
    return " | ".join((f"dc:{name}", *(f"dcterms:{term}" for term in (name, *terms))))


_RIGHTS = f"edm:rights | {_either('rights')}"
_DESCRIPTIVE = {
    "creator": _either("creator"),
    "date": _either("date", "created", "issued"),
    "description": _either("description", "abstract"),
    "format": _either("format", "medium", "extent"),
    "language": _either("language"),
    "place": _either("coverage", "spatial"),
    "publisher": _either("publisher"),
    "subject": _either("subject"),
    "type": _either("type"),
}
_SINGLE = ("edm:dataProvider", "edm:isShownAt", "edm:preview", "dcterms:isReferencedBy")


def _parts(text: str) -> list[str]:
    """CONTENTdm joins values with semicolons, and hubs split them."""
    return list(filter(None, map(str.strip, text.split(";"))))


def _page(record: etree._Element) -> str:
    found = values(record, "edm:isShownAt") or values(record, _either("identifier"))
    return next(filter(is_url, found), "")


def _page_fault(record: etree._Element) -> str:
    if not (page := _page(record)):
        return "it has none"
    try:
        ip_address(urlsplit(page).hostname or "")
    except ValueError:
        return ""
    return f"{page} has an IP address in place of a name"


def _normalised(uri: str) -> str:
    """Tidy a rights URI as DPLA does before it looks it up."""
    uri = re.sub("^https:", "http:", uri).replace("/page/", "/vocab/").partition("?")[0]
    return f"{uri.rstrip('/.,;:')}/"


def _is_accepted(uri: str) -> bool:
    return bool(_ACCEPTED_RIGHTS(_normalised(uri)))


def _no_rights(record: etree._Element) -> str:
    uris = values(record, "edm:rights")
    words = values(record, _either("rights", "accessRights", "license"))
    return "" if words or any(map(_is_accepted, uris)) else it_has(uris) or "it has none"


def _two_statements(record: etree._Element) -> str:
    found = values(record, "edm:rights") or values(record, _RIGHTS)
    accepted = sorted({_normalised(uri) for uri in found if _is_accepted(uri)})
    return it_has(accepted) if len(accepted) > 1 else ""


_RULES = (
    *common.harvest_rules(_SOURCE, "qualified or simple Dublin Core"),
    common.protocol("advice", common.OAI_PMH),
    _blocking(
        "identifier",
        "A record's header has an identifier, from which DPLA derives its own.",
        when("../../oai:header", present("../../oai:header/oai:identifier")),
        advice="Give each record an identifier that never changes.",
        option=own_column("id"),
    ),
    _blocking(
        "title",
        "A record has a title.",
        present(_either("title")),
        advice="Add a title. For an untitled item, describe it in a few words.",
        option=own_column("title"),
    ),
    _blocking(
        "data-provider",
        "A record names the institution that holds the item, in edm:dataProvider or dc:source.",
        present(f"edm:dataProvider | {_either('source')}"),
        advice="Add the institution's name. Your hub may read it from another element, or add it "
        "for you; ask.",
        option=f"{common.extra_format('oai_qdc')}, and {default('dataProvider', 'Town Library')}",
    ),
    _blocking(
        "link",
        "A record has the web address of the item's page, on a host with a name.",
        _page_fault,
        advice="Give the address as edm:isShownAt, or as the first identifier that is one.",
        option=common.LINK_OPTION,
    ),
    _blocking(
        "rights",
        "A record has a rights statement, in words or as an accepted URI.",
        _no_rights,
        advice="Choose a statement at rightsstatements.org, or a Creative Commons licence.",
        option=_RIGHTS_OPTION,
    ),
    _blocking(
        "one-statement",
        "A record has no more than one accepted rights URI.",
        _two_statements,
        advice="Keep the one that applies to the digital item.",
    ),
    _advice(
        "rights-uri",
        "A rights URI is one of rightsstatements.org or Creative Commons. DPLA drops any other.",
        each(f"{_RIGHTS} | dcterms:license", lambda text: not is_url(text) or _is_accepted(text)),
        advice="Use the exact address, such as http://rightsstatements.org/vocab/InC/1.0/.",
        option=_RIGHTS_OPTION,
    ),
    _advice(
        "descriptive",
        f"A record has each of: {', '.join(_DESCRIPTIVE)}.",
        fields(_DESCRIPTIVE),
        advice="Add what is known. Readers narrow their searches by these.",
        option="import with --map HEADING=FIELD, or --add FIELD=TEXT for all records",
    ),
    _advice(
        "type",
        "A type can be mapped to a DCMI type. DPLA drops any other.",
        when(
            _either("type"),
            some(_either("type"), lambda text: any(type_of(part).dcmi for part in _parts(text))),
        ),
        advice="Add one of Text, Image, Sound, MovingImage, PhysicalObject, Dataset or Collection.",
        option=column("type"),
    ),
    _advice(
        "language",
        "A language is a code of ISO 639, which DPLA turns into a name, or is a name already.",
        each(
            _either("language"),
            lambda text: all(part.istitle() or language_tag(part) for part in _parts(text)),
        ),
        advice="Use a code such as eng.",
        option=column("language"),
    ),
    _advice(
        "single-values",
        "A record has at most one holding institution, page, thumbnail and IIIF manifest.",
        all_of(*(absent(f"{name}[2]", f"it repeats {name}") for name in _SINGLE)),
        advice="Keep one, or put the right one first: DPLA uses the first.",
    ),
)

DPLA = Profile(
    name="dpla",
    title="DPLA",
    prefixes=("oai_qdc", "qdc", "oai_dc"),
    namespaces=(NAMESPACES["oai_qdc"], NAMESPACES["dcterms"], NAMESPACES["oai_dc"]),
    root="self::*[dc:* or dcterms:* or (not(*) and namespace-uri())]",
    root_rule=common.root_rule("Dublin Core", _SOURCE),
    lacking_rule=common.lacking_rule(
        _SOURCE,
        "oai_qdc",
        "a description that the server can write in this format",
        "import with --map HEADING=FIELD",
    ),
    rules=_RULES,
    unseen=(
        "your hub's own mapping, which may read other elements or relax a rule",
        "that identifiers stay the same from one harvest to the next",
    ),
)
