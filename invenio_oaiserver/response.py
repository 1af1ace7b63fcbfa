"""Responses and their parts as lxml trees, for a host app's own code."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from lxml import etree

from .backends.item_store import BackendItemStore
from .backends.separate_writes import in_hosts_transaction
from .core.datestamps import DATETIME_FORMATS, to_stamp
from .core.items import Item
from .core.namespaces import NS_DC, NS_OAIDC, NS_OAIPMH, NS_XSI
from .core.xmltext import parse
from .errors import ProtocolError
from .ext import current_backend
from .ledger.lock import response_date
from .protocol import response_xml
from .protocol.answers import Answer, echo
from .protocol.handlers import handle
from .protocol.response_xml import NS_OAIPMH_XSD
from .proxies import current_oaiserver
from .resumption_token import spell

__all__ = (
    "DATETIME_FORMATS", "NSMAP", "NSMAP_DESCRIPTION", "NS_DC", "NS_OAIDC", "NS_OAIPMH",
    "NS_OAIPMH_XSD", "NS_XSI", "envelope", "error", "getrecord", "header", "identify",
    "listidentifiers", "listmetadataformats", "listrecords", "listsets", "resumption_token", "verb",
)  # fmt: skip

NSMAP = {None: NS_OAIPMH}
NSMAP_DESCRIPTION = {"oai_dc": NS_OAIDC, "dc": NS_DC, "xsi": NS_XSI}


def envelope(**kwargs: Any) -> tuple[etree._ElementTree, etree._Element]:
    """A response with only its date and its request, and its root."""
    tree = _tree(Answer(response_date(), _echo(kwargs)))
    return tree, tree.getroot()


def verb(**kwargs: Any) -> tuple[etree._ElementTree, etree._Element]:
    """A response with an empty element for its verb, and that element."""
    tree, root = envelope(**kwargs)
    return tree, etree.SubElement(root, f"{{{NS_OAIPMH}}}{kwargs['verb']}")


def error(errors: Iterable[tuple[str, str]]) -> etree._ElementTree:
    """A response with errors, each a code and a message."""
    return _tree(Answer(response_date(), errors=list(errors)))


def header(
    parent: etree._Element,
    identifier: str,
    datestamp: datetime | str,
    sets: Iterable[str] | None = None,
    deleted: bool = False,
) -> etree._Element:
    """Append a header, and give it."""
    item = Item(identifier, to_stamp(datestamp), " ".join(sets or ()), deleted, b"")
    _append(
        parent, *response_xml.headers([item], current_oaiserver.repository.settings.day_granularity)
    )
    return parent[-1]


def resumption_token(parent: etree._Element, pagination: Any, **kwargs: Any) -> None:
    """Append the token that follows a page: an empty one on the last, none on the only one."""
    _append(parent, response_xml.token_element(pagination, kwargs))


def _responder(name: str) -> Any:
    def respond(**kwargs: Any) -> etree._ElementTree:
        date, arguments = response_date(), {**kwargs, "verb": name}
        try:
            with in_hosts_transaction():
                content = handle(BackendItemStore(current_backend()), arguments)
        except ProtocolError as refusal:
            return _tree(Answer(date, _echo(arguments), errors=refusal.errors))
        return _tree(Answer(date, _echo(arguments), arguments, content))

    respond.__name__ = respond.__qualname__ = name.lower()
    respond.__doc__ = f"The response to ``{name}``, given its validated arguments."
    return respond


getrecord = _responder("GetRecord")
identify = _responder("Identify")
listidentifiers = _responder("ListIdentifiers")
listmetadataformats = _responder("ListMetadataFormats")
listrecords = _responder("ListRecords")
listsets = _responder("ListSets")


def _echo(arguments: dict[str, Any]) -> dict[str, str]:
    if arguments.get("resumptionToken"):
        arguments = {name: arguments.get(name) for name in ("verb", "resumptionToken")}
    return echo(spell(arguments))


def _tree(answer: Answer) -> etree._ElementTree:
    return parse(response_xml.to_xml(answer, current_oaiserver.repository.settings)).getroottree()


def _append(parent: etree._Element, xml: str) -> None:
    parent.extend(parse(f'<parent xmlns="{NS_OAIPMH}">{xml}</parent>'.encode()))
