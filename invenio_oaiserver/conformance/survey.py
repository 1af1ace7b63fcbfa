"""Compares the answers to many requests, in a repository that may be changing meanwhile.

A mismatch is at first only a doubt. If there is any, all the requests are made again. A doubt
becomes a failure if it comes back, and what it is about has not changed since the check began.
"""

from datetime import date, timedelta
from itertools import chain, islice, pairwise

from ..core.datestamps import DAYS
from .listing import Listing, Query, compare, read_list
from .paging import Pages
from .response import Header, find_all, parse_date, precedes, text, texts
from .rules import Rule
from .session import Session

WHOLE_LIST_PAGES = 10
SELECTION_PAGES = 4
SETS = 6
FORMATS = 6


def survey(session: Session) -> str | None:
    """Check lists, sets, formats and records. Give a live item's identifier, if there is one."""
    identifier = _round(session)
    first, session.doubts = session.doubts, []
    if not first:
        return identifier
    identifier = _round(session)
    recent = read_list(session, Query(start=session.started), 1).sources
    at_rest = all(precedes(header.datestamp, session.started) for header in recent)
    again = {(doubt.rule, doubt.detail) for doubt in session.doubts}
    for doubt in first:
        unchanged = precedes(doubt.header.datestamp, session.started) if doubt.header else at_rest
        if unchanged and (doubt.rule, doubt.detail) in again:
            session.fail(doubt.rule, doubt.request, doubt.detail)
        else:
            detail = f"{doubt.detail}; a change during the check may explain it"
            session.warn(doubt.rule, doubt.request, detail)
    return identifier


def _round(session: Session) -> str | None:
    _check_formats(session)
    set_pages = Pages(session, {"verb": "ListSets"}, WHOLE_LIST_PAGES)
    specs = sorted({spec for page in set_pages for spec in texts(page.root, "*/set/setSpec")})
    listings = [
        read_list(session, Query(verb), WHOLE_LIST_PAGES)
        for verb in ("ListIdentifiers", "ListRecords")
    ]
    headers = [header for listing in listings for header in listing.sources]
    queries = [Query(set_spec=spec) for spec in _telling_sets(specs, headers)]
    queries += _date_queries(session, listings[0])
    listings += [read_list(session, query, SELECTION_PAGES) for query in queries]

    sources = dict(chain.from_iterable(listing.sources.items() for listing in listings))
    live = next((header for header in headers if not header.deleted), None)
    deleted = next((header for header in headers if header.deleted), None)
    for header in filter(None, (live, deleted)):
        sources |= _get_record(session, header, "oai_dc")
    if live:
        _check_item_formats(session, live)
    else:
        session.report.note("No live record was found, so metadata was not checked.")
    compare(session, listings, sources)
    _check_earliest(session, sources)
    if set_pages.complete:
        _check_sets_listed(session, specs, sources)
    return live.identifier if live else None


def _check_formats(session: Session) -> None:
    response = session.ask({"verb": "ListMetadataFormats"})
    if response is None:
        return
    formats = {
        text(entry, "metadataPrefix"): text(entry, "metadataNamespace")
        for entry in find_all(response.root, "*/metadataFormat")
    }
    official = session.claims.namespaces["oai_dc"]
    if formats.get("oai_dc") != official:
        detail = f"no format has the prefix oai_dc and the namespace {official}"
        session.fail(Rule.DUBLIN_CORE, response.request, detail)
    session.claims.namespaces = formats | {"oai_dc": official}


def _telling_sets(specs: list[str], headers: list[Header]) -> list[str]:
    """Pick the sets most likely to show a fault: parents, ``a`` beside ``ab``, and used ones."""
    used = {spec for header in headers for spec in header.sets}
    parents = {spec.partition(":")[0] for spec in used if ":" in spec}
    # With the colon sorted last, `ab` comes straight after `a`.
    stems = (
        spec
        for spec, other in pairwise(sorted(specs, key=lambda spec: spec.replace(":", "\x7f")))
        if other.startswith(spec) and not other.startswith(f"{spec}:")
    )
    kinds = (sorted(parents.intersection(specs)), stems, sorted(used.intersection(specs)))
    picks = chain(*(islice(kind, 2) for kind in kinds), specs)
    return list(dict.fromkeys(picks))[:SETS]


