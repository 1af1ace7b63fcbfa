"""The current app's serializers, as callables that give lxml elements."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ..errors import OAIBadMetadataFormatError
from ..proxies import current_oaiserver
from .serializers import Serializer, resolve, serialize


def serializer(metadata_prefix: str) -> Serializer:
    """A format's serializer, to be called as ``serializer(pid, {"_source": record})``."""
    if configured := _entry(metadata_prefix).get("serializer"):
        return resolve(configured)
    return partial(serialize, current_oaiserver.repository.formats()[metadata_prefix].render)


def about_serializer(metadata_prefix: str) -> Serializer | None:
    """The serializer of a format's ``about`` container, if it has one."""
    configured = _entry(metadata_prefix).get("about_serializer")
    return resolve(configured) if configured else None


def _entry(prefix: str) -> Mapping[str, Any]:
    repository = current_oaiserver.repository
    entries: Mapping[str, Mapping[str, Any]] = repository.settings["METADATA_FORMATS"]
    if prefix not in entries and prefix not in repository.formats():
        raise OAIBadMetadataFormatError(f"there is no format with the prefix {prefix!r}")
    return entries.get(prefix, {})
