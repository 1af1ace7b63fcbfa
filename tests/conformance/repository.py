"""A small, correct OAI-PMH repository in memory, with faults that can be switched on."""

import json
import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from xml.sax.saxutils import escape, quoteattr

OAI = "http://www.openarchives.org/OAI/2.0/"
FORMATS = {
    "oai_dc": (f"{OAI}oai_dc/", f"{OAI}oai_dc.xsd", "dc"),
    "mods": ("http://www.loc.gov/mods/v3", "http://www.loc.gov/mods/v3/mods-3-7.xsd", "mods"),
}
LIST = ({"metadataPrefix"}, {"from", "until", "set"})
VERBS = {
    "Identify": (set(), set()),
    "ListMetadataFormats": (set(), {"identifier"}),
    "ListSets": (set(), set()),
    "GetRecord": ({"identifier", "metadataPrefix"}, set()),
    "ListIdentifiers": LIST,
    "ListRecords": LIST,
}


def now(**offset):
    return f"{datetime.now(UTC) + timedelta(**offset):%Y-%m-%dT%H:%M:%SZ}"


@dataclass(order=True)
class Item:
    datestamp: str
    identifier: str
    sets: tuple[str, ...] = ()
    deleted: bool = False


def sample_items(count=12):
    """Three items share each datestamp, and the oldest item is deleted."""
    memberships = [("a",), ("a:b", "c"), ("a:b",), ("ab",), ("a", "c"), ()]
    items = [
        Item(f"2020-01-{10 + n // 3 % 20}T12:30:00Z", f"oai:example.org:{n:03}", memberships[n % 6])
        for n in range(count)
    ]
    items[0].datestamp, items[0].deleted = "2019-06-01T08:00:00Z", True
    return items


class RefusalError(Exception):
    """Its argument is the protocol's error code."""


