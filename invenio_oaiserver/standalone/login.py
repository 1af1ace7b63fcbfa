"""The admin of the standalone server, behind one password."""

import hmac
import logging
import re
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import quote

from flask import Flask, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import LoginManager, UserMixin, current_user, login_user
from wtforms import PasswordField
from wtforms.validators import InputRequired

from ..admin import add_admin
from ..admin.forms import Form
from ..ext import current_backend
from ..views.http import MAX_REQUEST_BYTES
from ..views.pages import Site
from .attempts import TooManyAttemptsError, attempt
from .clients import counted_as
from .sessions import Sessions

logger = logging.getLogger(__name__)

_SESSION_LIFETIME = timedelta(hours=12)
_ADMIN_PAGE = re.compile(r"/admin(/[a-z]+)*/?(\?[!-~]*)?")


class _LoginForm(Form):
    password = PasswordField("Password", [InputRequired("Give the password.")])


class _Sessions(Sessions):
    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure

    def get_cookie_path(self, app: Flask) -> str:
        """Keep the session from other sites on this host, and from a second server there."""
        return quote(request.script_root) or "/"


class Login:
    """Adds the admin to an app, with the pages to log in and out."""

    def __init__(self, app: Flask, password: str) -> None:
        self._key = str(app.secret_key).encode()
        self._attempts = Path(app.instance_path, "login-attempts")
        self._admin_user: Any = UserMixin()
        self._admin_user.id = self._digest(password)  # so a new password ends every session
        app.session_interface = _Sessions()
        app.config.update(
            SESSION_COOKIE_NAME="oaiserver-session",
            SESSION_COOKIE_SAMESITE="Lax",
            PERMANENT_SESSION_LIFETIME=_SESSION_LIFETIME,
            WTF_CSRF_TIME_LIMIT=None,  # a token ends with its session
        )
        LoginManager(app, add_context_processor=False).user_loader(
            lambda key: self._admin_user if key == self._admin_user.id else None
        )
        app.add_url_rule("/admin/login", "login", self._log_in, methods=["GET", "POST"])
        app.add_url_rule("/admin/logout", "logout", _log_out, methods=["POST"])
        app.context_processor(_links)
        add_admin(app, lambda: current_user.is_authenticated)

    def require_login(self) -> ResponseReturnValue | None:
        """Redirect an anonymous user to the login, and from there to the requested page."""
        if request.endpoint == "login" or current_user.is_authenticated:
            return None
        query = quote(request.query_string, safe="%&=+")
        wanted = f"{request.path}?{query}".rstrip("?") if request.method == "GET" else None
        return redirect(url_for("login", next=wanted))

    def _log_in(self) -> ResponseReturnValue:
        request.max_content_length = MAX_REQUEST_BYTES  # a longer body could hold a thread
        form, status, headers = _LoginForm(), 200, {}
        if form.validate_on_submit():
            given = self._digest(form.password.data)
            address = counted_as(request.remote_addr or "")
            try:
                if attempt(
                    self._attempts, address, lambda: hmac.compare_digest(given, self._admin_user.id)
                ):
                    session.clear()
                    login_user(self._admin_user)
                    wanted = request.args.get("next", "")
                    page = wanted if _ADMIN_PAGE.fullmatch(wanted) else "/admin/"
                    return redirect(request.script_root + page)
                logger.warning("A wrong admin password came from %s", address)
                form.password.errors = ["That is not the password."]
            except TooManyAttemptsError as error:
                form.password.errors = [str(error)]
                status, headers = 429, {"Retry-After": str(error.seconds)}
        site = Site(current_backend().repository)
        page = render_template("invenio_oaiserver/admin/login.html", site=site, form=form)
        return page, status, headers

    def _digest(self, password: str) -> str:
        return hmac.new(self._key, password.encode(errors="surrogateescape"), "sha256").hexdigest()


def _log_out() -> ResponseReturnValue:
    if not Form().validate():
        return redirect(url_for("admin.index"))
    session.clear()
    return redirect(url_for("login"))


def _links() -> dict[str, str]:
    return {
        "oaiserver_admin_url": url_for("admin.index"),
        "oaiserver_logout_url": url_for("logout"),
    }
