"""``oaiserver check``: test an endpoint against the specification."""

import json
import sys
import time
from typing import TYPE_CHECKING

import click

from ..errors import OAIServerError
from .context import plain

if TYPE_CHECKING:
    from ..conformance import Report

_COLOURS = {"failure": "red", "warning": "yellow"}


@click.command()
@click.argument("url")
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
def check(url: str, as_json: bool) -> None:
    """Test any OAI-PMH endpoint against the specification.

    URL is the base URL that harvesters use. The exit status is 1 if a rule is broken.
    """
    from ..conformance import HttpClient, check_endpoint  # keeps `oaiserver --help` quick

    try:
        client = HttpClient(url, _wait)
    except OAIServerError as error:
        raise click.BadParameter(str(error), param_hint="URL") from None
    if sys.stderr.isatty():
        click.echo(f"Checking {url} ...", err=True)
    with client:
        report = check_endpoint(client)
    (_print_json if as_json else _print_text)(report)
    sys.exit(1 if report.count("failure") else 0)


def _wait(seconds: float) -> None:
    click.echo(f"The server is busy; waiting {seconds:.0f} s, as it asks.", err=True)
    time.sleep(seconds)


def _print_json(report: "Report") -> None:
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
    summary = {"url": report.url, "passed": not report.count("failure")}
    details = {"requests": report.requests, "findings": findings, "notes": report.notes}
    click.echo(json.dumps(summary | details, indent=2))


def _print_text(report: "Report") -> None:
    for finding in sorted(report.findings, key=lambda each: (each.level, each.rule.slug)):
        rule = finding.rule
        level = click.style(finding.level.upper(), fg=_COLOURS[finding.level], bold=True)
        click.echo(f"{level} {rule.slug} (section {rule.section}): {rule.text}")
        click.echo(f"  {plain(finding.request)}\n  {plain(finding.detail)}\n")
    for note in report.notes:
        click.echo(note)
    counts = {"failure": report.count("failure"), "warning": report.count("warning")}
    counts["request"] = report.requests
    totals = ", ".join(f"{count} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
    click.echo(f"{report.url} {'failed' if counts['failure'] else 'passed'}: {totals}.")
