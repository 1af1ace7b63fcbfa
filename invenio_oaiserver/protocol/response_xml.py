"""Writing an answer as XML (section 3.2).

It is joined from text and stored bytes, as nothing in a response needs to be parsed again.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any
from urllib.parse import urljoin
from xml.sax.saxutils import quoteattr

from flask import current_app, has_request_context, url_for

from ..core.datestamps import SECOND, write_stamp
from ..core.items import Identity, Item, SetInfo
from ..core.namespaces import NS_OAIPMH, NS_XSI
from ..core.settings import Settings
from ..core.syntax import is_uri
from ..core.xmltext import escape, escape_all, sanitize_unicode
from ..formats.base import Format
from ..formats.descriptions import set_description
from ..resumption_token import cursor_of, next_token
from .answers import Answer
from .pages import Page

NS_OAIPMH_XSD = "http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd"

_ROOT = (
    f'<OAI-PMH xmlns="{NS_OAIPMH}" xmlns:xsi="{NS_XSI}"'
    f' xsi:schemaLocation="{NS_OAIPMH} {NS_OAIPMH_XSD}">'
)


def to_xml(answer: Answer, settings: Settings) -> bytes:
    """A whole response."""
    pieces = [_opening(answer, settings["XSL_URL"]).encode()]
    if answer.content is not None:
        verb = answer.arguments["verb"].encode()
        pieces.append(b"<%b>" % verb)
        pieces += _content(answer, settings.day_granularity)
        pieces.append(b"</%b>" % verb)
    pieces.append(b"</OAI-PMH>")
    return b"".join(pieces)


def base_url() -> str:
    """The address of the endpoint, as harvesters reach it."""
    if configured := current_app.config["OAISERVER_BASE_URL"]:
        return str(configured)
    has_host = has_request_context() or current_app.config["SERVER_NAME"]
    if has_host and is_uri(url := url_for("invenio_oaiserver.response", _external=True)):
        return url
    return "http://localhost/oai2d"  # no request, or a Host header that is no host


def headers(items: Sequence[Item], days: bool) -> list[str]:
    """The items' headers. This runs for every record of a harvest, so it avoids calls."""
    written, stamp, specs, rest = [], None, None, ""
    for item, identifier in zip(items, escape_all([i.identifier for i in items]), strict=True):
        if item.stamp != stamp or item.specs != specs:
            stamp, specs = item.stamp, item.specs
            rest = _rest_of_header(stamp // SECOND, specs, days)
        start = '<header status="deleted"><identifier>' if item.deleted else "<header><identifier>"
        written.append(f"{start}{identifier}{rest}")
    return written


def token_element(pagination: Any, arguments: Mapping[str, Any]) -> str:
    """The token that follows a page: an empty one on the last, none on the only one."""
    token = next_token(pagination, arguments)
    if token is None and pagination.page == 1:
        return ""
    expiry = f' expirationDate="{write_stamp(token.expires)}"' if token else ""
    size = f' completeListSize="{pagination.total:d}"' if pagination.total else ""
    cursor = cursor_of(pagination)
    return f'<resumptionToken{expiry}{size} cursor="{cursor}">{token or ""}</resumptionToken>'


def _opening(answer: Answer, stylesheet: object) -> str:
    parts = ['<?xml version="1.0" encoding="UTF-8"?>\n']
    if stylesheet:
        parts.append(f'<?xml-stylesheet type="text/xsl" href={_quoted(str(stylesheet))}?>')
    parts += (_ROOT, _element("responseDate", write_stamp(answer.date)))
    parts.append(_element("request", base_url(), **answer.echo))
    parts += (_element("error", message, code=code) for code, message in answer.errors)
    return "".join(parts)


def _content(answer: Answer, days: bool) -> list[bytes]:
    content, verb = answer.content, answer.arguments["verb"]
    if isinstance(content, Identity):
        return _identity(content, days)
    if isinstance(content, Item):
        return _records([content], days)
    if not isinstance(content, Page):
        return [_format(each) for each in content or ()]
    entries: list[Any] = content.items
    if verb == "ListRecords":
        pieces = _records(entries, days)
    elif verb == "ListIdentifiers":
        pieces = ["".join(headers(entries, days)).encode()]
    else:
        pieces = [_set(each) for each in entries]
    pieces.append(token_element(content, answer.arguments).encode())
    return pieces


def _identity(identity: Identity, days: bool) -> list[bytes]:
    texts = [
        ("repositoryName", identity.name),
        ("baseURL", base_url()),
        ("protocolVersion", identity.protocol_version),
        *(("adminEmail", address) for address in identity.admin_emails),
        ("earliestDatestamp", write_stamp(identity.earliest, days)),
        ("deletedRecord", identity.deleted_record),
        ("granularity", identity.granularity),
        *(("compression", name) for name in identity.compressions),
    ]
    descriptions = (b"<description>%b</description>" % each for each in identity.descriptions)
    return [*(_element(tag, text).encode() for tag, text in texts), *descriptions]


def _format(each: Format) -> bytes:
    children = (
        _element("metadataPrefix", each.prefix)
        + _element("schema", urljoin(base_url(), each.schema))
        + _element("metadataNamespace", each.namespace)
    )
    return f"<metadataFormat>{children}</metadataFormat>".encode()


def _set(each: SetInfo) -> bytes:
    names = _element("setSpec", each.spec) + _element("setName", each.name or each.spec)
    description = each.description and set_description(each.description)
    wrapped = b"<setDescription>%b</setDescription>" % description if description else b""
    return b"<set>%b%b</set>\n" % (names.encode(), wrapped)


def _records(items: Sequence[Item], days: bool) -> list[bytes]:
    pieces: list[bytes] = []
    for item, header in zip(items, headers(items, days), strict=True):
        if item.metadata:
            end = _end_with_about(item) if item.about else b"</metadata></record>\n"
            pieces += (f"<record>{header}<metadata>".encode(), item.metadata, end)
        else:
            pieces.append(f"<record>{header}</record>\n".encode())
    return pieces


def _end_with_about(item: Item) -> bytes:
    return b"</metadata><about>%b</about></record>\n" % b"</about><about>".join(item.about)


@lru_cache(maxsize=1024)  # neighbours in a list mostly share it
def _rest_of_header(second: int, specs: str, days: bool) -> str:
    datestamp = _element("datestamp", write_stamp(second * SECOND, days))
    sets = "".join(_element("setSpec", spec) for spec in specs.split())
    return f"</identifier>{datestamp}{sets}</header>"


def _element(tag: str, text: str, /, **attributes: str) -> str:
    written = "".join(f" {name}={_quoted(value)}" for name, value in attributes.items())
    return f"<{tag}{written}>{escape(text)}</{tag}>"


def _quoted(value: str) -> str:
    return quoteattr(sanitize_unicode(value))
