"""The Flask extension."""

import socket
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from typing import Any, Never, TypeVar, cast

import invenio_db
from flask import Flask, current_app
from werkzeug.utils import import_string

from . import receivers, tasks  # noqa: F401 - importing `tasks` registers them with Celery
from .backends.app_models import Exposure, ModelStore
from .backends.app_models.exposure import refuse_unknown
from .backends.app_models.registry import Registry
from .backends.app_models.schema import add_tables, check_database
from .backends.base import Backend
from .backends.database import DatabaseBackend
from .core.settings import DEFAULTS, PREFIX, Settings, check_settings, unknown_setting
from .errors import SettingError
from .jobs.dispatcher import Dispatcher
from .monitoring import tables as monitoring_tables
from .monitoring.monitor import Monitor
from .privacy import privacy_of
from .proxies import EXTENSION
from .repository import Repository
from .repository.addon import Addon

Row = TypeVar("Row")

STANDALONE = "invenio-oaiserver-standalone"
"""In the ``extensions`` of the standalone server's app."""

_OWN_DB_PAGE_SIZE = 500  # as in the standalone server; Invenio apps keep the 10 that they know

_BACKENDS = {
    "database": "invenio_oaiserver.backends.database:DatabaseBackend",
    "search": "invenio_oaiserver.backends.search.backend:SearchBackend",
}


def _imported(name: str) -> Any:
    return property(lambda self: self.repository.settings.imported(name), doc=f"``{PREFIX}{name}``")


def _text(name: str) -> Any:
    return property(lambda self: self.repository.settings.text(name), doc=f"``{PREFIX}{name}``")


class OAIServerState:
    """What the extension keeps for one app."""

    search_cls = _imported("SEARCH_CLS")
    record_cls = _imported("RECORD_CLS")
    oaiid_fetcher = _imported("ID_FETCHER")
    record_fetcher = _imported("GETRECORD_FETCHER")
    record_sets_fetcher = _imported("RECORD_SETS_FETCHER")
    set_records_query_fetcher = _imported("SET_RECORDS_QUERY_FETCHER")
    last_update_key = _text("LAST_UPDATE_KEY")
    created_key = _text("CREATED_KEY")

    def __init__(self, app: Flask, cache: Any, db: Any = None) -> None:
        settings = Settings(app.config)
        self.app = app
        self.cache = cache
        self.db = invenio_db.db if db is None else db
        self.repository = Repository(
            settings, _addon(settings), cache, STANDALONE in app.extensions
        )
        self.app_models = None if db is None else ModelStore(self.repository, db.metadata)
        self.dispatcher = Dispatcher(self)
        self.monitor = Monitor(app, self.db)
        self.follows_records = self.follows_sets = False
        self._backends: dict[Any, Backend] = {}

    @property
    def backend(self) -> Backend:
        """The back end. It is chosen at use, as Invenio starts its extensions in any order."""
        choice = self.repository.settings["BACKEND"]
        if choice is None:
            has_index = "invenio-search" in self.app.extensions and not self.app_models
            choice = "search" if has_index else "database"
        if choice not in self._backends:
            self._backends[choice] = _backend_class(choice)(self.repository)
            self._backends[choice].app_models = self.app_models
        return self._backends[choice]

    @property
    def sets(self) -> Any:
        """The cached list of sets, which can also be assigned; None without a cache."""
        return self.repository.cached_sets

    @sets.setter
    def sets(self, value: Any) -> None:
        self.repository.cached_sets = value

    def register_signals(self) -> None:
        """Attach the listeners of records, and those of sets unless their setting is off."""
        self.follows_records = True
        receivers.listen_to_records(True)
        if self.repository.settings["REGISTER_SET_SIGNALS"]:
            self.register_signals_oaiset()

    def unregister_signals(self) -> None:
        """Detach all listeners, in the whole process."""
        receivers.listen_to_records(False)
        self.unregister_signals_oaiset()

    def register_signals_oaiset(self) -> None:
        """Attach the listeners of sets."""
        self.follows_sets = True
        receivers.listen_to_sets(True)

    def unregister_signals_oaiset(self) -> None:
        """Detach the listeners of sets, in the whole process."""
        receivers.listen_to_sets(False)

    @contextmanager
    def outside_requests(self) -> Iterator[None]:
        """Push an empty request context, as a host's search class may read ``request``."""
        with self.app.test_request_context(self.repository.settings["BASE_URL"] or "/"):
            yield


