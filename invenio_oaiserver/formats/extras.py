"""The built-in formats that ``OAISERVER_EXTRA_FORMATS`` switches on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ..core import namespaces as ns
from ..core.items import ExposedRecord
from ..crosswalks import datacite as datacite_crosswalk
from ..crosswalks import edm, openaire
from ..crosswalks.resource import Resource
from ..errors import SettingError
from . import aggregators, datacite, mods
from .base import Format, Render
from .fingerprints import fingerprint
from .harvested import harvested_first
from .shared_resource import resource_for


@dataclass(frozen=True, slots=True)
class ExtraFormat:
    """A format's namespace, how an item is written in it, and what an item may lack for that."""

    namespace: str
    render: Render
    missing: Callable[[Resource], list[str]] = lambda resource: []


EXTRA_FORMATS = {
    "mods": ExtraFormat(ns.NS_MODS, mods.render),
    "datacite": ExtraFormat(ns.NS_DATACITE, datacite.render, datacite_crosswalk.missing),
    "oai_datacite": ExtraFormat(
        ns.NS_OAI_DATACITE, datacite.render_wrapped, datacite_crosswalk.missing
    ),
    "oai_openaire": ExtraFormat(ns.NS_OAIRE, aggregators.render_openaire, openaire.missing),
    "oai_qdc": ExtraFormat(ns.NS_QDC, aggregators.render_qualified_dc),
    "edm": ExtraFormat(ns.NS_RDF, aggregators.render_edm, edm.missing),
}


def extra_format(prefix: str) -> Format:
    """Build the format with this prefix."""
    if not isinstance(prefix, str) or prefix not in EXTRA_FORMATS:
        raise SettingError(f"{prefix!r} is not known; give a list of names from {[*EXTRA_FORMATS]}")
    extra = EXTRA_FORMATS[prefix]
    namespace = extra.namespace
    return Format(
        *(prefix, ns.FORMAT_SCHEMAS[namespace], namespace),
        harvested_first(namespace, extra.render, only_edm=namespace == ns.NS_RDF),
        fingerprint(namespace),
        missing=partial(_missing, extra),
    )


def _missing(extra: ExtraFormat, record: ExposedRecord) -> list[str]:
    resource = resource_for(record)
    return ["metadata that a crosswalk can read"] if resource is None else extra.missing(resource)