def _date_queries(session: Session, whole: Listing) -> list[Query]:
    """Put each kind of bound on a datestamp from the middle of a list, and at its first seam."""
    length = len(session.claims.granularity or DAYS)
    stamps = [header.datestamp[:length] for header in whole.sources]
    if not stamps:
        return []
    middle = sorted(stamps)[len(stamps) // 2]
    day = middle[: len(DAYS)]
    queries = [
        Query("ListRecords", start=middle, end=middle),
        Query(start=day, end=day),
        Query(start=middle),
        Query(end=middle),
    ]
    seam = list(whole.sources.values()).count(whole.request)
    if 0 < seam < len(stamps):
        # Records that share a datestamp get lost where a page ends. The first of these lists
        # finds them, and the second has the same seam but is short enough to read to its end.
        queries += [Query(start=stamps[seam - 1], end=stamps[seam - 1]), Query(end=stamps[seam])]
    return list(dict.fromkeys(queries))


def _get_record(session: Session, header: Header, prefix: str) -> dict[Header, str]:
    arguments = {"verb": "GetRecord", "identifier": header.identifier, "metadataPrefix": prefix}
    response = session.ask(arguments)
    if response is None:
        return {}
    if [found.identifier for found in response.headers] != [header.identifier]:
        outcome = response.outcome if response.errors else "another record"
        detail = f"asking for {header} as {prefix} gave {outcome}"
        session.doubt(Rule.GET_RECORD, response.request, detail, header)
        return {}
    return dict.fromkeys(response.headers, response.request)


def _check_item_formats(session: Session, header: Header) -> None:
    item = {"identifier": header.identifier}
    if response := session.ask({"verb": "ListMetadataFormats", **item}):
        prefixes = texts(response.root, "*/metadataFormat/metadataPrefix")
        if "oai_dc" not in prefixes:
            detail = f"oai_dc is not among the formats of {header}"
            session.doubt(Rule.DUBLIN_CORE, response.request, detail, header)
        for prefix in [prefix for prefix in prefixes if prefix != "oai_dc"][:FORMATS]:
            _get_record(session, header, prefix)
    response = session.ask({"verb": "GetRecord", **item, "metadataPrefix": "no_such_format"})
    if response and "cannotDisseminateFormat" not in response.errors:
        detail = f"an unknown format should get cannotDisseminateFormat, but got {response.outcome}"
        session.doubt(Rule.ERROR_CODE, response.request, detail, header)


def _check_earliest(session: Session, sources: dict[Header, str]) -> None:
    response = session.ask({"verb": "Identify"})
    earliest = text(response.root, "Identify/earliestDatestamp") if response else ""
    moment = parse_date(earliest)
    if moment is None:
        return
    if moment.date() > date.min:
        eve = (moment.date() - timedelta(days=1)).isoformat()
        sources = sources | read_list(session, Query("ListRecords", end=eve), 1).sources
    for header, request in sources.items():
        if precedes(header.datestamp, earliest):
            detail = f"{header} is older than earliestDatestamp, {earliest}"
            session.doubt(Rule.EARLIEST_DATESTAMP, request, detail, header)


def _check_sets_listed(session: Session, specs: list[str], sources: dict[Header, str]) -> None:
    listed = set(specs)
    for header, request in sources.items():
        # A deleted header may keep a set that has since been removed.
        for spec in () if header.deleted else header.sets:
            if spec not in listed:
                detail = f"{header} names {spec}, which ListSets lacks"
                session.doubt(Rule.SET_LISTED, request, detail, header)