@dataclass
class Repository:
    fault: str = ""
    items: list[Item] = field(default_factory=sample_items)
    sets: tuple[str, ...] = ("a", "a:b", "ab", "c", "empty")
    granularity: str = "YYYY-MM-DDThh:mm:ssZ"
    page_size: int = 4
    url: str = ""
    used_tokens: set[str] = field(default_factory=set)
    formats: dict = field(default_factory=lambda: FORMATS)

    def answer(self, pairs):
        echo = dict(pairs)
        try:
            verb, arguments = self.validate(pairs)
            handler = getattr(self, re.sub("(?<=.)(?=[A-Z])", "_", verb).lower())
            body = f"<{verb}>{handler(arguments)}</{verb}>"
        except RefusalError as code:
            body = f'<error code="{code}">Refused.</error>'
            echo = {} if str(code) in {"badVerb", "badArgument"} else echo
        attributes = "".join(f" {name}={quoteattr(value)}" for name, value in echo.items())
        date = now(
            **{"local time": {"hours": -5}, "slow clock": {"minutes": -22}}.get(self.fault, {})
        )
        return (
            f'<?xml version="1.0" encoding="UTF-8"?><OAI-PMH xmlns="{OAI}" '
            'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
            f'xsi:schemaLocation="{OAI} {OAI}OAI-PMH.xsd"><responseDate>{date}</responseDate>'
            f"<request{attributes}>{self.url}</request>{body}</OAI-PMH>"
        )

    def validate(self, pairs):
        arguments = dict(pairs)
        verb = arguments.pop("verb", None)
        if verb not in VERBS or [name for name, _ in pairs].count("verb") > 1:
            raise RefusalError("badVerb")
        required, optional = VERBS[verb]
        if "resumptionToken" in arguments and verb in {
            "ListSets",
            "ListIdentifiers",
            "ListRecords",
        }:
            required, optional = {"resumptionToken"}, set()
        if (
            len(pairs) != len(arguments) + 1
            or not required <= set(arguments) <= required | optional
        ):
            raise RefusalError("badArgument")
        dates = [arguments[name] for name in ("from", "until") if name in arguments]
        lengths = {len(date) for date in dates}
        try:
            parsed = [datetime.fromisoformat(date) for date in dates]
        except ValueError:
            raise RefusalError("badArgument") from None
        legal = {10, 20} if self.fault == "takes seconds" else {10, len(self.granularity)}
        if len(lengths) > 1 or lengths - legal or parsed != sorted(parsed):
            raise RefusalError("badArgument")
        if arguments.get("metadataPrefix", "oai_dc") not in self.formats:
            raise RefusalError("cannotDisseminateFormat")
        return verb, arguments

    def identify(self, _):
        counted = [i for i in self.items if not i.deleted or self.fault != "earliest is live"]
        earliest = min((item.datestamp for item in counted), default=now())
        return (
            f"<repositoryName>Sample</repositoryName><baseURL>{self.url}</baseURL>"
            "<protocolVersion>2.0</protocolVersion><adminEmail>oai@example.org</adminEmail>"
            f"<earliestDatestamp>{earliest[: len(self.granularity)]}</earliestDatestamp>"
            f"<deletedRecord>persistent</deletedRecord><granularity>{self.granularity}</granularity>"
            "<compression>gzip</compression><compression>deflate</compression>"
            f'<description><oai-identifier xmlns="{OAI}oai-identifier"><scheme>oai</scheme>'
            "<repositoryIdentifier>example.org</repositoryIdentifier><delimiter>:</delimiter>"
            "<sampleIdentifier>oai:example.org:1</sampleIdentifier></oai-identifier></description>"
        )

    def list_metadata_formats(self, arguments):
        if "identifier" in arguments:
            self.item(arguments)
        return "".join(
            f"<metadataFormat><metadataPrefix>{prefix}</metadataPrefix><schema>{schema}</schema>"
            f"<metadataNamespace>{namespace}</metadataNamespace></metadataFormat>"
            for prefix, (namespace, schema, _) in self.formats.items()
        )

    def list_sets(self, arguments):
        if not self.sets:
            raise RefusalError("noSetHierarchy")
        state = self.resume(arguments)
        rest = [([spec], spec) for spec in self.sets if [spec] > state["after"]]
        return self.page(
            state, rest, "<set><setSpec>{0}</setSpec><setName>{0}</setName></set>".format
        )

    def get_record(self, arguments):
        item = self.item(arguments)
        if item.deleted and self.fault == "forgets deletions":
            raise RefusalError("idDoesNotExist")
        return self.record(item, arguments["metadataPrefix"])

    def list_identifiers(self, arguments):
        state = self.resume(arguments)
        return self.page(state, self.select(state), self.header)

    def list_records(self, arguments):
        state = self.resume(arguments)
        prefix = state["metadataPrefix"]
        return self.page(state, self.select(state), lambda item: self.record(item, prefix))

    def item(self, arguments):
        for item in self.items:
            if item.identifier == arguments["identifier"]:
                return item
        raise RefusalError("idDoesNotExist")

    def resume(self, arguments):
        token = arguments.get("resumptionToken")
        if token is None:
            return {**arguments, "after": [], "cursor": 0, "issued": len(self.used_tokens)}
        spent = self.fault == "token works once" and token in self.used_tokens
        if spent or self.fault == "token never works":
            raise RefusalError("badResumptionToken")
        self.used_tokens.add(token)
        try:
            state = json.loads(urlsafe_b64decode(token))
        except ValueError:
            raise RefusalError("badResumptionToken") from None
        return {key: value for key, value in state.items() if self.fault != f"token forgets {key}"}

    def select(self, state):
        if "set" in state and not self.sets:
            raise RefusalError("noSetHierarchy")
        after = state["after"]
        if after and self.fault == "skips ties":
            after = [after[0], "~"]
        if after and self.fault == "repeats ties":
            after = [after[0]]
        keyed = [([item.datestamp, item.identifier], item) for item in sorted(self.items)]
        return [
            (key, item)
            for key, item in keyed
            if key > after and self.in_range(item, state) and self.in_set(item, state.get("set"))
        ]

    def in_range(self, item, state):
        start, end = state.get("from", ""), state.get("until", "9")
        if self.fault == "ignores from":
            start = ""
        if self.fault == "from is exclusive" and item.datestamp == start:
            return False
        shown = (
            item.datestamp if self.fault == "until drops its day" else item.datestamp[: len(end)]
        )
        return start <= item.datestamp and shown <= end

    def in_set(self, item, spec):
        if spec is None or self.fault == "omits children":
            return spec is None or spec in item.sets
        stem = spec if self.fault == "takes ab for a" else f"{spec}:"
        return any(f"{own}:".startswith(stem) for own in item.sets)

    def page(self, state, rest, render):
        if not rest and not (state["cursor"] and self.fault == "empty last page"):
            raise RefusalError("noRecordsMatch")
        page, cursor = rest[: self.page_size], state["cursor"]
        body = "".join(render(entry) for _, entry in page)
        more = len(rest) > len(page)
        if self.fault in {"empty last page", "error for last page"}:
            more = len(page) == self.page_size
        size = state.get("size", len(rest))
        attributes = f'cursor="{cursor}" completeListSize="{size}"'
        if more:
            state = {**state, "after": page[-1][0], "cursor": cursor + len(page), "size": size}
            token = urlsafe_b64encode(json.dumps(state).encode()).decode()
            attributes += f' expirationDate="{now(days=1)}"'
            return f"{body}<resumptionToken {attributes}>{token}</resumptionToken>"
        if cursor or self.fault == "token on only page":
            return f"{body}<resumptionToken {attributes}/>"
        return body

    def header(self, item):
        status = ' status="deleted"' if item.deleted else ""
        sets = item.sets[:1] if self.fault == "names one set" else item.sets
        return (
            f"<header{status}><identifier>{escape(item.identifier)}</identifier>"
            f"<datestamp>{item.datestamp[: len(self.granularity)]}</datestamp>"
            f"{''.join(f'<setSpec>{spec}</setSpec>' for spec in sets)}</header>"
        )

    def record(self, item, prefix):
        namespace, schema, name = FORMATS[prefix]
        content = {
            "oai_dc": '<title xmlns="http://purl.org/dc/elements/1.1/">{}</title>',
            "mods": "<note>{}</note>",
        }[prefix].format(f"Report {escape(item.identifier)}")
        root = f'{name} xmlns="{namespace}" xsi:schemaLocation="{namespace} {schema}"'
        metadata = "" if item.deleted else f"<metadata><{root}>{content}</{name}></metadata>"
        return f"<record>{self.header(item)}{metadata}</record>"
