"""``oaiserver check``: test an endpoint against the specification and an aggregator's rules."""

import json
import sys
import time

import click

from ..errors import OAIServerError
from . import check_output


@click.command()
@click.argument("url")
@click.option(
    "--for",
    "aggregator",
    type=click.Choice(["openaire", "base", "dpla", "europeana"], case_sensitive=False),
    help="Also test the records against this aggregator's rules.",
)
@click.option("--set", "set_spec", metavar="SPEC", help="With --for: test the records of this set.")
@click.option("--all", "whole", is_flag=True, help="With --for: test every record, not a sample.")
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
def check(
    url: str, aggregator: str | None, set_spec: str | None, whole: bool, as_json: bool
) -> None:
    """Test any OAI-PMH endpoint against the specification, and an aggregator's rules.

    URL is the base URL that harvesters use. The exit status is 1 if a rule is broken; with --for,
    only if that would block the aggregator.
    """
    # Imported here, to keep `oaiserver --help` quick.
    from ..conformance import HttpClient, check_endpoint, check_for_aggregator

    if aggregator is None and (set_spec or whole):
        raise click.UsageError("--set and --all choose the records for --for; give that too.")
    try:
        client = HttpClient(url, _wait)
    except OAIServerError as error:
        raise click.BadParameter(str(error), param_hint="URL") from None
    if sys.stderr.isatty():
        click.echo(f"Checking {url} ...", err=True)
    with client:
        protocol = check_endpoint(client)
        records = None
        if aggregator:
            records = check_for_aggregator(client, protocol, aggregator, set_spec, whole, _progress)
    passed = not (records.count("blocking") if records else protocol.count("failure"))
    if as_json:
        report = {"url": url, "passed": passed, "requests": client.requests}
        report |= check_output.protocol_json(protocol)
        if records:
            report["aggregator"] = check_output.aggregator_json(records)
        click.echo(json.dumps(report, indent=2))
    else:
        check_output.print_protocol(protocol)
        if records:
            check_output.print_aggregator(records)
    sys.exit(0 if passed else 1)


def _wait(seconds: float) -> None:
    click.echo(f"The server is busy or did not answer; waiting {seconds:.0f} s.", err=True)
    time.sleep(seconds)


def _progress(records: int) -> None:
    if records % 10_000 == 0 and sys.stderr.isatty():
        click.echo(f"{records:,} records ...", err=True)
