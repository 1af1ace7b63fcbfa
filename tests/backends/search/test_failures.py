"""Telling a cluster that cannot answer from a request that is wrong."""

import pytest

from invenio_oaiserver.errors import UnavailableError

engine = pytest.importorskip("invenio_search.engine", reason="needs a search client library")

from invenio_oaiserver.backends.search.failures import cluster_errors, whole  # noqa: E402

pytestmark = pytest.mark.second_env


@pytest.mark.parametrize(
    "error",
    [
        engine.search.ConnectionError("N/A", "refused", OSError()),
        engine.search.ConnectionTimeout("TIMEOUT", "slow", OSError()),
        engine.search.TransportError(429, "circuit_breaking_exception", {}),
        engine.search.TransportError(503, "search_phase_execution_exception", {}),
        engine.search.RequestError(400, "index_closed_exception", {}),
        engine.search.AuthorizationException(403, "cluster_block_exception", {}),
        engine.search.SerializationError('{"hits', ValueError()),
    ],
    ids=lambda error: type(error).__name__,
)
def test_cluster_that_cannot_answer_is_unavailable(error):
    with pytest.raises(UnavailableError), cluster_errors():
        raise error


@pytest.mark.parametrize("status", [400, 404])
def test_wrong_request_is_not_taken_for_an_outage(status):
    with pytest.raises(engine.search.TransportError), cluster_errors():
        raise engine.search.TransportError(status, "wrong", {})


@pytest.mark.parametrize(
    "response",
    [
        {"timed_out": True, "hits": {}},
        {"hits": {}, "_shards": {"total": 2, "successful": 1, "failed": 1}},
        {"hits": {}, "_shards": {"total": 2, "successful": 1, "failed": 0}},
    ],
)
def test_partial_answer_is_unavailable(response):
    with pytest.raises(UnavailableError):
        whole(response)


def test_write_is_whole_without_its_unassigned_replica():
    response = {"result": "created", "_shards": {"total": 2, "successful": 1, "failed": 0}}
    assert whole(response) is response
