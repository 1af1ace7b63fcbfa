"""Harvests an endpoint, and tests what comes against an aggregator's rules."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import islice

from lxml import etree

from ..core.http_client import HttpClient
from .aggregator_report import EXAMPLES, AggregatorReport
from .aggregators.choice import choose_format, choose_profile
from .aggregators.profile import DistinctRule, Endpoint, EndpointRule, OfferedFormat, Rule
from .harvest import DiskSet, Entries, HarvestError, ask
from .parsed_response import Response, find_all, text
from .report import Report

GET_RECORDS = 5  # tried for an aggregator that harvests with GetRecord
CONFIRMATIONS = 25  # requests to learn whether items beyond a sample lack the format


def check_for_aggregator(
    client: HttpClient,
    protocol: Report,
    aggregator: str,
    set_spec: str | None = None,
    whole: bool = False,
    progress: Callable[[int], None] = lambda records: None,
) -> AggregatorReport:
    """Check an endpoint whose ``protocol`` report is made. ``whole`` reads every record."""
    failures = frozenset(each.rule for each in protocol.findings if each.level == "failure")
    endpoint, offered = Endpoint(client.url, failures), list[OfferedFormat]()
    try:
        if not protocol.identified:
            raise HarvestError("the endpoint does not answer Identify")
        endpoint.identify = ask(client, {"verb": "Identify"})
        endpoint.answered_by = endpoint.identify.url
        offered = _formats(client)
        if aggregator == "openaire":
            endpoint.sets = _openaire_sets(client)
    except HarvestError as error:
        endpoint.broke_off = str(error)
    profile, reason = choose_profile(aggregator, offered, endpoint.sets, set_spec)
    if not set_spec and profile.set_spec in endpoint.sets:
        set_spec = profile.set_spec
    report = AggregatorReport(profile, reason if offered else "", set_spec=set_spec)
    endpoint.format = choose_format(profile, offered)
    if endpoint.format:
        report.prefix = endpoint.format.prefix
        try:
            _Harvest(client, endpoint, report, report.prefix, whole, progress).run()
        except HarvestError as error:
            endpoint.broke_off = str(error)
    endpoint.records = report.records
    for rule in profile.rules:
        if isinstance(rule, EndpointRule) and (detail := rule.test(endpoint)):
            report.add(rule, None, detail)
    return report


def _formats(client: HttpClient) -> list[OfferedFormat]:
    response = ask(client, {"verb": "ListMetadataFormats"})
    return [
        OfferedFormat(text(entry, "metadataPrefix"), text(entry, "metadataNamespace"))
        for entry in find_all(response.root, "*/metadataFormat")
    ]


def _openaire_sets(client: HttpClient) -> tuple[str, ...]:
    specs = (text(entry, "setSpec") for entry in Entries(client, {"verb": "ListSets"}, whole=True))
    return tuple(spec for spec in specs if "openaire" in spec.lower())


def _is_live(header: etree._Element) -> bool:
    return header.get("status") != "deleted"


@dataclass(frozen=True, slots=True)
class _Harvest:
    """The requests for the records of one format."""

    client: HttpClient
    endpoint: Endpoint
    report: AggregatorReport
    prefix: str
    whole: bool
    progress: Callable[[int], None]

    def run(self) -> None:
        rule = self.report.profile.lacking_rule if self.prefix != "oai_dc" else None
        items, records = self._list("ListIdentifiers", "oai_dc"), self._list("ListRecords")
        with closing(DiskSet()) as unmatched:
            # The items come first, so that one that is added meanwhile does not seem to lack it.
            try:
                for header in filter(_is_live, items if rule else ()):
                    unmatched.add(text(header, "identifier"))
            except HarvestError as error:
                self.report.notes.append(f"Not all items could be counted: {error}.")
            try:
                self._test_records(records, unmatched)
            finally:
                self.endpoint.first_page = records.first_page
            self.report.complete = records.complete
            if rule:
                self._count_lacking(rule, unmatched, items, records)
        if self.report.profile.uses_get_record and self.report.records:
            try:
                self._try_get_record()
            except HarvestError as error:
                self.endpoint.get_record_fault = str(error)

    def _list(self, verb: str, prefix: str = "") -> Entries:
        arguments = {"verb": verb, "metadataPrefix": prefix or self.prefix}
        if self.report.set_spec:
            arguments["set"] = self.report.set_spec
        return Entries(self.client, arguments, self.whole)

    def _test_records(self, records: Entries, unmatched: DiskSet) -> None:
        report, profile = self.report, self.report.profile
        distinct = [rule for rule in profile.rules if isinstance(rule, DistinctRule)]
        with closing(DiskSet()) as seen:
            for record in records:
                if not all(map(_is_live, find_all(record, "header"))):
                    continue
                identifier = text(record, "header/identifier")
                unmatched.discard(identifier)
                # A live record without metadata is tested as an empty one of the wrong format.
                metadata = next(iter(find_all(record, "metadata/*")), etree.Element("missing"))
                report.add_record(identifier, metadata)
                for rule in distinct:
                    if (value := rule.value(metadata)) and not seen.add(f"{rule.slug} {value}"):
                        report.add(rule, identifier, f"an earlier record has {value} too")
                self.progress(report.records)

    def _count_lacking(
        self, rule: Rule, unmatched: DiskSet, items: Entries, records: Entries
    ) -> None:
        """Count the items that lack the format, and ask the endpoint why a few of them do."""
        # After a sample, an unmatched item may just come later in the list of records.
        candidates = unmatched.first(EXAMPLES if records.complete else CONFIRMATIONS)
        confirmed = 0
        for identifier in candidates:
            reason = "it is not in the list"
            with suppress(HarvestError):
                response = self._get_record(identifier)
                if not records.complete and find_all(response.root, "*/record/metadata"):
                    continue
                reason = text(response.root, "error") or reason
            self.report.add(rule, identifier, reason)
            confirmed += 1
        known = len(unmatched) if confirmed == len(candidates) else confirmed
        exact = items.complete and records.complete
        stated = items.size - records.size if items.size and records.size is not None else 0
        stated = 0 if exact else stated  # the sizes of lists include deleted records
        if not confirmed and stated > 0:
            self.report.add(rule, None, f"the list of {self.prefix} is shorter than that of oai_dc")
        if count := max(known, stated):
            self.report.set_count(rule, count, is_estimate=not exact)

    def _try_get_record(self) -> None:
        headers = islice(filter(_is_live, self._list("ListIdentifiers")), GET_RECORDS)
        identifiers = [text(header, "identifier") for header in headers]
        if not identifiers:
            raise HarvestError(f"ListIdentifiers has no record for {self.prefix}")
        for identifier in identifiers:
            response = self._get_record(identifier)
            if not find_all(response.root, "GetRecord/record"):
                raise HarvestError(f"GetRecord gives {response.outcome} for {identifier}")

    def _get_record(self, identifier: str) -> Response:
        arguments = {"verb": "GetRecord", "identifier": identifier, "metadataPrefix": self.prefix}
        return ask(self.client, arguments)
