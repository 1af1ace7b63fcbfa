"""What one app's repository is made of: its settings, its formats and its sets."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from hashlib import sha1
from typing import Any

from ..core.database import db
from ..core.items import Document, SetInfo
from ..core.settings import PREFIX, Settings
from ..errors import SettingError
from ..formats.about import provenance
from ..formats.base import Format
from ..formats.containers import container
from ..formats.fingerprints import fingerprint
from ..formats.record_defaults import site_of
from ..formats.registry import common_about, harvested_format, load_formats
from ..ledger.state import FROM_FILES, State, read_state
from ..privacy import PUBLIC_VIEW_SETTINGS, privacy_of
from ..sets.catalog import Catalog, from_cache, hierarchy, read_sets
from .addon import Addon
from .serializer_inputs import SETTINGS, code_and_settings

CHANGED_SETS = "oaiserver.sets"
"""The key, in a session's ``info``, of the sets that its transaction has changed."""

_FORMAT_SETTINGS = (
    *("METADATA_FORMATS", "EXTRA_FORMATS", "ABOUT", "RIGHTS", "BASE_URL", "ID_PREFIX"),
    "RECORD_DEFAULTS",
    *(name.removeprefix(PREFIX) for name in PUBLIC_VIEW_SETTINGS),
)


class Repository:
    """Builds the formats and the catalog of sets, and caches each until its inputs change."""

    def __init__(self, settings: Settings, addon: Addon, cache: Any, standalone: bool) -> None:
        self.settings = settings
        self.addon = addon
        self.cache = cache
        self.standalone = standalone  # no host app writes the records or their index
        self._catalog = Catalog(None, ())
        self._formats: tuple[str, Mapping[str, Format]] = ("", {})
        self._completed: tuple[list[Any], Mapping[str, Format]] = ([], {})

    @property
    def record_model(self) -> Any:
        """The model class of the records."""
        return self.settings.imported("RECORD_CLS").model_cls

    def public(self, document: Document | None) -> Document | None:
        """A stored record without its private fields; None if it is marked as hidden.

        Formats, patterns, pages and the standalone server's index get only this view of a record.
        """
        return None if document is None else privacy_of(self.settings.values).public(document)

    def privacy_digest(self) -> str:
        """A digest of the rules behind ``public``: the settings, and this release."""
        return fingerprint([self.settings.values.get(name) for name in PUBLIC_VIEW_SETTINGS])

    def formats(self) -> Mapping[str, Format]:
        """Every format, by prefix."""
        return self.formats_at(read_state())

    def formats_at(self, state: State) -> Mapping[str, Format]:
        """Like ``formats``, for a caller that has just read the ledger's state."""
        formats, config = self.formats_with(state.harvested), self.settings.values
        revision = state.notes.vocabulary_revision
        key = [formats, revision, *map(config.get, SETTINGS)]
        known_key, completed = self._completed
        if key != known_key:
            completed = _with_serializer_inputs(formats, revision, config)
            self._completed = key, completed
        return completed

    def formats_with(self, harvested: Mapping[str, list[str]] | None) -> Mapping[str, Format]:
        """The formats of the settings, and those in which imported responses came.

        It needs no database, so the fingerprint of a format that is stored later is incomplete.
        """
        key = repr([harvested, *(self.settings[name] for name in _FORMAT_SETTINGS)])
        known_key, formats = self._formats
        if key != known_key:
            formats = _with_addon(load_formats(self.settings.values), self.addon)
            if harvested:
                formats = _with_harvested(formats, harvested, self.settings.values)
            self._formats = key, formats
        return formats

    def descriptions(self) -> list[bytes]:
        """The containers for Identify."""
        try:
            return [container(each) for each in self.settings["DESCRIPTIONS"]]
        except (ValueError, TypeError, SyntaxError) as error:
            raise SettingError(
                f"OAISERVER_DESCRIPTIONS must hold XML containers: {error}"
            ) from error

    def catalog(self) -> Catalog:
        """The sets, as this transaction sees them."""
        # The generation is read before the sets, so a race causes only one needless reload.
        generation = None if CHANGED_SETS in db.session.info else read_state().generation
        catalog = self._catalog
        if not generation:
            sets = read_sets()
            if catalog.generation or catalog.sets != sets:
                self._catalog = catalog = Catalog(None, sets)
        elif catalog.generation != generation:
            cached = from_cache(self.cached_sets, generation)
            self._catalog = catalog = Catalog(generation, cached or read_sets())
            if cached is None:
                self.cached_sets = catalog.to_cache()
        return catalog

    def listed_sets(self) -> list[SetInfo]:
        """What ``ListSets`` shows."""
        return hierarchy([*self.addon.sets(), *self.catalog().legal.values()])

    @property
    def cached_sets(self) -> Any:
        """The list of sets in the app's cache, if it has one."""
        return None if self.cache is None else self.cache.get(self.settings["CACHE_KEY"])

    @cached_sets.setter
    def cached_sets(self, sets: Any) -> None:
        if self.cache is not None:
            self.cache.set(self.settings["CACHE_KEY"], sets)


