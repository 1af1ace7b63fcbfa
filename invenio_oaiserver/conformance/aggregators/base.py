"""BASE's Golden Rules, and the rules of its validator OVAL. Both are about ``oai_dc``."""

import re
from datetime import timedelta
from functools import partial
from urllib.parse import urlsplit

from lxml import etree

from ...core.namespaces import NS_OAIPMH, SCHEMA_LOCATION, SCHEMAS
from ...crosswalks.content_models.prefixes import NAMESPACES
from ...crosswalks.content_models.structure import (
    ANY_TEXT,
    LANGUAGE,
    Element,
    Schema,
    conforms_to,
    matches,
)
from ..parsed_response import Response, find_all, parse_date, text
from ..rules import Rule as ProtocolRule
from . import common
from .common import column, own_column
from .conditions import each, fields, is_iso_639, is_url, is_w3cdtf, it_has, present, some
from .paths import values
from .profile import DistinctRule, Endpoint, EndpointRule, Profile, RecordRule

_GOLDEN = "BASE's Golden Rules for Repository Managers"
_OVAL = "OVAL, BASE's validator, as of 2015"
_advice = partial(RecordRule, "advice", source=_OVAL)
_endpoint = partial(EndpointRule, source=_OVAL)
_TELL = "Pass this report to whoever runs the server."

_NAMES = """title creator subject description publisher contributor date type format identifier
    source language relation coverage rights"""
_ELEMENTS = [f"dc:{name}" for name in _NAMES.split()]
OAI_DC_SCHEMA: Schema = {
    "oai_dc:dc": Element(f"{'|'.join(_ELEMENTS)}*"),
    **dict.fromkeys(_ELEMENTS, Element("", {"xml:lang": LANGUAGE}, ANY_TEXT)),
}

_VALIDITY = (ProtocolRule.ROOT, ProtocolRule.STRUCTURE, ProtocolRule.IDENTIFY)
_DATES = (ProtocolRule.DATESTAMP, ProtocolRule.DATE_RANGE, ProtocolRule.DATE_INCLUSIVE)
_OFFICIAL_SCHEMAS = {**SCHEMAS, NS_OAIPMH: f"{NS_OAIPMH}OAI-PMH.xsd"}
_NOT_ASCII = re.compile(r"[^\x00-\x7f]{2,}")
# The bytes 0x80 to 0x9F, as they are shown by a program that takes UTF-8 for Windows-1252.
_WINDOWS = {ord(c): n for n in range(0x80, 0xA0) for c in bytes([n]).decode("cp1252", "ignore")}


def _token(page: Response | None) -> etree._Element | None:
    """Return the first page's resumption token, if more follows."""
    if page is None or not text(page.root, "*/resumptionToken"):
        return None
    return find_all(page.root, "*/resumptionToken")[0]


def _entries(page: Response | None) -> int:
    return len(page.header_elements) if page else 0


def _list_size_too_small(endpoint: Endpoint) -> str:
    token, count = _token(endpoint.first_page), _entries(endpoint.first_page)
    size = None if token is None else token.get("completeListSize")
    if size is None or (re.fullmatch(r"\s*[0-9]{1,18}\s*", size) and int(size) > count):
        return ""
    return f"it is {size!r}, and the first page has {count} records"


def _no_list_size(endpoint: Endpoint) -> str:
    token = _token(endpoint.first_page)
    return "it has none" if token is not None and token.get("completeListSize") is None else ""


def _odd_page_size(endpoint: Endpoint) -> str:
    count = _entries(endpoint.first_page)
    too_few = count < 100 and _token(endpoint.first_page) is not None
    return f"the first page has {count}" if too_few or count > 500 else ""


def _expires_soon(endpoint: Endpoint) -> str:
    if not endpoint.first_page or (token := _token(endpoint.first_page)) is None:
        return ""
    expiry, now = parse_date(token.get("expirationDate", "")), parse_date(endpoint.first_page.date)
    if expiry is None:
        return "it has no expirationDate"
    if now and expiry - now < timedelta(hours=23):
        return f"it expires after {(expiry - now).total_seconds() / 60:.0f} minutes"
    return ""


def _forgets_deletions(endpoint: Endpoint) -> str:
    policy = endpoint.identify and text(endpoint.identify.root, "Identify/deletedRecord")
    return "deletedRecord is no" if policy == "no" else ""


def _other_host(endpoint: Endpoint) -> str:
    host = urlsplit(endpoint.answered_by or endpoint.url).hostname
    return f"it redirects to {host}" if host != urlsplit(endpoint.url).hostname else ""


def _unofficial_schema(endpoint: Endpoint) -> str:
    for response in filter(None, (endpoint.identify, endpoint.first_page)):
        for element in response.root.iterfind(f".//*[@{SCHEMA_LOCATION}]"):
            words = element.get(SCHEMA_LOCATION, "").split()
            for namespace, address in zip(words[::2], words[1::2], strict=False):
                official = _OFFICIAL_SCHEMAS.get(namespace, address)
                if address.partition(":")[2] != official.partition(":")[2]:
                    return f"it names {address}, in place of {official}"
    return ""


def _encoded_twice(record: etree._Element) -> str:
    for value in values(record, "dc:*"):
        for run in _NOT_ASCII.finditer(value):
            try:
                run[0].translate(_WINDOWS).encode("latin-1").decode()
            except UnicodeError:
                continue
            # "ß“" and the like are honest text. A garbled pair starts with one of a few letters.
            if run[0][0] in "ÂÃÄÅÈÎÏÐÑ×ØÙ" or len(run[0]) > 2:
                return it_has([value[max(run.start() - 20, 0) : run.end() + 20]])
    return ""


