"""Applying the aggregators' rules to this repository, as ``oaiserver check`` does from outside."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from hashlib import blake2b

from lxml import etree

from ..backends.anonymity import anonymously
from ..backends.base import Backend
from ..backends.dissemination import add_about, missing, render, servable, view_of
from ..backends.item_store import BackendItemStore
from ..conformance.aggregators import PROFILES
from ..conformance.aggregators.choice import choose_format, choose_profile
from ..conformance.aggregators.profile import (
    DistinctRule,
    Endpoint,
    EndpointRule,
    OfferedFormat,
    RecordRule,
    Rule,
)
from ..conformance.parsed_response import Response
from ..core.items import Item
from ..core.namespaces import NS_OAIPMH
from ..core.xmltext import parse
from ..errors import ProtocolError
from ..formats.base import Format
from ..ledger import read
from ..protocol.answers import Answer
from ..protocol.handlers import handle
from ..protocol.response_xml import base_url, to_xml
from .readiness_results import Finding, Verdict

AGGREGATORS = ("openaire", "base", "dpla", "europeana")

_RECORD = b'<record xmlns="%b"><metadata>%%b</metadata>%%b</record>' % NS_OAIPMH.encode()

KeepNew = Callable[[Sequence[int]], Sequence[bool]]
"""Remembers some hashes, and says of each whether it is new."""


def blank_verdicts(backend: Backend) -> list[Verdict]:
    """For each aggregator, the profile, format and set that it would harvest."""
    offered, sets, verdicts = _offered(backend), _openaire_sets(backend), []
    for aggregator in AGGREGATORS:
        profile, _ = choose_profile(aggregator, offered, sets, None)
        chosen = choose_format(profile, offered)
        spec = profile.set_spec if profile.set_spec in sets else None
        verdicts.append(Verdict(aggregator, profile.name, chosen.prefix if chosen else None, spec))
    return verdicts


def check_records(
    backend: Backend, verdicts: Sequence[Verdict], headers: Sequence[Item], keep_new: KeepNew
) -> None:
    """Test some live items for each aggregator, and count them."""
    formats = backend.repository.formats()
    roots: dict[tuple[str, str | None], dict[str, etree._Element]] = {}
    for verdict in verdicts:
        items = [item for item in headers if _is_in(item, verdict.set_spec)]
        verdict.records += len(items)
        if verdict.prefix is None:
            continue
        if (key := (verdict.prefix, verdict.set_spec)) not in roots:
            roots[key] = _metadata(backend, items, formats[verdict.prefix])
        # As in `check`, an item that lacks oai_dc is not one that an aggregator could have had.
        if verdict.prefix != "oai_dc" and (rule := PROFILES[verdict.profile].lacking_rule):
            for item in items:
                if item.identifier not in roots[key]:
                    verdict.add(rule.slug, item.identifier)
        for identifier, root in roots[key].items():
            _check_record(verdict, identifier, root)
        _check_distinct(verdict, roots[key], keep_new)


def check_endpoint(backend: Backend, verdicts: Sequence[Verdict]) -> None:
    """Test the rules on the endpoint as a whole, apart from those that need real requests."""
    offered, identify = _offered(backend), _respond(backend, verb="Identify")
    for verdict in verdicts:
        endpoint = Endpoint(base_url(), frozenset(), identify, sets=_openaire_sets(backend))
        endpoint.format = next((each for each in offered if each.prefix == verdict.prefix), None)
        endpoint.records = verdict.tested
        if verdict.aggregator == "base" and verdict.tested:  # only its rules look at a page
            endpoint.first_page = _respond(
                backend, verb="ListRecords", metadataPrefix=verdict.prefix
            )
        for rule in PROFILES[verdict.profile].rules:
            if isinstance(rule, EndpointRule) and (detail := rule.test(endpoint)):
                verdict.findings[rule.slug] = Finding(detail=detail)


def explain(
    backend: Backend, verdict: Verdict, rule: Rule, identifiers: Sequence[str]
) -> Iterator[tuple[str, bool, str]]:
    """Yield each identifier, whether its record still breaks a rule, and how or why not."""
    each, items = (
        backend.repository.formats().get(verdict.prefix or ""),
        _live(backend, identifiers),
    )
    details = {}
    if each and rule is PROFILES[verdict.profile].lacking_rule:
        details = _lacks(backend, items, each)
    elif each:
        roots = _metadata(backend, items, each)
        details = _lacks(backend, [item for item in items if item.identifier not in roots], each)
        details |= {identifier: _breach(verdict, rule, root) for identifier, root in roots.items()}
    for identifier in identifiers:
        if (detail := details.get(identifier)) is None:
            yield identifier, False, "No longer served"
        else:
            yield identifier, bool(detail), detail or "Mended since the check"


def _live(backend: Backend, identifiers: Sequence[str]) -> list[Item]:
    """The live items among some, in one query unless the back end serves more than the ledger."""
    found = {item.identifier: item for item in read.get_many(identifiers, read.LIVE_HEADERS)}
    items = (found.get(each) or BackendItemStore(backend).get(each) for each in identifiers)
    return [item for item in items if item and not item.deleted]


def _lacks(backend: Backend, items: Sequence[Item], each: Format) -> dict[str, str]:
    """For each item, why it does not have a format; an empty text if it has."""
    reasons = {}
    with anonymously():
        for identifier, record in backend.sources(items).items() if items else ():
            lacks = "; ".join(missing(record, each))
            has_format = not lacks and render(backend, record, each)
            reasons[identifier] = "" if has_format else f"it lacks {lacks or 'the format'}"
    return reasons


def _breach(verdict: Verdict, rule: Rule, root: etree._Element) -> str:
    profile = PROFILES[verdict.profile]
    if isinstance(rule, DistinctRule):
        return (value := rule.value(root)) and f"it has {value}"
    alone = replace(profile, rules=(rule,) if isinstance(rule, RecordRule) else ())
    return next((detail for broken, detail in alone.faults(root) if broken is rule), "")


def _check_record(verdict: Verdict, identifier: str, root: etree._Element) -> None:
    profile = PROFILES[verdict.profile]
    broken = [rule for rule, _ in profile.faults(root)]
    for rule in broken:
        verdict.add(rule.slug, identifier)
    verdict.tested += 1
    verdict.passed += all(rule.level != "blocking" for rule in broken)
    if profile.grades and (record := profile.described(root)) is not None:
        for name, grade_of in profile.grades.items():
            counts, grade = verdict.grades.setdefault(name, {}), grade_of(record)
            counts[grade] = counts.get(grade, 0) + 1


def _check_distinct(verdict: Verdict, roots: dict[str, etree._Element], keep_new: KeepNew) -> None:
    for rule in PROFILES[verdict.profile].rules:
        if isinstance(rule, DistinctRule):
            hashes = {
                identifier: _hash(f"{verdict.aggregator} {rule.slug} {value}")
                for identifier, root in roots.items()
                if (value := rule.value(root))
            }
            for identifier, is_new in zip(hashes, keep_new([*hashes.values()]), strict=True):
                if not is_new:
                    verdict.add(rule.slug, identifier)


def _hash(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(), digest_size=8).digest(), signed=True)


def _metadata(backend: Backend, headers: Sequence[Item], each: Format) -> dict[str, etree._Element]:
    """The root element of each of the items that has the format, from a rendition if it can be."""
    identifiers = [item.identifier for item in headers]
    with anonymously():
        found = read.get_many(identifiers, view_of(backend, each, bodies=True))
        stored = {(item.identifier, item.stamp): item for item in found if not item.deleted}
        items = [stored.get((i.identifier, i.stamp)) or replace(i, metadata=None) for i in headers]
        items = list(servable(backend, items, each))
        add_about(backend, items, each)
    return {item.identifier: _root(item) for item in items}


def _root(item: Item) -> etree._Element:
    """Parse the metadata within a record, as some rules look at the ``about`` containers."""
    about = b"".join(b"<about>%b</about>" % each for each in item.about)
    return parse(_RECORD % (item.metadata or b"", about))[0][0]


def _is_in(item: Item, spec: str | None) -> bool:
    return spec is None or any(f"{own}:".startswith(f"{spec}:") for own in item.sets)


def _offered(backend: Backend) -> list[OfferedFormat]:
    formats: Iterable[Format] = backend.repository.formats().values()
    return [OfferedFormat(each.prefix, each.namespace) for each in formats]


def _openaire_sets(backend: Backend) -> tuple[str, ...]:
    specs = (each.spec for each in backend.repository.listed_sets())
    return tuple(spec for spec in specs if "openaire" in spec.lower())


def _respond(backend: Backend, **arguments: str | None) -> Response | None:
    store = BackendItemStore(backend)
    try:
        answer = Answer(store.response_date(), {}, arguments, handle(store, arguments))
    except ProtocolError:
        return None
    return Response("", parse(to_xml(answer, store.settings)), None, base_url())
