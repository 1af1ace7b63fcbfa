"""``/metrics``, in Prometheus's format."""

import hmac
import logging
from collections.abc import Iterator
from dataclasses import dataclass
from ipaddress import ip_address
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from flask import Flask, Response, current_app, request

from ..backends.base import Backend
from ..core.database import db
from ..core.datestamps import SECOND
from ..ext import current_backend
from ..imports.sources import list_sources
from ..ledger import outbox, statistics
from ..monitoring.counters import BUCKETS, Counters
from ..proxies import EXTENSION

if TYPE_CHECKING:
    from prometheus_client import Metric

logger = logging.getLogger(__name__)

_PROXY_HEADERS = ("forwarded", "x-forwarded-", "x-real-ip", "via")
_REFUSAL = (
    "The metrics are for clients on this machine that use no proxy. Others send the value of"
    " OAISERVER_METRICS_TOKEN in the header 'Authorization: Bearer TOKEN'.\n"
)


def add_metrics(app: Flask) -> None:
    """Count the app's requests, and add the route."""
    counters = Counters(Path(app.instance_path, "metrics"))
    app.extensions[EXTENSION].monitor.listen(counters.count)
    app.add_url_rule("/metrics", "metrics", lambda: _respond(counters))


def _respond(counters: Counters) -> Response:
    if not (_is_direct_and_local() or _has_token()):
        return Response(_REFUSAL, 401, {"WWW-Authenticate": "Bearer"}, mimetype="text/plain")
    # Imported here, as it would slow the start of every command.
    from prometheus_client import CollectorRegistry
    from prometheus_client.exposition import choose_encoder

    registry = CollectorRegistry()
    registry.register(_Collector(counters, current_backend()))
    encode, content_type = choose_encoder(request.headers.get("Accept", ""))
    headers = {"Cache-Control": "no-store"}
    return Response(encode(registry), headers=headers, content_type=content_type)


def _is_direct_and_local() -> bool:
    """A proxy on this machine is a peer on loopback too, so look for any sign of one.

    With no headers configured, nginx still shows itself by speaking HTTP/1.0.
    """
    environ = request.environ
    if any(name.lower().startswith(_PROXY_HEADERS) for name, _ in request.headers):
        return False
    try:
        host = urlsplit(f"//{environ.get('HTTP_HOST', '')}").hostname or ""
    except ValueError:
        return False
    return (
        environ.get("SERVER_PROTOCOL") != "HTTP/1.0"
        and _is_loopback(request.remote_addr or "")
        and (host in ("localhost", "0.0.0.0", "::") or _is_loopback(host))
    )


def _is_loopback(text: str) -> bool:
    try:
        address = ip_address(text)
    except ValueError:
        return False
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def _has_token() -> bool:
    token = current_app.config.get("OAISERVER_METRICS_TOKEN")
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    if not token or scheme.lower() != "bearer":
        return False
    sent = given.strip().encode("latin-1", "replace")  # WSGI's way to give bytes
    return hmac.compare_digest(sent, str(token).encode(errors="surrogateescape"))


@dataclass(frozen=True, eq=False)
class _Collector:
    counters: Counters
    backend: Backend

    def collect(self) -> Iterator["Metric"]:
        from prometheus_client.core import GaugeMetricFamily

        yield from _of_requests(self.counters)
        try:
            gauges = list(_of_repository(self.backend))
        except Exception as error:  # the counts of errors are most wanted just then
            if not self.backend.is_outage(error):
                raise
            db.session().invalidate()
            logger.warning("The metrics are incomplete: %s", outbox.describe(error))
            gauges = []
        yield from gauges
        yield GaugeMetricFamily(
            "oaiserver_database_up", "Whether the database answered.", value=int(bool(gauges))
        )


def _of_requests(counters: Counters) -> Iterator["Metric"]:
    from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily

    requests = CounterMetricFamily("oaiserver_requests", "Requests to /oai2d.", labels=["verb"])
    errors = CounterMetricFamily(
        "oaiserver_errors", "Errors, by OAI-PMH code or HTTP status.", labels=["verb", "code"]
    )
    durations = HistogramMetricFamily(
        "oaiserver_request_duration_seconds", "Time to make a response.", labels=["verb"]
    )
    bounds = [*map(str, BUCKETS), "+Inf"]
    for verb, counts in counters.totals().items():
        requests.add_metric([verb], sum(counts.buckets))
        buckets = list(zip(bounds, accumulate(counts.buckets), strict=True))
        durations.add_metric([verb], buckets, counts.seconds)
        for code, number in counts.errors.items():  # zeros too, or `rate` misses the first error
            errors.add_metric([verb, code], number)
    yield from (requests, errors, durations)


def _of_repository(backend: Backend) -> Iterator["Metric"]:
    from prometheus_client.core import GaugeMetricFamily as Gauge

    yield Gauge("oaiserver_records", "Live records.", statistics.count_items(deleted=False))
    yield Gauge(
        "oaiserver_deleted_records", "Deleted records.", statistics.count_items(deleted=True)
    )
    yield Gauge("oaiserver_pending_jobs", "Jobs in the outbox.", outbox.count())
    yield Gauge(
        "oaiserver_reconciler_age_seconds",
        "Time since the reconciler last ran; 0 on a back end that needs none.",
        backend.reconciler_age(),
    )
    successes = Gauge(
        "oaiserver_source_last_success_timestamp_seconds",
        "When the last successful run of a source began; 0 if it has had none.",
        labels=["source"],
    )
    for state in list_sources():
        successes.add_metric([state.source.name], (state.last_success or 0) / SECOND)
    yield successes
