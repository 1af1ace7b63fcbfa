"""Reading the settings, and checking them at start-up."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from .. import config
from ..errors import SettingError
from .datestamps import DAYS, SECONDS
from .setting_values import imported, listed
from .supported_databases import check_kind
from .syntax import is_uri

PREFIX = "OAISERVER_"
DEFAULTS = {name: value for name, value in vars(config).items() if name.startswith(PREFIX)}


class Settings:
    """An app's settings, by their names without the prefix. Each is read at its use."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.values = values

    def __getitem__(self, name: str) -> Any:
        return self.values[PREFIX + name]

    def text(self, name: str) -> str:
        """A string setting, which may be a lazy proxy or, by a stray comma, a one-element tuple."""
        return str(_unwrapped(self[name]))

    def imported(self, name: str) -> Any:
        """A class or function, given as itself or as an import string."""
        return imported(self[name], PREFIX + name)

    def is_default(self, name: str) -> bool:
        """Whether a class or function is the one that this package supplies."""
        default = DEFAULTS[PREFIX + name]
        return bool(self[name] == default or self.imported(name) is imported(default, name))

    @property
    def day_granularity(self) -> bool:
        """Whether datestamps are days."""
        return bool(self["GRANULARITY"] == DAYS)

    @property
    def shows_deletions(self) -> bool:
        """Whether harvesters get deleted headers."""
        return bool(self["DELETED_RECORD"] != "no")

    @property
    def shows_departures(self) -> bool:
        """Whether a harvest of a set gets a deleted header for an item that left it."""
        return self.shows_deletions and bool(self["SET_DEPARTURES"])

    @property
    def admin_emails(self) -> list[str]:
        """The addresses, also where one is given without a list."""
        return listed(self["ADMIN_EMAILS"])


def _unwrapped(value: Any) -> Any:
    return value[0] if type(value) is tuple and len(value) == 1 else value


@dataclass(frozen=True, slots=True)
class _Rule:
    form: str
    holds: Callable[[Any], object]


def _one_of(*choices: str) -> _Rule:
    return _Rule(" or ".join(map(repr, choices)), lambda value: value in choices)


def _optional(rule: _Rule) -> _Rule:
    return _Rule(rule.form, lambda value: value is None or rule.holds(value))


def _is_email(value: Any) -> bool:
    return isinstance(value, str) and re.fullmatch(r"\S+@\S+\.\S+", value) is not None


_COUNT = _Rule("a whole number above 0", lambda value: type(value) is int and value > 0)
_SWITCH = _Rule("true or false", lambda value: value in (True, False))
_LIST = _Rule("a list", lambda value: isinstance(value, list | tuple))
_TEXT = _Rule("a string", lambda value: isinstance(_unwrapped(value), str))
_CODE = _Rule(
    "an import string such as 'package.module:name', or the object itself",
    lambda value: isinstance(value, str) or callable(value),
)
_RULES = {
    "ADMIN_EMAILS": _Rule(
        "a list of addresses such as ['info@example.org']",
        lambda value: value and all(map(_is_email, listed(value))),
    ),
    "BASE_URL": _optional(
        _Rule(
            "an address such as 'https://example.org/oai2d', with no query",
            lambda value: re.fullmatch(r"https?://[^\s?#]+", str(value)) and is_uri(str(value)),
        )
    ),
    "ID_PREFIX": _optional(
        _Rule(
            "the start of a URI, such as 'oai:example.org:'",
            lambda value: _TEXT.holds(value) and is_uri(_unwrapped(value) + "1"),
        )
    ),
    "GRANULARITY": _one_of(SECONDS, DAYS),
    "DELETED_RECORD": _one_of("persistent", "transient", "no"),
    "DELETION_LIMIT": _optional(
        _Rule(
            "a share from 0 to 1, such as 0.25",
            lambda value: type(value) in (int, float) and 0 <= value <= 1,
        )
    ),
    "HARVEST_LOG_DAYS": _Rule(
        "a whole number of days, or 0 for no log", lambda value: type(value) is int and value >= 0
    ),
    "HISTORY_DAYS": _Rule(
        "a number of days such as 30, or 0 to keep no earlier states",
        lambda value: type(value) in (int, float) and 0 <= value < float("inf"),
    ),
    "PROTOCOL_VERSION": _one_of("2.0"),
    "SET_DEPARTURES": _optional(_SWITCH),
    "UPLOAD_FOLDER": _optional(_TEXT),
    "XSL_URL": _optional(_TEXT),
    **dict.fromkeys(
        ("PAGE_SIZE", "RESUMPTION_TOKEN_EXPIRE_TIME", "CELERY_TASK_CHUNK_SIZE", "UPLOAD_LIMIT_MB"),
        _COUNT,
    ),
    **dict.fromkeys(
        ("DESCRIPTIONS", "COMPRESSIONS", "QUERY_PARSER_FIELDS", "UNHARVESTED_FIELDS"), _LIST
    ),
    **dict.fromkeys(("CACHE_KEY", "LAST_UPDATE_KEY", "CREATED_KEY"), _TEXT),
    **{
        name.removeprefix(PREFIX): _SWITCH if isinstance(default, bool) else _CODE
        for name, default in DEFAULTS.items()
        if isinstance(default, bool) or name.endswith(("_CLS", "_FETCHER"))
    },
}


def check_settings(values: Mapping[str, Any]) -> None:
    """Raise SettingError, with the right form, for every value that cannot work."""
    check_kind(values.get("SQLALCHEMY_DATABASE_URI"))
    problems = [
        f"{PREFIX}{name} is {values[PREFIX + name]!r}; it must be {rule.form}"
        for name, rule in _RULES.items()
        if not rule.holds(values[PREFIX + name])
    ]
    if problems:
        raise SettingError("\n".join(problems))


def unknown_setting(name: str, *others: str) -> str:
    """A message for a name that is no setting, with the nearest one that is."""
    known = {other.removeprefix(PREFIX): other for other in (*DEFAULTS, *others)}
    near = get_close_matches(name.upper().removeprefix(PREFIX), known, n=1, cutoff=0.7)
    return f"{name} is not a setting" + (f"; did you mean {known[near[0]]}?" if near else "")
