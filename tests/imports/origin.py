"""Endpoints on loopback: a stand-in that can be made to fail, and any WSGI app."""

import json
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl
from wsgiref.simple_server import WSGIRequestHandler, make_server
from xml.sax.saxutils import escape

from tests.support.services import HOST

DC = (
    '<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/"'
    ' xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:{0}>{1}</dc:{0}></oai_dc:dc>'
)
MODS = (
    '<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>{}</title></titleInfo>'
    "<abstract>Only in MODS</abstract></mods>"
)
FORMAT = (
    "<metadataFormat><metadataPrefix>{}</metadataPrefix><schema>urn:x</schema>"
    "<metadataNamespace>{}</metadataNamespace></metadataFormat>"
)


class _Quiet(WSGIRequestHandler):
    def log_message(self, *_):
        pass


@contextmanager
def served(app):
    """Give the address of a WSGI app."""
    with make_server(HOST, 0, app, handler_class=_Quiet) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://{HOST}:{server.server_port}/oai2d"
        finally:
            server.shutdown()


@dataclass
class Item:
    stamp: datetime
    title: str | None  # as XML; None for a deleted item
    sets: tuple[str, ...]


class Origin:
    """Lists its items by number, three to a page. Its clock moves a minute with each change.

    ``fault`` is called with each request and its right answer. It may return another body, or a
    status, headers and body.
    """

    def __init__(self):
        self.now = datetime(2020, 1, 1, 12, tzinfo=UTC)
        self.items, self.sets, self.requests = {}, {}, []
        self.granularity, self.deleted_record = "YYYY-MM-DDThh:mm:ssZ", "persistent"
        self.in_mods = set()  # the numbers of the items that have the format `rich` too
        self.fault = lambda query, body: None

    def save(self, *numbers, title="Title", sets=()):
        for number in numbers:
            self.items[number] = Item(self.now, title and f"{title} {number}", sets)
            self.now += timedelta(minutes=1)

    def delete(self, *numbers):
        self.save(*numbers, title=None)

    def lists(self):
        """The ListRecords requests since the last call."""
        requests, self.requests = self.requests, []
        return [query for query in requests if query["verb"] == "ListRecords"]

    def error(self, code):
        return self._envelope(f'<error code="{code}">As it says</error>')

    def __call__(self, environ, start_response):
        query = dict(parse_qsl(environ["QUERY_STRING"]))
        self.requests.append(query)
        body = self.answer(query)
        reply = self.fault(query, body) or body
        status, headers, body = reply if isinstance(reply, tuple) else (200, {}, reply)
        with suppress(OSError):
            start_response(f"{status} Status", list(headers.items()))
        return [body.encode(errors="surrogateescape")]

    def answer(self, query):
        verb = query["verb"]
        if verb == "Identify":
            content = f"<deletedRecord>{self.deleted_record}</deletedRecord>"
            content += f"<granularity>{self.granularity}</granularity>"
        elif verb == "ListMetadataFormats":
            content = FORMAT.format("oai_dc", "http://www.openarchives.org/OAI/2.0/oai_dc/")
            content += FORMAT.format("rich", "http://www.loc.gov/mods/v3") * bool(self.in_mods)
        elif verb == "ListSets":
            content = "".join(
                f"<set><setSpec>{spec}</setSpec><setName>{name}</setName>"
                f"<setDescription>{DC.format('description', text)}</setDescription></set>"
                for spec, (name, text) in self.sets.items()
            )
        else:
            return self._page(json.loads(query.get("resumptionToken") or json.dumps(query)))
        return self._envelope(f"<{verb}>{content}</{verb}>")

    def _page(self, query):
        verb, prefix = query["verb"], query["metadataPrefix"]
        if prefix not in ("oai_dc", "rich"):
            return self.error("cannotDisseminateFormat")
        start, end = query.get("from", ""), query.get("until", "9")
        if max(len(start), len(end)) > len(self.granularity):
            return self.error("badArgument")
        found = [
            (number, item)
            for number, item in sorted(self.items.items())
            if start <= self._date(item.stamp) and self._date(item.stamp)[: len(end)] <= end
            if query.get("set") in (None, *item.sets)
            if prefix == "oai_dc" or number in self.in_mods
        ]
        if not found:
            return self.error("noRecordsMatch")
        at = query.get("at", 0)
        token = json.dumps({**query, "at": at + 3}) if at + 3 < len(found) else ""
        return self._envelope(
            f"<{verb}>{''.join(self._record(verb, prefix, *each) for each in found[at : at + 3])}"
            f'<resumptionToken completeListSize="{len(found)}">{escape(token)}</resumptionToken>'
            f"</{verb}>"
        )

    def _record(self, verb, prefix, number, item):
        status = "" if item.title else ' status="deleted"'
        header = (
            f"<header{status}><identifier>oai:origin.example:{number}</identifier>"
            f"<datestamp>{self._date(item.stamp)}</datestamp>"
            f"{''.join(f'<setSpec>{spec}</setSpec>' for spec in item.sets)}</header>"
        )
        if verb == "ListIdentifiers":
            return header
        xml = MODS.format(item.title) if prefix == "rich" else DC.format("title", item.title)
        return f"<record>{header}{f'<metadata>{xml}</metadata>' if item.title else ''}</record>"

    def _date(self, moment):
        return f"{moment:%Y-%m-%dT%H:%M:%SZ}"[: len(self.granularity)]

    def _envelope(self, content):
        return (
            '<?xml version="1.0" encoding="UTF-8"?>'
            '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
            f"<responseDate>{self.now:%Y-%m-%dT%H:%M:%SZ}</responseDate>"
            f"<request>http://localhost/internal</request>{content}</OAI-PMH>"
        )


def offset(query):
    """Where in its list a request to an ``Origin`` asks for a page; 0 for any other request."""
    return json.loads(query.get("resumptionToken", "{}")).get("at", 0)
