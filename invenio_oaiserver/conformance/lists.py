"""Checks that a list matches its set and dates, and that lists agree with each other."""

from collections.abc import Iterable
from dataclasses import dataclass

from .checker import Checker
from .paging import Pages
from .parsed_response import Header, parse_date, precedes
from .rules import Rule


@dataclass(frozen=True, slots=True)
class Query:
    """A request for a list of oai_dc records."""

    verb: str = "ListIdentifiers"
    set_spec: str | None = None
    start: str | None = None
    end: str | None = None

    @property
    def arguments(self) -> dict[str, str]:
        limits = {"set": self.set_spec, "from": self.start, "until": self.end}
        given = {name: value for name, value in limits.items() if value}
        return {"verb": self.verb, "metadataPrefix": "oai_dc", **given}

    def selects(self, header: Header) -> bool:
        return not (
            (self.set_spec and not header.is_in(self.set_spec))
            or (self.start and precedes(header.datestamp, self.start))
            or (self.end and precedes(self.end, header.datestamp))
        )


@dataclass(frozen=True, slots=True)
class ListResult:
    """The headers that a query returned."""

    query: Query
    first_request: str
    seen_in: dict[Header, str]  # the request that returned each header
    identifiers: frozenset[str]
    complete: bool


def read_list(checker: Checker, query: Query, limit: int) -> ListResult:
    """Read up to ``limit`` pages, and note each header that the query does not select."""
    pages = Pages(checker, query.arguments, limit)
    first_request, on_first_page = "", False
    seen_in: dict[Header, str] = {}
    identifiers = set()
    for number, page in enumerate(pages, 1):
        first_request = first_request or page.request
        for header in page.headers:
            identifiers.add(header.identifier)
            # In a set, a deleted header may only mean that the item has left that set.
            if (query.set_spec and header.deleted) or not parse_date(header.datestamp):
                continue
            seen_in[header] = page.request
            if not query.selects(header):
                on_first_page |= number == 1
                _note_unselected(checker, query, page.request, header, on_first_page)
    return ListResult(query, first_request, seen_in, frozenset(identifiers), pages.complete)


def _note_unselected(
    checker: Checker, query: Query, request: str, header: Header, on_first_page: bool
) -> None:
    rule = Rule.SET_MEMBERS if query.set_spec else Rule.DATE_RANGE
    limits = " ".join(f"{name}={value}" for name, value in list(query.arguments.items())[2:])
    detail = f"{header} is listed for {limits}"
    checker.note_mismatch(rule if on_first_page else Rule.TOKEN_SELECTION, request, detail, header)


def compare(checker: Checker, results: Iterable[ListResult], seen_in: dict[Header, str]) -> None:
    """Note each complete list that lacks a header seen elsewhere, and headers that disagree."""
    first_seen: dict[str, Header] = {}
    for header, request in seen_in.items():
        if (first := first_seen.setdefault(header.identifier, header)) != header:
            checker.note_mismatch(
                Rule.SAME_HEADER, request, f"{header} was earlier {first}", header
            )
    for result in results:
        query = result.query
        stamps = {header.datestamp for header in result.seen_in}
        for header in seen_in if result.complete else ():
            if header.identifier not in result.identifiers and query.selects(header):
                rule = Rule.SET_COMPLETE if query.set_spec else Rule.LOST
                # If the list has another record with this datestamp, the date filter works.
                if (query.start or query.end) and header.datestamp not in stamps:
                    rule = Rule.DATE_INCLUSIVE
                detail = f"{header} is missing, though another request gives it"
                checker.note_mismatch(rule, result.first_request, detail, header)
