"""The documented helpers. Each is defined in the package that it belongs to."""

from .core.datestamps import datetime_to_datestamp
from .core.xmltext import sanitize_unicode
from .fetchers import getrecord_fetcher, record_sets_fetcher
from .formats.descriptions import (
    eprints_description,
    friends_description,
    oai_identifier_description,
)
from .formats.serializer_lookup import about_serializer, serializer
from .formats.serializers import dumps_etree

__all__ = (
    "about_serializer",
    "datetime_to_datestamp",
    "dumps_etree",
    "eprints_description",
    "friends_description",
    "getrecord_fetcher",
    "oai_identifier_description",
    "record_sets_fetcher",
    "sanitize_unicode",
    "serializer",
)
