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
from ..formats.registry import common_about, harvested_format, load_formats
from ..ledger.state import read_state
from ..privacy import PUBLIC_VIEW_SETTINGS, privacy_of
from ..sets.catalog import Catalog, from_cache, hierarchy, read_sets
from .addon import Addon

CHANGED_SETS = "oaiserver.sets"
"""The key, in a session's ``info``, of the sets that its transaction has changed."""

_FORMAT_SETTINGS = (
    *("METADATA_FORMATS", "EXTRA_FORMATS", "ABOUT", "RIGHTS", "BASE_URL", "ID_PREFIX"),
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

    @property
    def record_model(self) -> Any:
        """The model class of the records."""
        return self.settings.imported("RECORD_CLS").model_cls

    def public(self, document: Document | None) -> Document | None:
        """A stored record without its private fields; None if it is marked as hidden.

        Formats, patterns, pages and the standalone server's index get only this view of a record.
        """
        return None if document is None else privacy_of(self.settings.values).public(document)

    def formats(self) -> Mapping[str, Format]:
        """Every format, by prefix."""
        return self.formats_with(read_state().harvested)

    def formats_with(self, harvested: Mapping[str, list[str]] | None) -> Mapping[str, Format]:
        """The formats of the settings, and those in which imported responses came."""
        key = repr([harvested, *(self.settings[name] for name in _FORMAT_SETTINGS)])
        known_key, formats = self._formats
        if key != known_key:
            formats = self.addon.formats(load_formats(self.settings.values))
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
    """The fingerprint of each format whose renditions are stored."""
    return {
        prefix: each.fingerprint
        for prefix, each in formats.items()
        if each.fingerprint is not None and each.stored_as is None
    }


def joint_fingerprint(formats: Mapping[str, Format]) -> str:
    """One fingerprint for all the formats whose renditions are stored."""
    text = repr(sorted(fingerprints(formats).items()))
    return sha1(text.encode(), usedforsecurity=False).hexdigest()


def _with_harvested(
    formats: Mapping[str, Format], harvested: Mapping[str, list[str]], config: Mapping[str, Any]
) -> dict[str, Format]:
    about = common_about(config)
    added = {
        prefix: replace(harvested_format(prefix, schema, namespace, config), about=about)
        for prefix, (schema, namespace) in harvested.items()
        if prefix not in formats
    }
    return {
        prefix: replace(each, about=(*each.about, partial(provenance, namespace=each.namespace)))
        for prefix, each in {**formats, **added}.items()
    }
