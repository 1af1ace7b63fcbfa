"""The ``<about>`` containers of records: provenance, rights, and a host's own."""

import logging
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from functools import partial
from typing import Any
from urllib.parse import quote

from lxml import etree
from lxml.builder import ElementMaker

from ..core.items import ExposedRecord
from ..core.namespaces import NS_PROVENANCE, NS_RIGHTS
from ..core.syntax import is_uri
from ..crosswalks.elements import find, first_text, value_of
from ..errors import SettingError, UnavailableError
from .base import About
from .containers import container, read
from .harvested import is_unaltered
from .record_defaults import Site, at_site
from .serializers import host_function

logger = logging.getLogger(__name__)

_DATESTAMP = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?)?", re.ASCII)


def provenance(
    records: Sequence[ExposedRecord], namespace: str, site: Site | None = None
) -> list[list[bytes]]:
    """Say where each harvested item came from, when it is served in this namespace's format."""
    return _for_each(partial(_provenance, namespace), [*map(at_site(site), records)])


def _provenance(namespace: str, record: ExposedRecord) -> list[bytes]:
    origin = record.document.get("_harvested")
    if not origin or not (origin["base_url"] or origin["harvest_date"]):
        return []  # a record element with no response around it does not say where it is from
    make = ElementMaker(namespace=NS_PROVENANCE, nsmap={None: NS_PROVENANCE})
    description = make.originDescription(
        make.baseURL(_uri(origin["base_url"])),
        make.identifier(_uri(origin["identifier"])),
        make.datestamp(_datestamp(origin["datestamp"])),
        make.metadataNamespace(_uri(origin["namespace"])),
        harvestDate=_datestamp(origin["harvest_date"]),
        altered="false" if is_unaltered(record, namespace) else "true",
    )
    if earlier := origin.get("origin"):
        description.extend(_earlier(read(earlier), make))
    return [container(make.provenance(description))]


def _earlier(given: etree._Element, make: ElementMaker) -> list[etree._Element]:
    """Write the origin's own provenance afresh, as it may be invalid; nothing if it lacks dates."""
    try:
        description = make.originDescription(
            make.baseURL(_uri(first_text(given, "baseURL"))),
            make.identifier(_uri(first_text(given, "identifier"))),
            make.datestamp(_datestamp(first_text(given, "datestamp"))),
            make.metadataNamespace(_uri(first_text(given, "metadataNamespace"))),
            harvestDate=_datestamp(value_of(given, "harvestDate")),
            altered="false" if value_of(given, "altered") in ("false", "0") else "true",
        )
    except ValueError:
        return []
    for inner in find(given, "originDescription")[:1]:
        description.extend(_earlier(inner, make))
    return [description]


def _datestamp(text: str) -> str:
    """Keep as much of another repository's date as the schema allows."""
    if (match := _DATESTAMP.match(text)) is None:
        raise ValueError(f"the harvested record's date {text!r} is not a date")
    datetime.fromisoformat(match[0])  # raises for a day that does not exist
    return match[0]


def _uri(text: str) -> str:
    return text if is_uri(text) else quote(text, safe="", errors="ignore")


def rights(url: object) -> About:
    """Point every record to one statement of the rights in its metadata."""
    if not isinstance(url, str) or not (is_uri(url) and re.fullmatch(r"\w+:\S+", url)):
        raise SettingError(
            f"{url!r} is not a URL; give the address of a licence, "
            "such as 'https://creativecommons.org/publicdomain/zero/1.0/'"
        )
    make = ElementMaker(namespace=NS_RIGHTS, nsmap={None: NS_RIGHTS})
    containers = (container(make.rights(make.rightsReference(ref=url))),)
    return lambda records: [containers] * len(records)


def host_about(spec: object) -> About:
    """Wrap a host's function that gives an element, several or ``None`` for a record."""
    return partial(_for_each, host_function(spec, _containers))


def _containers(result: Any) -> list[bytes]:
    several = isinstance(result, Iterable) and not isinstance(result, etree._Element | str | bytes)
    return [container(one) for one in (result if several else [result]) if one is not None]


def _for_each(
    containers: Callable[[ExposedRecord], list[bytes]], records: Sequence[ExposedRecord]
) -> list[list[bytes]]:
    """Let one record's failure cost only its own container, not the page."""
    page = []
    for record in records:
        try:
            page.append(containers(record))
        except UnavailableError:
            raise
        except Exception:
            logger.exception("%r is served without an about container", record.identifier)
            page.append([])
    return page
