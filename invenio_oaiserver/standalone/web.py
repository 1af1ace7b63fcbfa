"""What the standalone server adds around the endpoint."""

from collections.abc import Callable, Iterable
from typing import Any

from flask import Flask, Response, redirect, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import Forbidden, HTTPException
from werkzeug.middleware.proxy_fix import ProxyFix

from ..ext import current_backend
from ..views.pages import Site, refusal_page
from . import health
from .clients import LOOPBACK, client_address
from .home import SETTINGS_FILE
from .sessions import Sessions

_MAX_FORM_BYTES = 2 * 1024 * 1024
_HEADERS = {"Content-Security-Policy": "default-src 'self'", "X-Content-Type-Options": "nosniff"}
_ADMIN_HEADERS = {"X-Frame-Options": "DENY", "Cache-Control": "no-store"}


def add_web(app: Flask) -> None:
    """Add the standalone server's own routes and headers."""
    app.session_interface = Sessions()
    require_login: Callable[[], ResponseReturnValue | None] = _admin_is_closed
    if password := app.config.get("OAISERVER_ADMIN_PASSWORD"):
        from .login import Login  # only then: Flask-Admin would slow the start of every command

        require_login = Login(app, str(password)).require_login
    if rate_limit := app.config.get("OAISERVER_RATE_LIMIT"):
        from .rate_limit import add_rate_limit  # only then, for the same reason

        add_rate_limit(app, rate_limit)
    app.config.update(MAX_CONTENT_LENGTH=_MAX_FORM_BYTES, MAX_FORM_MEMORY_SIZE=_MAX_FORM_BYTES)
    app.add_url_rule("/", "home", _home)
    app.add_url_rule(health.PATH, "health", health.view)
    app.before_request(lambda: require_login() if _is_for_admin() else None)
    app.after_request(_add_headers)
    app.register_error_handler(HTTPException, _error_page)
    _trust_local_proxy(app)


def _home() -> ResponseReturnValue:
    has_pages = Site(current_backend().repository).has_pages
    view = "browse" if has_pages else "response"
    return redirect(url_for(f"invenio_oaiserver.{view}", verb="Identify"))


def _is_for_admin() -> bool:
    return request.path == "/admin" or request.path.startswith("/admin/")


def _admin_is_closed() -> ResponseReturnValue:
    reason = (
        f"To open it, set OAISERVER_ADMIN_PASSWORD in the server's {SETTINGS_FILE} or in its"
        " environment, and restart the server."
    )
    return _error_page(Forbidden(reason), "The admin is closed")


def _error_page(refusal: HTTPException, heading: str = "") -> ResponseReturnValue:
    return refusal_page(Site(current_backend().repository), refusal, heading)


def _add_headers(response: Response) -> Response:
    response.headers.update({**_HEADERS, **(_ADMIN_HEADERS if _is_for_admin() else {})})
    return response


def _trust_local_proxy(app: Flask) -> None:
    """Believe ``X-Forwarded-*`` about the server and the client, if a local proxy sends them."""
    direct = app.wsgi_app
    proxied = ProxyFix(direct, x_for=0, x_proto=1, x_host=1, x_port=1, x_prefix=1)

    def choose(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        if (peer := environ.get("REMOTE_ADDR")) not in LOOPBACK:
            return direct(environ, start_response)
        environ["REMOTE_ADDR"] = client_address(peer, environ.get("HTTP_X_FORWARDED_FOR", ""))
        return proxied(environ, start_response)

    app.wsgi_app = choose  # type: ignore[method-assign]
