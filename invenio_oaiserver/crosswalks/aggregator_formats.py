"""Telling a record in one of the aggregators' formats from other XML."""

from collections.abc import Callable
from dataclasses import dataclass

from ..core import namespaces as ns
from . import edm, openaire, qualified_dc
from .elements import Element
from .resource import Resource


@dataclass(frozen=True, slots=True)
class Standard:
    """What can be done with the root element of a record in one standard."""

    prefix: str
    read: Callable[[Element], Resource]
    is_valid: Callable[[Element], bool]


_RDF = f"{{{ns.NS_RDF}}}RDF"
_BY_ROOT = {
    f"{{{ns.NS_OAIRE}}}resource": Standard("oai_openaire", openaire.read, openaire.is_valid),
    f"{{{ns.NS_QDC}}}qualifieddc": Standard("oai_qdc", qualified_dc.read, qualified_dc.is_valid),
    _RDF: Standard("edm", edm.read, edm.is_valid),
}


def standard_of(root: Element) -> Standard | None:
    """The standard of a record. EDM shares its root element with all other RDF."""
    if root.tag == _RDF and root.find(f"{{{ns.NS_EDM}}}ProvidedCHO") is None:
        return None
    return _BY_ROOT.get(str(root.tag))
