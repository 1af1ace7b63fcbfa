"""The protocol's answers as pages for people."""

from collections import ChainMap
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

from flask import abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge, ServiceUnavailable

from ..backends.base import Backend
from ..backends.item_store import BackendItemStore
from ..core.items import SetInfo
from ..core.settings import PREFIX, Settings
from ..ext import current_backend
from ..protocol.answers import Answer, answer
from ..protocol.pages import Page
from ..resumption_token import next_token, spell
from .http import check_size, outage_as_503
from .pages import Site, refusal_page
from .search import FILTERS, PAGE_SIZE, search
from .xml_display import Part, read_xml

_TEMPLATES = {
    "Identify": "repository",
    "ListMetadataFormats": "formats",
    "ListSets": "sets",
    "ListIdentifiers": "records",
    "ListRecords": "records",
    "GetRecord": "record",
}
_OPTIONAL = ("q", *FILTERS)


@dataclass(frozen=True, slots=True)
class SetNode:
    """A set, with the sets inside it."""

    set: SetInfo
    children: list["SetNode"] = field(default_factory=list)


def browse() -> ResponseReturnValue:
    """Show the answer to a request of the protocol, or the results of a search."""
    backend = current_backend()
    site = Site(backend.repository)
    if not site.has_pages:
        abort(404)
    try:
        check_size(request)
        given = list(request.args.items(multi=True))
        # A form sends the fields that were left empty, and the protocol refuses those.
        filled = [(name, value) for name, value in given if not _is_blank(name, value)]
        if "q" in request.args and "verb" not in request.args and "q" not in dict(filled):
            filled = [
                *{"verb": "ListRecords", "metadataPrefix": site.prefix, **dict(filled)}.items()
            ]
        if filled != given or not given:
            query = urlencode(filled or {"verb": "Identify"}, safe=":")
            return redirect(f"{url_for('.browse')}?{query}")
        with outage_as_503(backend):
            if "q" in request.args:
                return _results(site, backend)
            return _page(site, answer(_store(backend), request), urlencode(given))
    except (BadRequest, RequestEntityTooLarge, ServiceUnavailable) as refusal:
        return refusal_page(site, refusal)


def _is_blank(name: str, value: str) -> bool:
    return name in _OPTIONAL and not (value.strip() if name == "q" else value)


def _store(backend: Backend) -> BackendItemStore:
    """The items as a harvester gets them, but in shorter pages."""
    store = BackendItemStore(backend)
    if _TEMPLATES.get(request.args.get("verb", "")) == "records":
        values: Any = store.settings.values
        store.settings = Settings(ChainMap({f"{PREFIX}PAGE_SIZE": PAGE_SIZE}, values))
    return store


def _results(site: Site, backend: Backend) -> str:
    asked = {name: request.args[name] for name in _OPTIONAL if name in request.args}
    asked["metadataPrefix"] = request.args.get("metadataPrefix") or site.prefix
    found = search(backend, asked, request.args.get("after"))
    return render_template(
        "invenio_oaiserver/browse/results.html",
        site=site,
        verb="ListRecords",
        content=found.page,
        errors=found.errors,
        asked=asked,
        is_total_exact=found.is_total_exact,
        is_given_up=found.is_given_up,
        next_url=found.after
        and f"{url_for('.browse')}?{urlencode({**asked, 'after': found.after})}",
        prefixes=list(site.repository.formats()),
        set_names={each.spec: each.name or each.spec for each in site.repository.listed_sets()},
        read_xml=read_xml,
    )


def _page(site: Site, found: Answer, query: str) -> str:
    verb = request.args.get("verb", "")
    name = _TEMPLATES.get(verb, "errors")
    if found.errors and name != "records":  # a list keeps its form, to try other values
        name = "errors"
    is_page = isinstance(found.content, Page)
    is_resumed = is_page and "resumptionToken" in found.arguments
    has_items = name in ("records", "record")
    sets = site.repository.listed_sets() if has_items else []
    return render_template(
        f"invenio_oaiserver/browse/{name}.html",
        site=site,
        verb=verb,
        content=found.content,
        errors=found.errors,
        asked=spell(found.arguments) if is_resumed else request.args,
        token=next_token(found.content, found.arguments) if is_page else None,
        is_new=name == "repository" and _is_new(site),
        xml_url=f"{url_for('.response')}?{query}",
        prefixes=list(site.repository.formats()) if has_items else [],
        set_names={each.spec: each.name or each.spec for each in sets},
        read_xml=read_xml,
        set_tree=_set_tree,
        part=Part,
    )


def _is_new(site: Site) -> bool:
    """Whether this is a standalone server that has never had a record."""
    return site.repository.standalone and current_backend().earliest() is None


def _set_tree(sets: Iterable[SetInfo]) -> list[SetNode]:
    """A page of sets as trees. One whose parent is on an earlier page is a root."""
    roots: list[SetNode] = []
    nodes: dict[str, SetNode] = {}
    for each in sets:
        parent = nodes.get(each.spec.rpartition(":")[0])
        nodes[each.spec] = SetNode(each)
        (parent.children if parent else roots).append(nodes[each.spec])
    return roots
