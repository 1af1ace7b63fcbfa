"""The OAI-PMH endpoint."""

from contextlib import suppress

from flask import Blueprint, Response, request
from flask.blueprints import BlueprintSetupState
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge, ServiceUnavailable

from ..backends.base import Backend
from ..backends.item_store import BackendItemStore
from ..ext import current_backend
from ..jobs.storing import note_asked
from ..ledger.lock import response_date
from ..ledger.state import reading_state_once
from ..monitoring.exchanges import ANSWER
from ..protocol.answers import Answer, answer, echo
from ..protocol.response_xml import to_xml
from .browse import browse
from .http import check_size, drop_empty_session, outage_as_503, xml_response

blueprint = Blueprint(
    "invenio_oaiserver",
    "invenio_oaiserver",
    template_folder="templates",
    static_folder="static",
    static_url_path="/oai2d/static",
)
blueprint.add_url_rule("/oai2d/browse", view_func=browse)


@blueprint.route("/oai2d", methods=["GET", "POST"])
def response() -> Response:
    """Answer a request of the protocol."""
    backend = current_backend()
    drop_empty_session()
    try:
        with outage_as_503(backend):
            found, status = _answer(backend)
            request.environ[ANSWER] = found
            return xml_response(to_xml(found, backend.repository.settings), request, status)
    except ServiceUnavailable as outage:  # not by the host's error page, which may be down too
        with suppress(BadRequest, RequestEntityTooLarge, UnicodeError):
            request.environ[ANSWER] = Answer(0, echo(request.values))  # to log what was asked
        headers = {"Retry-After": str(outage.retry_after)}
        return Response(f"{outage.description}\n", 503, headers, mimetype="text/plain")


def _answer(backend: Backend) -> tuple[Answer, int]:
    try:
        check_size(request)
    except (BadRequest, RequestEntityTooLarge) as refusal:
        errors = [("badArgument", str(refusal.description))]
        return Answer(response_date(), errors=errors), refusal.code or 400
    with reading_state_once():
        found = answer(BackendItemStore(backend), request)
        is_list = found.arguments.get("verb") in ("ListRecords", "ListIdentifiers")
        if is_list and found.content is not None:
            note_asked(backend, found.arguments["metadataPrefix"])
    return found, 200


@blueprint.record_once
def _exempt_from_csrf(state: BlueprintSetupState) -> None:
    """Harvesters POST with no token. The host may add its protection before or after this."""

    def exempt(*_: object) -> None:
        for name in ("csrf", "invenio-csrf"):  # Flask-WTF's and Invenio-REST's
            # One of Invenio-REST's two only sets a cookie, and has no exemptions.
            if add_exemption := getattr(state.app.extensions.get(name), "exempt", None):
                add_exemption(response)

    state.app.url_value_preprocessor(exempt)  # these run before any `before_request`
