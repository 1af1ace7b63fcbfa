"""Which app serves which models, when ``expose`` and ``init_app`` come in any order."""

from weakref import WeakSet

import sqlalchemy as sa

from ...errors import SettingError
from .exposure import Exposure
from .store import ModelStore

_NEEDS_DB = (
    "expose() serves the models of an app's own Flask-SQLAlchemy object, which is not"
    " Invenio-DB's; write InvenioOAIServer(app, db=db), or init_app(app, db=db)"
)


class Registry:
    """The exposures of one extension object. They hold for each of its apps that has the model.

    An app factory that calls ``expose`` does so again for its next app, and then replaces them.
    """

    def __init__(self) -> None:
        self._exposures: dict[type, Exposure] = {}
        self._since_last_app: set[type] = set()
        self._stores = WeakSet[ModelStore]()
        self._has_app = False
        self._latest: ModelStore | None = None

    def add_app(self, store: ModelStore | None) -> None:
        """Give an app the exposures so far. ``store`` is None if it has no ``db`` of its own."""
        for exposure in self._exposures.values():
            if store and _has_table(store, exposure):
                store.exposures[exposure.model] = exposure
            elif not self._has_app:
                raise _misfit(store, exposure)
        self._has_app, self._latest = True, store
        self._since_last_app.clear()
        if store:
            self._stores.add(store)

    def add_exposure(self, exposure: Exposure) -> None:
        """Give an exposure to the apps so far, and keep it for later ones."""
        model = exposure.model
        if model in self._since_last_app:
            raise SettingError(f"{model.__name__} is exposed already; call expose() once for it")
        stores = [store for store in self._stores if _has_table(store, exposure)]
        if self._has_app and not stores:
            raise _misfit(self._latest, exposure)
        for other in self._exposures.values():
            if _metadata(other) is _metadata(exposure):
                exposure.check_beside(other)
        self._exposures[model] = exposure
        self._since_last_app.add(model)
        for store in stores:
            if store is self._latest or model not in store.exposures:
                store.exposures[model] = exposure


def _metadata(exposure: Exposure) -> sa.MetaData | None:
    return getattr(exposure.key.columns[0].table, "metadata", None)


def _has_table(store: ModelStore, exposure: Exposure) -> bool:
    return _metadata(exposure) is store.metadata


def _misfit(store: ModelStore | None, exposure: Exposure) -> SettingError:
    if store is None:
        return SettingError(_NEEDS_DB)
    name = exposure.model.__name__
    return SettingError(
        f"{name} is not in the default database of the db that the extension was given, so its"
        f" changes cannot be committed with the ledger's; write class {name}(db.Model), with no"
        " __bind_key__"
    )
