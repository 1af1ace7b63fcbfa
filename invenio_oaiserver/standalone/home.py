"""The folder that holds a standalone server's state, and the settings that come from it."""

import json
import logging
import os
import re
import secrets
import socket
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

from ..core.settings import DEFAULTS, PREFIX, check_settings, unknown_setting
from ..errors import SettingError
from ..formats.builtin import DEFAULT_FORMATS

logger = logging.getLogger(__name__)

SETTINGS_FILE = "oaiserver.toml"
KEY_FILE = "secret-key"
USED_FILE = "used-databases"

OWN_SETTINGS = (
    "OAISERVER_ADMIN_PASSWORD",
    "OAISERVER_METRICS_TOKEN",
    "OAISERVER_RATE_LIMIT",
    "SQLALCHEMY_DATABASE_URI",
    "CELERY_BROKER_URL",
    "SEARCH_HOSTS",
    "SEARCH_INDEX_PREFIX",
    "SEARCH_CLIENT_CONFIG",
)
"""What the file and the environment may set, beside the extension's settings."""

_TEXT_SUFFIXES = ("PASSWORD", "TOKEN", "NAME", "PREFIX", "VERSION", "INDEX")  # text, even if digits

_TEMPLATE = """\
# Settings of this OAI-PMH server; restart it after a change. An environment variable of the same
# name overrides a setting here. The configuration page of the manual lists them all.

# The start of every identifier, such as "oai:example.org:", with the last colon. Harvesters know
# records by it, so settle it before the first import.
OAISERVER_ID_PREFIX = {prefix}

# What harvesters are told about the repository, and whom they write to.
# OAISERVER_REPOSITORY_NAME = "Example Library"
# OAISERVER_ADMIN_EMAILS = ["catalogue@example.org"]

# The public address of the endpoint, if the server stands behind a proxy.
# OAISERVER_BASE_URL = "https://example.org/oai2d"

# The password of the pages at /admin/. They are closed until it is set.
# OAISERVER_ADMIN_PASSWORD = ""

# Formats beside oai_dc and marc21. For aggregators there are "oai_openaire", "oai_qdc" and "edm".
# OAISERVER_EXTRA_FORMATS = ["mods", "datacite", "oai_datacite"]

# Records in each response.
# OAISERVER_PAGE_SIZE = 500
"""


def find_home(given: str | os.PathLike[str] | None) -> Path:
    """The folder that was given, else ``OAISERVER_HOME``, else ``./oaiserver-data``."""
    return Path(given or os.environ.get("OAISERVER_HOME") or "oaiserver-data").absolute()


def read_settings(home: Path) -> dict[str, Any]:
    """The defaults, then the file, then the environment. The folder is set up on first use."""
    if "?" in str(home):
        raise SettingError(f"{home}: a database address cannot hold a '?'; choose another folder")
    overrides = _from_environment(os.environ)
    check_settings({**DEFAULTS, **overrides})  # before a wrong prefix is written down
    host = re.sub(r"[^a-z0-9.-]+", "-", socket.gethostname().lower()).strip("-.") or "localhost"
    prefix = json.dumps(overrides.get("OAISERVER_ID_PREFIX") or f"oai:{host}:", ensure_ascii=False)
    try:
        home.mkdir(0o700, parents=True, exist_ok=True)
        if not (home / KEY_FILE).exists():  # a key with no such list is from 6.1.0
            (home / USED_FILE).touch(0o600)
        key = _read_or_write(home / KEY_FILE, secrets.token_urlsafe(32))
        text = _read_or_write(home / SETTINGS_FILE, _TEMPLATE.format(prefix=prefix))
    except OSError as error:
        raise SettingError(f"{error.filename or home}: {error.strerror}") from error
    settings = {
        "SECRET_KEY": key.strip(),
        "SQLALCHEMY_DATABASE_URI": f"sqlite:///{home / 'oaiserver.sqlite'}",
        "OAISERVER_BACKEND": "database",
        "OAISERVER_PAGE_SIZE": 500,
        "OAISERVER_HARVEST_LOG_DAYS": 90,
        "OAISERVER_ADMIN_CHANGES_RECORDS": True,
        "OAISERVER_COMPRESSIONS": ["gzip", "deflate"],
        **_from_file(home / SETTINGS_FILE, text),
        **overrides,
    }
    if isinstance(added := settings.get("OAISERVER_METADATA_FORMATS"), Mapping):
        own = {prefix: _with_path_in(home, entry) for prefix, entry in added.items()}
        settings["OAISERVER_METADATA_FORMATS"] = {**DEFAULT_FORMATS, **own}
    if isinstance(hosts := settings.get("SEARCH_HOSTS"), str):
        settings["SEARCH_HOSTS"] = hosts.split(",")
    return settings


def _read_or_write(path: Path, text: str) -> str:
    """Read a file, first creating it with ``text``. Processes that race all read the same."""
    if not path.exists():
        with NamedTemporaryFile("w", encoding="utf-8", dir=path.parent) as draft:
            draft.write(text)
            draft.flush()
            os.fsync(draft.fileno())
            with suppress(FileExistsError):
                os.link(draft.name, path)
    try:
        return path.read_text("utf-8-sig")
    except UnicodeError as error:
        raise SettingError(f"{path} is not UTF-8; save it in that encoding") from error


def _from_file(path: Path, text: str) -> dict[str, Any]:
    try:
        settings = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise SettingError(
            f"{path} is not valid TOML: {error}. Put text in straight quotes."
        ) from error
    if unknown := sorted(settings.keys() - {*DEFAULTS, *OWN_SETTINGS}):
        problems = [f"{path}: {unknown_setting(name, *OWN_SETTINGS)}" for name in unknown]
        raise SettingError("\n".join(problems))
    return settings


def _from_environment(environment: Mapping[str, str]) -> dict[str, Any]:
    settings = {}
    for name, text in environment.items():
        if name in DEFAULTS or name in OWN_SETTINGS:
            if text:
                settings[name] = (
                    text if name.endswith(_TEXT_SUFFIXES) and text[0] != '"' else _parsed(text)
                )
        elif name.startswith(PREFIX) and not name.startswith(("OAISERVER_HOME", "OAISERVER_TEST_")):
            logger.warning(unknown_setting(name, *OWN_SETTINGS))  # others may use the prefix too
    return settings


def _parsed(text: str) -> Any:
    try:
        return json.loads(text.lower() if text in ("True", "False") else text)
    except ValueError:
        return text


def _with_path_in(home: Path, entry: Any) -> Any:
    has_path = isinstance(entry, Mapping) and isinstance(entry.get("xslt"), str)
    return {**entry, "xslt": str(home / entry["xslt"])} if has_path else entry
