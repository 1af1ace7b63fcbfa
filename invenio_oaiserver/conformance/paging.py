"""Follows resumption tokens, and checks the flow control on the way (section 3.5)."""

from collections.abc import Iterator, Mapping

from ..core.datestamps import SECONDS
from .checker import Checker
from .parsed_response import Header, Response, find_all, parse_date, precedes, text, texts
from .rules import Rule

_EMPTY_LIST = {"ListSets": "noSetHierarchy"}


class Pages:
    """The first ``limit`` pages of a list. ``complete`` then says whether they were all."""

    def __init__(self, checker: Checker, arguments: Mapping[str, str], limit: int) -> None:
        self.complete = False
        self._session = checker
        self._arguments = arguments
        self._verb = arguments["verb"]
        self._limit = limit
        self._seen: set[Header | str] = set()
        self._count = 0

    def __iter__(self) -> Iterator[Response]:
        arguments = self._arguments
        for number in range(1, self._limit + 1):
            page = self._session.ask(arguments)
            if page is None:
                return
            if page.errors:
                self._check_error(page, number)
                yield page
                return
            self._check_page(page, number)
            if number == 2:
                self._check_reuse(page, arguments)
            yield page
            token = text(page.root, "*/resumptionToken")
            if not token:
                self._check_end(page, number)
                self.complete = True
                return
            arguments = {"verb": self._verb, "resumptionToken": token}
        self._session.report.note("Long lists were read only in part.")

    def _check_error(self, page: Response, number: int) -> None:
        self.complete = page.errors == [_EMPTY_LIST.get(self._verb, "noRecordsMatch")]
        detail = f"page {number} of {self._verb} is {page.outcome}"
        if number > 1:
            rule = Rule.EMPTY_PAGE if self.complete else Rule.TOKEN_ACCEPTED
            self._session.note_mismatch(rule, page.request, detail)
        elif not self.complete:
            self._session.note_mismatch(Rule.ERROR_CODE, page.request, detail)

    def _check_page(self, page: Response, number: int) -> None:
        checker, entries = self._session, _entries(page)
        if not entries and number > 1:
            checker.fail(Rule.EMPTY_PAGE, page.request, f"page {number} of {self._verb} is empty")
        for entry in entries:
            if entry in self._seen:
                header = entry if isinstance(entry, Header) else None
                checker.note_mismatch(Rule.REPEATED, page.request, f"{entry} comes again", header)
            self._seen.add(entry)
        for token in find_all(page.root, "*/resumptionToken"):
            if not _is_number(cursor := token.get("cursor"), self._count):
                detail = f"cursor is {cursor!r} after {self._count} entries"
                checker.note_mismatch(Rule.TOKEN_ATTRIBUTES, page.request, detail)
            expiry = token.get("expirationDate")
            if expiry is not None and not parse_date(expiry, SECONDS):
                detail = f"expirationDate does not have the form {SECONDS}"
                checker.fail(Rule.TOKEN_ATTRIBUTES, page.request, detail)
            elif expiry and text(token, ".") and precedes(expiry, page.date):
                checker.fail(Rule.TOKEN_ATTRIBUTES, page.request, "expirationDate has passed")
        self._count += len(entries)

    def _check_reuse(self, page: Response, arguments: Mapping[str, str]) -> None:
        again = self._session.ask(arguments)
        if again and set(_entries(again)) != set(_entries(page)):
            outcome = again.outcome if again.errors else "other entries"
            detail = f"a token of {self._verb} gave {outcome} the second time"
            self._session.note_mismatch(Rule.TOKEN_REUSE, page.request, detail)

    def _check_end(self, page: Response, number: int) -> None:
        checker, tokens = self._session, find_all(page.root, "*/resumptionToken")
        if number > 1 and not tokens:
            detail = f"the last page of {self._verb} has no <resumptionToken>"
            checker.fail(Rule.LAST_PAGE, page.request, detail)
        if number == 1 and tokens:
            detail = "a list of one page has an empty token; the Open Archives validator refuses it"
            checker.warn(Rule.LAST_PAGE, page.request, detail)
        # The specification lets the size be an estimate.
        if tokens and not _is_number(size := tokens[0].get("completeListSize"), self._count):
            detail = f"completeListSize is {size!r}, but {self._count} entries came; were any lost?"
            checker.warn(Rule.TOKEN_ATTRIBUTES, page.request, detail)


def _entries(page: Response) -> list[Header | str]:
    return [*page.headers, *texts(page.root, "ListSets/set/setSpec")]


def _is_number(attribute: str | None, number: int) -> bool:
    return attribute is None or attribute.strip().lstrip("+0") == str(number).lstrip("0")
