"""Responses of real repositories pass the rules for a single response."""

import pytest

from invenio_oaiserver.conformance.parsed_response import Response
from invenio_oaiserver.conformance.response_rules import Claims, content_faults, envelope_faults
from invenio_oaiserver.core.xmltext import parse
from tests.support.data import shared_file


@pytest.mark.parametrize(
    "name",
    [
        "arxiv-getrecord-oai_dc",
        "erasmus-listrecords-oai_dc",
        "inspire-listrecords-marcxml",
        "mit-getrecord-deleted",
        "zenodo-getrecord-datacite",
        "zenodo-listrecords-datacite",
        "zenodo-listrecords-oai_dc",
    ],
)
def test_real_response_has_no_fault(name):
    response = Response("", parse(shared_file(f"oai/{name}.xml").read_bytes()), None, "")
    request = response.root.find("{*}request")
    assert response.headers
    assert list(envelope_faults(response, request.text, dict(request.attrib))) == []
    assert list(content_faults(response, Claims(), request.get("metadataPrefix"))) == []