_RULES = (
    *common.harvest_rules(_GOLDEN, "the format oai_dc"),
    _endpoint(
        "blocking",
        "post",
        "Requests work by POST as well as by GET.",
        common.broken([ProtocolRule.POST]),
        advice="Have the server, and any proxy or firewall before it, accept POST.",
    ),
    _endpoint(
        "blocking",
        "valid-responses",
        "Responses are valid by the protocol's schema.",
        common.broken(_VALIDITY),
        advice=_TELL,
    ),
    RecordRule(
        "blocking",
        "schema",
        "A record is valid oai_dc: the fifteen elements of Dublin Core, with text only.",
        conforms_to(OAI_DC_SCHEMA),
        advice="The server's mapping to this format is at fault; tell whoever runs it.",
        source=_OVAL,
    ),
    _endpoint(
        "blocking",
        "date-ranges",
        "A list from and until a record's datestamp has that record, and no other datestamp.",
        common.broken(_DATES),
        advice=f"BASE would miss your changes. {_TELL}",
    ),
    _endpoint(
        "blocking",
        "list-size",
        "completeListSize, if it is given, is more than the first page holds.",
        _list_size_too_small,
        advice=_TELL,
    ),
    common.protocol("advice", common.OAI_PMH, (ProtocolRule.POST, *_VALIDITY, *_DATES)),
    _endpoint(
        "advice",
        "schema-address",
        "Each schema is named by its official address. BASE fetches it, and a dead one fails.",
        _unofficial_schema,
        advice="Correct the address, or make sure that it answers.",
    ),
    _endpoint(
        "advice",
        "page-size",
        "A page has 100 to 500 records.",
        _odd_page_size,
        advice="Change the number of records in a response.",
        option="set OAISERVER_PAGE_SIZE = 500",
    ),
    _endpoint(
        "advice",
        "token-size",
        "A resumption token gives the size of the whole list.",
        _no_list_size,
        advice="Have the server send completeListSize.",
    ),
    _endpoint(
        "advice",
        "token-expiry",
        "A resumption token says that it lasts at least 23 hours.",
        _expires_soon,
        advice="Make tokens last a day.",
        option="set OAISERVER_RESUMPTION_TOKEN_EXPIRE_TIME = 86400",
    ),
    _endpoint(
        "advice",
        "deletions",
        "The endpoint reports deleted records.",
        _forgets_deletions,
        advice="Keep deleted records as such, or BASE goes on showing them.",
        option='set OAISERVER_DELETED_RECORD = "persistent"',
    ),
    _endpoint(
        "advice",
        "redirect",
        "The endpoint does not redirect to another host.",
        _other_host,
        advice="Register the address that the redirect leads to.",
    ),
    _advice(
        "link",
        "A record has an identifier that is the web address of its page or full text.",
        some("dc:identifier", is_url),
        advice="Add the address. Without one, BASE has nothing to send its readers to.",
        option=common.LINK_OPTION,
        source=_GOLDEN,
    ),
    DistinctRule(
        "advice",
        "own-link",
        "Each record has a web address of its own.",
        lambda record: next(filter(is_url, values(record, "dc:identifier")), ""),
        advice="Link to the record's own page, and not to that of the collection.",
        option=common.LINK_OPTION,
        source=_OVAL,
    ),
    _advice(
        "handle",
        "No handle has the prefix 123456789, which is DSpace's placeholder.",
        each(
            "dc:identifier", matches(r"(?!(.*handle\.net/|hdl:)123456789/|.*/handle/123456789/).*")
        ),
        advice="Register a handle prefix, or give the address of the record's page.",
    ),
    _advice(
        "core-fields",
        "A record has a title, a creator, a date, a type and an identifier.",
        fields({name: f"dc:{name}" for name in ("title", "creator", "date", "type", "identifier")}),
        advice="Add what is lacking.",
        option="import with --map HEADING=FIELD, or --add FIELD=TEXT for all records",
    ),
    _advice(
        "abstract",
        "A record has an abstract.",
        present("dc:description"),
        advice="Add the abstract; BASE searches it.",
        option=own_column("abstract"),
        source=_GOLDEN,
    ),
    _advice(
        "eu-repo",
        "A record gives its access level or type as an info:eu-repo term.",
        some("dc:rights | dc:type", matches("info:eu-repo/semantics/.+")),
        advice="Add a term such as info:eu-repo/semantics/openAccess, so that BASE can mark the "
        "record as open access.",
        option=common.ACCESS_OPTION,
        source=_GOLDEN,
    ),
    _advice(
        "date",
        "A date is YYYY, YYYY-MM, YYYY-MM-DD, or a full time with its zone.",
        each("dc:date[not(starts-with(normalize-space(), 'info:eu-repo/'))]", is_w3cdtf),
        advice="Write dates in that form, without brackets or words.",
    ),
    _advice(
        "language",
        "A language is a code of ISO 639.",
        each("dc:language", is_iso_639),
        advice="Use a code such as en or eng, with no country after it.",
        option=column("language"),
    ),
    _advice(
        "encoding",
        "No text is encoded twice, which shows as Ã© for é.",
        _encoded_twice,
        advice="Correct the text, or export the records again as UTF-8.",
    ),
)

BASE = Profile(
    name="base",
    title="BASE",
    prefixes=("oai_dc",),
    namespaces=(NAMESPACES["oai_dc"],),
    root="self::oai_dc:dc",
    root_rule=common.root_rule("oai_dc:dc", _OVAL),
    rules=_RULES,
    unseen=(
        "that the content is academic, and some of it open access",
        "that the endpoint can be reached from outside your network",
        "that the links and the addresses of schemas answer",
        "that a change moves a record's datestamp, and that a deletion is marked",
    ),
)