def fingerprints(formats: Mapping[str, Format]) -> dict[str, str]:
    """The fingerprint of each format that is rendered and stored whenever a record changes."""
    return {
        prefix: each.fingerprint
        for prefix, each in formats.items()
        if each.fingerprint is not None and each.stored_as is None and not each.stored_later
    }


def stored_later(formats: Mapping[str, Format]) -> dict[str, Format]:
    """The formats whose renditions are made in the background."""
    return {p: each for p, each in formats.items() if each.stored_later and each.stored_as is None}


def joint_fingerprint(formats: Mapping[str, Format]) -> str:
    """One digest of all ``fingerprints``."""
    text = repr(sorted(fingerprints(formats).items()))
    return sha1(text.encode(), usedforsecurity=False).hexdigest()


def _with_addon(configured: Mapping[str, Format], addon: Addon) -> dict[str, Format]:
    """An addon's formats that build on one that is stored later are not stored at all."""
    bases = {
        prefix: replace(each, fingerprint=None) if each.stored_later else each
        for prefix, each in configured.items()
    }
    return {
        prefix: configured[prefix] if each is bases.get(prefix) else each
        for prefix, each in addon.formats(bases).items()
    }


def _with_serializer_inputs(
    formats: Mapping[str, Format], vocabulary_revision: int, config: Mapping[str, Any]
) -> dict[str, Format]:
    """Complete the fingerprints of formats that are stored later.

    Prefixes with the same entry, such as InvenioRDM's marc21 and marcxml, share their renditions.
    """
    completed, first_with = dict(formats), dict[str, str]()
    for prefix, each in sorted(stored_later(formats).items()):
        inputs = code_and_settings(each.background_serializer, config)
        mark = fingerprint(each.fingerprint, inputs, vocabulary_revision)
        first = first_with.setdefault(mark, prefix)
        completed[prefix] = replace(
            each, fingerprint=mark, stored_as=None if first == prefix else first
        )
    return completed


def _with_harvested(
    formats: Mapping[str, Format], harvested: Mapping[str, list[str]], config: Mapping[str, Any]
) -> dict[str, Format]:
    about = common_about(config)
    added = {
        prefix: replace(harvested_format(prefix, schema, namespace, config), about=about)
        for prefix, (schema, namespace, *_) in harvested.items()
        if prefix not in formats
    }
    if all(entry[2:] == [FROM_FILES] for entry in harvested.values()):
        return {**formats, **added}  # an about container would make each page read its records
    origin = partial(provenance, site=site_of(config))
    return {
        prefix: replace(each, about=(*each.about, partial(origin, namespace=each.namespace)))
        for prefix, each in {**formats, **added}.items()
    }
