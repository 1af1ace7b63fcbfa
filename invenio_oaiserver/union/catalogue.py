"""The add-on by which the catalogue gives the repository its formats, sets and links."""

from collections.abc import Iterable, Mapping

from ..core.items import Document, ExposedRecord, SetInfo
from ..core.settings import Settings
from ..errors import SettingError
from ..formats.base import Format
from ..ledger.links import Links
from ..repository.addon import Addon
from .formats import union_formats
from .keys import read_keys
from .sets import KINDS, library_spec, listed_sets
from .shape import MarcShape


class UnionCatalogue(Addon):
    """What ``OAISERVER_UNION_CATALOGUE`` adds."""

    def __init__(self, settings: Settings) -> None:
        shape_class = settings.imported("UNION_SHAPE_CLS")
        if not (isinstance(shape_class, type) and issubclass(shape_class, MarcShape)):
            raise SettingError(
                f"OAISERVER_UNION_SHAPE_CLS is {settings['UNION_SHAPE_CLS']!r}; it must be a"
                " subclass of invenio_oaiserver.union.MarcShape"
            )
        self._settings = settings
        self._shape_class = shape_class

    def formats(self, configured: Mapping[str, Format]) -> Mapping[str, Format]:
        return union_formats(configured, self._settings, self._shape_class)

    def links(self, document: Document) -> Links:
        return read_keys(self._shape_class, document).links()

    def sets_of(self, exposed: ExposedRecord) -> Iterable[str]:
        keys = read_keys(self._shape_class, exposed.document)
        if keys.kind is None:
            return ()
        holdings = [keys]
        if keys.kind == "bib":
            # The ledger may still link a holdings record that has just moved to another book.
            linked = (read_keys(self._shape_class, each.document) for each in exposed.linked)
            holdings = [each for each in linked if each.holding_of == keys.number]
        codes = {code for each in holdings for code in each.libraries}
        return [keys.kind, *(library_spec(keys.kind, code) for code in codes)]

    def sets(self) -> Iterable[SetInfo]:
        return listed_sets()

    def owns(self, spec: str) -> bool:
        return spec.partition(":")[0] in KINDS
