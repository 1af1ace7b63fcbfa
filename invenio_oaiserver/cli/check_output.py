"""The reports of ``oaiserver check``, as text and as JSON."""

from dataclasses import asdict
from textwrap import fill
from typing import TYPE_CHECKING

import click

from .context import plain

if TYPE_CHECKING:
    from ..conformance import AggregatorReport, Report
    from ..conformance.aggregator_report import Breaches

_COLOURS = {"failure": "red", "blocking": "red", "warning": "yellow", "advice": "yellow"}
_DISCLAIMER = "This is our reading of the published rules, and not the aggregator's verdict."


def protocol_json(report: "Report") -> dict[str, object]:
    findings = [
        {
            "level": finding.level,
            "rule": finding.rule.slug,
            "section": finding.rule.section,
            "requirement": finding.rule.text,
            "request": finding.request,
            "detail": finding.detail,
        }
        for finding in report.findings
    ]
    return {"findings": findings, "notes": report.notes}


def aggregator_json(report: "AggregatorReport") -> dict[str, object]:
    findings = [
        {
            "level": each.rule.level,
            "rule": each.rule.slug,
            "requirement": each.rule.requirement,
            "records": each.records,
            "estimate": each.is_estimate,
            "examples": [asdict(example) for example in each.examples],
            "advice": each.rule.advice,
            "option": each.rule.option or None,
            "source": each.rule.source,
        }
        for each in report.breaches
    ]
    return {
        "profile": report.profile.name,
        "prefix": report.prefix,
        "set": report.set_spec,
        "records": report.records,
        "complete": report.complete,
        "blocked": report.blocked,
        "lacking": report.lacking,
        "findings": findings,
        "tiers": report.grades,
        "notes": _notes(report),
    }


def print_protocol(report: "Report") -> None:
    for finding in sorted(report.findings, key=lambda each: (each.level, each.rule.slug)):
        rule = finding.rule
        click.echo(f"{_level(finding.level)} {rule.slug} (section {rule.section}): {rule.text}")
        click.echo(f"  {plain(finding.request)}\n  {plain(finding.detail)}\n")
    for note in report.notes:
        click.echo(note)
    failures, warnings = report.count("failure"), report.count("warning")
    click.echo(
        f"{report.url} {'failed' if failures else 'passed'}: {_counted(failures, 'failure')}, "
        f"{_counted(warnings, 'warning')}, {_counted(report.requests, 'request')}."
    )


def print_aggregator(report: "AggregatorReport") -> None:
    click.echo()
    for breaches in report.breaches:
        _print_breaches(breaches)
    for name, counts in report.grades.items():
        grades = (f"{grade} for {_counted(counts[grade], 'record')}" for grade in sorted(counts))
        click.echo(f"{name}: {', '.join(grades)}.")
    for note in _notes(report):
        _print_wrapped(note)
    blocking, advice = report.count("blocking"), report.count("advice")
    totals = f"{_counted(blocking, 'blocking fault')}, {_counted(advice, 'piece')} of advice"
    if report.prefix:
        totals += f", {_counted(report.records, 'record')} in {report.prefix}"
    if report.set_spec:
        totals += f" of the set {report.set_spec}"
    if report.blocked:
        totals += f", {report.blocked:,} of them blocked"
    if report.lacking:
        totals += f"; the format is lacking for {_counted(report.lacking, 'item')}"
    click.echo(plain(f"{report.profile.title}: {'not ready' if blocking else 'ready'}. {totals}."))


def _print_breaches(breaches: "Breaches") -> None:
    rule, count = breaches.rule, ""
    if breaches.records:
        count = f" ({'about ' * breaches.is_estimate}{_counted(breaches.records, 'record')})"
    click.echo(f"{_level(rule.level)} {rule.slug}{count}: {rule.requirement}")
    for example in breaches.examples:
        click.echo(f"  {plain(': '.join(filter(None, (example.identifier, example.detail))))}")
    _print_wrapped(f"What to do: {rule.advice}", "  ")
    if rule.option:
        _print_wrapped(f"With oaiserver: {rule.option}", "  ")
    click.echo(f"  Source: {rule.source}\n")


def _notes(report: "AggregatorReport") -> list[str]:
    notes = list(report.notes)
    if report.reason:
        notes.append(f"The rules are those of {report.profile.title}, as {report.reason}.")
    if report.records and not report.complete:
        notes.append(f"Only the first {report.records:,} records were tested; --all tests all.")
    if unused := report.unused_fields:
        notes.append(f"Wanted where they apply, but in no record: {', '.join(unused)}.")
    return [*notes, f"Not checked: {'; '.join(report.profile.unseen)}.", _DISCLAIMER]


def _print_wrapped(text: str, indent: str = "") -> None:
    click.echo(
        fill(
            plain(text),
            100,
            initial_indent=indent,
            subsequent_indent=f"{indent}  ",
            break_long_words=False,
            break_on_hyphens=False,
        )
    )


def _level(level: str) -> str:
    return click.style(level.upper(), fg=_COLOURS[level], bold=True)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