class InvenioOAIServer:
    """The extension.

    ``db`` is the app's own Flask-SQLAlchemy object, whose models ``expose`` serves. Without it,
    the records are those of Invenio-DB and Invenio-Records. ``cache`` is any object with ``get``
    and ``set``, to hold the list of sets. Either may be given here or to ``init_app``.
    """

    def __init__(self, app: Flask | None = None, **kwargs: Any) -> None:
        self._cache, self._db = kwargs.get("cache"), kwargs.get("db")
        self._registry = Registry()
        if app is not None:
            self.init_app(app, **kwargs)

    def init_app(self, app: Flask, **kwargs: Any) -> None:
        """Add the extension to an app. Raises SettingError for a setting that cannot work."""
        db = kwargs.get("db", self._db)
        db = None if db is invenio_db.db else db
        if db is not None:
            check_database(app, db)
            app.config.setdefault("OAISERVER_PAGE_SIZE", _OWN_DB_PAGE_SIZE)
        self.init_config(app)
        check_settings(app.config)
        state = OAIServerState(app, kwargs.get("cache", self._cache), db)
        state.repository.formats_with(None)  # a broken stylesheet fails at start-up
        state.repository.descriptions()
        privacy_of(app.config)
        if (choice := app.config["OAISERVER_BACKEND"]) is not None:
            _check_backend(choice, has_own_db=db is not None)
        self._registry.add_app(state.app_models)
        if db is not None:
            add_tables(db.metadata, *monitoring_tables.ALL)
        if app.config["OAISERVER_REGISTER_RECORD_SIGNALS"]:
            state.register_signals()
        if app.config["OAISERVER_HARVEST_LOG_DAYS"]:
            state.monitor.start_log()
        app.extensions[EXTENSION] = state

    def expose(
        self,
        model: type[Row],
        *,
        metadata: Callable[[Row], Any] | None = None,
        public: Callable[[Row], object] | None = None,
        sets: Callable[[Row], Any] | None = None,
        identifier: Callable[[Row], object] | None = None,
        related: Mapping[type, Callable[[Any], Any]] | None = None,
        load: Sequence[Any] = (),
        **unknown: Never,
    ) -> None:
        """Serve the rows of a model of the app's own ``db``. Call it before or after ``init_app``.

        :param metadata: Required. Gives a row's Dublin Core or DCMI values by name, or a
            ``Resource``.
        :param public: Says whether a row is served. By default every row is.
        :param sets: Gives the names of a row's sets, which are made as they appear.
        :param identifier: Gives what follows ``OAISERVER_ID_PREFIX``. By default that is the
            primary key.
        :param related: For each other model that these functions read, a function from one of its
            rows to the exposed rows that show it.
        :param load: SQLAlchemy's loader options, such as ``joinedload``, for reading many rows.
        :raises SettingError: For arguments that cannot work. The message says what to write.
        """
        refuse_unknown(unknown)
        related = {} if related is None else related
        exposure = Exposure(model, cast(Any, metadata), public, sets, identifier, related, load)
        self._registry.add_exposure(exposure)
        receivers.listen_to_model(exposure)

    def init_config(self, app: Flask) -> None:
        """Give each setting that the app lacks its default."""
        config = app.config
        for name in config:
            if (
                name.startswith(PREFIX)
                and name not in DEFAULTS
                and STANDALONE not in app.extensions
            ):
                warnings.warn(unknown_setting(name), stacklevel=2)  # it may be the host's own
        for name, default in DEFAULTS.items():
            config.setdefault(name, deepcopy(default))
        derived = {
            "REPOSITORY_NAME": config.get("THEME_SITENAME", "Invenio-OAIServer"),
            "BASE_TEMPLATE": config.get("BASE_TEMPLATE"),
            "SET_DEPARTURES": config["OAISERVER_UNION_CATALOGUE"],
        }
        for name, value in derived.items():
            if config[PREFIX + name] is None:
                config[PREFIX + name] = value
        if config["OAISERVER_ID_PREFIX"] is None:
            config["OAISERVER_ID_PREFIX"] = prefix = f"oai:{socket.gethostname()}:"
            warnings.warn(
                f"OAISERVER_ID_PREFIX is not set, so identifiers start with {prefix!r}"
                " and will change with the host name.",
                stacklevel=2,
            )


def current_backend() -> Backend:
    """The back end of the current app."""
    state: OAIServerState = current_app.extensions[EXTENSION]
    return state.backend


def _addon(settings: Settings) -> Addon:
    if not settings["UNION_CATALOGUE"]:
        return Addon()
    addon: Addon = import_string("invenio_oaiserver.union:UnionCatalogue")(settings)
    return addon


def _check_backend(choice: Any, has_own_db: bool) -> None:
    if not has_own_db:
        _backend_class(choice)
    elif choice == "search" or not issubclass(_backend_class(choice), DatabaseBackend):
        raise SettingError(
            f"OAISERVER_BACKEND is {choice!r}, but only the database back end serves the models of"
            " an app's own db; remove the setting"
        )


def _backend_class(choice: Any) -> type[Backend]:
    try:
        found = import_string(_BACKENDS.get(choice, choice)) if isinstance(choice, str) else choice
    except (ImportError, ValueError) as error:
        cause = getattr(error, "exception", error)
        if choice == "search":
            raise SettingError(
                "The search back end needs one of the extras opensearch2, opensearch1 or"
                f" elasticsearch7: {cause}"
            ) from error
        found = None
    if not (isinstance(found, type) and issubclass(found, Backend)):
        raise SettingError(
            f"OAISERVER_BACKEND is {choice!r}; it must be 'database', 'search',"
            " or the import string of a subclass of Backend"
        )
    return found
