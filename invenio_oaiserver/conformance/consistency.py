"""Checks that the responses to many requests agree with each other.

The repository may change meanwhile, so after any mismatch all the requests are made again. A
mismatch is a failure if it comes back, and its record has not changed since the check began.
Otherwise it is a warning.
"""

from datetime import date, timedelta
from itertools import chain, islice, pairwise

from ..core.datestamps import DAYS
from .checker import Checker
from .lists import ListResult, Query, compare, read_list
from .paging import Pages
from .parsed_response import Header, find_all, parse_date, precedes, text, texts
from .rules import Rule

WHOLE_LIST_PAGES = 10
SELECTION_PAGES = 4
SETS = 6
FORMATS = 6


def check_consistency(checker: Checker) -> str | None:
    """Check lists, sets, formats and records. Return a live item's identifier, if there is one."""
    identifier = _compare_responses(checker)
    first, checker.mismatches = checker.mismatches, []
    if not first:
        return identifier
    identifier = _compare_responses(checker)
    recent = read_list(checker, Query(start=checker.started), 1).seen_in
    nothing_changed = all(precedes(header.datestamp, checker.started) for header in recent)
    again = {(mismatch.rule, mismatch.detail) for mismatch in checker.mismatches}
    for mismatch in first:
        unchanged = (
            precedes(mismatch.header.datestamp, checker.started)
            if mismatch.header
            else nothing_changed
        )
        if unchanged and (mismatch.rule, mismatch.detail) in again:
            checker.fail(mismatch.rule, mismatch.request, mismatch.detail)
        else:
            detail = f"{mismatch.detail}; a change during the check may explain it"
            checker.warn(mismatch.rule, mismatch.request, detail)
    return identifier


def _compare_responses(checker: Checker) -> str | None:
    _check_formats(checker)
    set_pages = Pages(checker, {"verb": "ListSets"}, WHOLE_LIST_PAGES)
    specs = sorted({spec for page in set_pages for spec in texts(page.root, "*/set/setSpec")})
    results = [
        read_list(checker, Query(verb), WHOLE_LIST_PAGES)
        for verb in ("ListIdentifiers", "ListRecords")
    ]
    headers = [header for result in results for header in result.seen_in]
    queries = [Query(set_spec=spec) for spec in _sets_to_check(specs, headers)]
    queries += _date_queries(checker, results[0])
    results += [read_list(checker, query, SELECTION_PAGES) for query in queries]

    seen_in = dict(chain.from_iterable(result.seen_in.items() for result in results))
    live = next((header for header in headers if not header.deleted), None)
    deleted = next((header for header in headers if header.deleted), None)
    for header in filter(None, (live, deleted)):
        seen_in |= _get_record(checker, header, "oai_dc")
    if live:
        _check_item_formats(checker, live)
    else:
        checker.report.note("No live record was found, so metadata was not checked.")
    compare(checker, results, seen_in)
    _check_earliest(checker, seen_in)
    if set_pages.complete:
        _check_sets_listed(checker, specs, seen_in)
    return live.identifier if live else None


def _check_formats(checker: Checker) -> None:
    response = checker.ask({"verb": "ListMetadataFormats"})
    if response is None:
        return
    formats = {
        text(entry, "metadataPrefix"): text(entry, "metadataNamespace")
        for entry in find_all(response.root, "*/metadataFormat")
    }
    official = checker.claims.namespaces["oai_dc"]
    if formats.get("oai_dc") != official:
        detail = f"no format has the prefix oai_dc and the namespace {official}"
        checker.fail(Rule.DUBLIN_CORE, response.request, detail)
    checker.claims.namespaces = formats | {"oai_dc": official}


def _sets_to_check(specs: list[str], headers: list[Header]) -> list[str]:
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


def _date_queries(checker: Checker, whole: ListResult) -> list[Query]:
    """Make date ranges around the median datestamp of a list, and at the end of its first page."""
    length = len(checker.claims.granularity or DAYS)
    stamps = [header.datestamp[:length] for header in whole.seen_in]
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
    page_end = list(whole.seen_in.values()).count(whole.first_request)
    if 0 < page_end < len(stamps):
        # Records that share a datestamp get lost where a page ends. The first of these lists
        # finds them. The second has the same first page, but is short enough to read whole.
        queries += [
            Query(start=stamps[page_end - 1], end=stamps[page_end - 1]),
            Query(end=stamps[page_end]),
        ]
    return list(dict.fromkeys(queries))


def _get_record(checker: Checker, header: Header, prefix: str) -> dict[Header, str]:
    arguments = {"verb": "GetRecord", "identifier": header.identifier, "metadataPrefix": prefix}
    response = checker.ask(arguments)
    if response is None:
        return {}
    if [found.identifier for found in response.headers] != [header.identifier]:
        outcome = response.outcome if response.errors else "another record"
        detail = f"asking for {header} as {prefix} gave {outcome}"
        checker.note_mismatch(Rule.GET_RECORD, response.request, detail, header)
        return {}
    return dict.fromkeys(response.headers, response.request)


def _check_item_formats(checker: Checker, header: Header) -> None:
    item = {"identifier": header.identifier}
    if response := checker.ask({"verb": "ListMetadataFormats", **item}):
        prefixes = texts(response.root, "*/metadataFormat/metadataPrefix")
        if "oai_dc" not in prefixes:
            detail = f"oai_dc is not among the formats of {header}"
            checker.note_mismatch(Rule.DUBLIN_CORE, response.request, detail, header)
        for prefix in [prefix for prefix in prefixes if prefix != "oai_dc"][:FORMATS]:
            _get_record(checker, header, prefix)
    response = checker.ask({"verb": "GetRecord", **item, "metadataPrefix": "no_such_format"})
    if response and "cannotDisseminateFormat" not in response.errors:
        detail = f"an unknown format should get cannotDisseminateFormat, but got {response.outcome}"
        checker.note_mismatch(Rule.ERROR_CODE, response.request, detail, header)


def _check_earliest(checker: Checker, seen_in: dict[Header, str]) -> None:
    response = checker.ask({"verb": "Identify"})
    earliest = text(response.root, "Identify/earliestDatestamp") if response else ""
    moment = parse_date(earliest)
    if moment is None:
        return
    if moment.date() > date.min:
        day_before = (moment.date() - timedelta(days=1)).isoformat()
        seen_in = seen_in | read_list(checker, Query("ListRecords", end=day_before), 1).seen_in
    for header, request in seen_in.items():
        if precedes(header.datestamp, earliest):
            detail = f"{header} is older than earliestDatestamp, {earliest}"
            checker.note_mismatch(Rule.EARLIEST_DATESTAMP, request, detail, header)


def _check_sets_listed(checker: Checker, specs: list[str], seen_in: dict[Header, str]) -> None:
    listed = set(specs)
    for header, request in seen_in.items():
        # A deleted header may keep a set that has since been removed.
        for spec in () if header.deleted else header.sets:
            if spec not in listed:
                detail = f"{header} names {spec}, which ListSets lacks"
                checker.note_mismatch(Rule.SET_LISTED, request, detail, header)
