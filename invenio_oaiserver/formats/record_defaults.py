"""``OAISERVER_RECORD_DEFAULTS``: checking it, and handing it to the formats with each record."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ..core.items import ExposedRecord
from ..crosswalks.additions import Defaults
from ..crosswalks.addresses import web_address
from ..crosswalks.elements import tidy
from ..crosswalks.resource import Access
from ..crosswalks.vocabularies.access import access_of
from ..crosswalks.vocabularies.rights import STATEMENTS, standard_uri
from ..errors import SettingError
from .last_record_cache import LastRecordCache

SITE_SETTINGS = ("OAISERVER_RECORD_DEFAULTS", "SITE_UI_URL", "OAISERVER_ID_PREFIX")
"""The settings that complete a record. The second is Invenio's, and gives InvenioRDM's links."""

_KEYS = ("accessRights", "rights", "dataProvider", "provider", "link")


@dataclass(frozen=True, slots=True)
class Site:
    """What the settings add to every record."""

    defaults: Defaults | None = None
    url: str = ""
    id_prefix: str = ""  # only if there is a default link, whose {id} is what follows it


@dataclass(frozen=True, slots=True)
class RecordAtSite(ExposedRecord):
    """A record on its way into the formats of a site that adds something to it."""

    site: Site = Site()


def site_of(config: Mapping[str, Any]) -> Site | None:
    """What some settings add to records; None if nothing. Raises SettingError for a wrong value."""
    given, url, id_prefix = (config.get(name) for name in SITE_SETTINGS)
    try:
        defaults = None if given in (None, {}) else _checked(given)
    except SettingError as error:
        raise SettingError(f"OAISERVER_RECORD_DEFAULTS: {error}") from error
    site = Site(
        defaults, str(url or ""), str(id_prefix or "") if defaults and defaults.link else ""
    )
    return None if site == Site() else site


@lru_cache(maxsize=16)
def at_site(site: Site | None) -> Callable[[ExposedRecord], ExposedRecord]:
    """The function that ties a record to a site. All formats get one object, and so share work."""
    if site is None:
        return lambda record: record
    return LastRecordCache(
        lambda each: RecordAtSite(each.identifier, each.record_id, each.document, each.linked, site)
    )


def _checked(given: object) -> Defaults:
    if not isinstance(given, Mapping):
        raise SettingError(f"give a table with some of the keys {', '.join(_KEYS)}")
    for key, value in given.items():
        if key not in _KEYS:
            raise SettingError(f"{key!r} is not known; the keys are {', '.join(_KEYS)}")
        if not isinstance(value, str) or not tidy(value):
            raise SettingError(f"{key} is {value!r}; give some text, or leave the key out")
    access, rights, holder, provider, link = (tidy(given.get(key, "")) for key in _KEYS)
    if access and access_of(access) is None:
        levels = ", ".join(repr(level.value) for level in Access)
        raise SettingError(f"accessRights is {access!r}; give one of {levels}")
    return Defaults(
        access_of(access), rights and _rights(rights), holder, provider, link and _link(link)
    )


def _rights(uri: str) -> str:
    """Any address will do, but a slip in one of the two vocabularies would cost every record."""
    standard = standard_uri(uri)
    is_slip = not standard and ("creativecommons.org" in uri or "rightsstatements.org" in uri)
    if is_slip or web_address(uri) != uri:
        raise SettingError(
            f"rights is {uri!r}; give the address of a licence, such as"
            " 'http://creativecommons.org/licenses/by/4.0/', or"
            f" 'http://rightsstatements.org/vocab/X/1.0/' with X one of {', '.join(STATEMENTS)}"
        )
    return uri


def _link(template: str) -> str:
    example = template.replace("{id}", "1")
    if example == template or "{" in example or "}" in example or web_address(example) != example:
        raise SettingError(
            f"link is {template!r}; give a web address with {{id}} and no other braces in it,"
            " such as 'https://example.org/r/{id}'"
        )
    return template
