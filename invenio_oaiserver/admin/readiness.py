"""The pages that show how the records stand with each aggregator."""

from dataclasses import dataclass
from math import ceil

from flask import redirect, request
from flask.typing import ResponseReturnValue
from sqlalchemy.exc import DatabaseError
from werkzeug.exceptions import NotFound

from ..conformance.aggregators import PROFILES
from ..conformance.aggregators.profile import Profile, Rule
from ..core.database import db
from ..core.datestamps import SECOND, write_stamp
from ..core.items import Stamp
from ..ext import current_backend
from ..ledger.lock import clock
from ..ledger.storing_progress import last_item_id
from ..monitoring import readiness, storage
from ..monitoring.readiness_results import Finding, Verdict, read_identifiers, read_result
from ..monitoring.readiness_rules import explain
from .harvesters import page_number
from .page import AdminPage, route

SMALL = 1000
"""With up to so many items, the page checks them by itself when its result is out of date."""

_SECONDS_IN_REQUEST = 2.0
_STALLED = 5 * 60 * SECOND
_RECORDS = 10  # each is tested again, or even rendered, for the page


@dataclass(frozen=True, slots=True)
class Standing:
    """A verdict, with the rules that it names."""

    verdict: Verdict
    profile: Profile

    @property
    def broken(self) -> list[tuple[Rule, Finding]]:
        """First the blocking rules, and within each level those that most records break."""
        findings = self.verdict.findings
        pairs = [(r, findings[r.slug]) for r in self.profile.all_rules if r.slug in findings]
        return sorted(pairs, key=lambda p: (p[0].level != "blocking", -(p[1].records or 1e18)))

    @property
    def is_ready(self) -> bool:
        return all(rule.level != "blocking" for rule, _ in self.broken)

    @property
    def percent(self) -> int:
        """The share of records that pass. It is 0 only for none, and 100 only for all."""
        passed, records = self.verdict.passed, self.verdict.records
        return max(1, 100 * passed // records) if passed else 0


class ReadinessPage(AdminPage):
    """The result of the last readiness check."""

    name = "readiness"
    label = "Readiness"

    @route()
    def index(self) -> ResponseReturnValue:
        if not storage.can_exist(db.engine):
            return self.render("readiness.html", lacks_tables=True)
        try:
            check, progress = read_result()
        except DatabaseError:  # if the file was damaged, it is now made anew
            check, progress = read_result()
        backend = current_backend()
        is_outdated = check is None or readiness.is_outdated(backend, check)
        # Before the reconciler's first run, only the check itself shows that a site is large.
        needs_button = progress and (progress.error or progress.done > SMALL)
        if is_outdated and not needs_button and last_item_id() <= SMALL:
            self._check()
            check, progress = read_result()
            is_outdated = check is None or readiness.is_outdated(backend, check)
        now = clock()
        return self.render(
            "readiness.html",
            standings=_standings(check.verdicts if check else []),
            checked=check and write_stamp(check.began),
            age=check and _age(now - check.began),
            is_outdated=is_outdated,
            progress=progress,
            is_stalled=progress and now - progress.advanced > _STALLED,
        )

    @route("/check/", ("POST",))
    def check(self) -> ResponseReturnValue:
        if storage.can_exist(db.engine):
            self._check()
        return redirect(self.url(".index"))

    @route("/records/")
    def records(self) -> ResponseReturnValue:
        check = read_result()[0] if storage.exists(db.engine) else None
        wanted = request.args.get("for"), request.args.get("rule")
        for standing in _standings(check.verdicts if check else []):
            for rule, finding in standing.broken:
                if (standing.verdict.aggregator, rule.slug) == wanted and finding.records:
                    return self._records(standing, rule, finding)
        raise NotFound("In the last readiness check, no record broke this rule.")

    def _records(self, standing: Standing, rule: Rule, finding: Finding) -> str:
        identifiers = read_identifiers(standing.verdict.aggregator, rule.slug)
        last_page = ceil(len(identifiers) / _RECORDS)
        start = ((page := page_number("page", last_page)) - 1) * _RECORDS
        shown = identifiers[start : start + _RECORDS]
        return self.render(
            "readiness_records.html",
            standing=standing,
            rule=rule,
            finding=finding,
            rows=list(explain(current_backend(), standing.verdict, rule, shown)),
            listed=len(identifiers),
            page=page,
            last_page=last_page,
        )

    def _check(self) -> None:
        """Begin a check. The periodic task does what does not fit into this request."""
        readiness.begin(current_backend())
        readiness.advance(current_backend(), _SECONDS_IN_REQUEST)


def _standings(verdicts: list[Verdict]) -> list[Standing]:
    return [Standing(each, PROFILES[each.profile]) for each in verdicts if each.profile in PROFILES]


def _age(span: Stamp) -> str:
    for unit, seconds in (("day", 86400), ("hour", 3600), ("minute", 60)):
        if (count := span // (seconds * SECOND)) > 0:
            return f"{count:,} {unit}{'s' * (count != 1)} ago"
    return "just now"
