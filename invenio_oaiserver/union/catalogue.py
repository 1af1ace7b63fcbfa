"""The catalogue as the core sees it."""

from collections.abc import Iterable, Mapping

from ..core.items import Document, ExposedRecord, SetInfo
from ..core.settings import Settings
from ..errors import SettingError
from ..formats.base import Format
from ..ledger.links import Links
from ..repository.addon import Addon
from .entries import read_entry
from .formats import union_formats
from .sets import KINDS, library_spec, listed_sets
from .shape import MarcShape


class UnionCatalogue(Addon):
    """What ``OAISERVER_UNION_CATALOGUE`` adds."""

    def __init__(self, settings: Settings) -> None:
        shape = settings.imported("UNION_SHAPE_CLS")
        if not (isinstance(shape, type) and issubclass(shape, MarcShape)):
            raise SettingError(
                f"OAISERVER_UNION_SHAPE_CLS is {settings['UNION_SHAPE_CLS']!r}; it must be a"
                " subclass of invenio_oaiserver.union.MarcShape"
            )
        self._settings = settings
        self._shape = shape

    def formats(self, configured: Mapping[str, Format]) -> Mapping[str, Format]:
        return union_formats(configured, self._settings, self._shape)

    def links(self, document: Document) -> Links:
        return read_entry(self._shape, document).links()

    def sets_of(self, source: ExposedRecord) -> Iterable[str]:
        entry = read_entry(self._shape, source.document)
        if entry.kind is None:
            return ()
        holdings = [entry]
        if entry.kind == "bib":
            # The ledger may still link a holdings record that has just moved to another.
            linked = (read_entry(self._shape, each.document) for each in source.linked)
            holdings = [each for each in linked if each.holding_of == entry.number]
        codes = {code for each in holdings for code in each.libraries}
        return [entry.kind, *(library_spec(entry.kind, code) for code in codes)]

    def sets(self) -> Iterable[SetInfo]:
        return listed_sets()

    def owns(self, spec: str) -> bool:
        return spec.partition(":")[0] in KINDS
