"""Tests any OAI-PMH 2.0 endpoint from outside. This is what ``oaiserver check`` runs."""

from ..core.http_client import HttpClient
from .aggregator_check import check_for_aggregator
from .aggregator_report import AggregatorReport
from .bad_requests import check_bad_requests
from .checker import Checker, StoppedError
from .consistency import check_consistency
from .identify import check_identify, check_post_and_compression
from .report import Report

__all__ = ("AggregatorReport", "HttpClient", "Report", "check_endpoint", "check_for_aggregator")


def check_endpoint(client: HttpClient) -> Report:
    """Run every check against the endpoint of ``client``."""
    report = Report(client.url)
    checker = Checker(client, report)
    try:
        encodings = check_identify(checker)
        report.identified = True
        identifier = check_consistency(checker)
        check_bad_requests(checker, identifier)
        check_post_and_compression(checker, identifier, encodings)
    except StoppedError as reason:
        report.note(f"The check stopped early: {reason}.")
    report.requests = client.requests
    return report
