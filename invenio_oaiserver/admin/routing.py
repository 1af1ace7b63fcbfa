"""Serving the admin's pages, behind the access check of the view for sets and a CSRF check."""

from functools import partial
from typing import Any, cast

from flask import Blueprint, abort, request, url_for
from flask.typing import ResponseReturnValue
from flask_admin.helpers import set_current_view

from ..ext import current_backend
from ..views.http import outage_as_503
from .forms import Form
from .page import AdminPage, Route, can_change_records
from .page_list import PAGES

_OFF = (
    "This page is not turned on here. Pages that change records need the setting"
    " OAISERVER_ADMIN_CHANGES_RECORDS."
)


class Pages:
    """The pages of one admin, as ``pages`` in a template."""

    def __init__(self, view: Any, blueprint: Blueprint) -> None:
        self._view, self._blueprint = view, blueprint.name
        self._pages = {page.name: page(view) for page in PAGES}
        for name, page in self._pages.items():
            for method, route in page.routes():
                serve = partial(self._serve, page, method, route)
                rule, endpoint = f"/{name}{route.path}", f"{name}_{method}"
                blueprint.add_url_rule(rule, endpoint, _named(serve), methods=route.methods)

    def url(self, target: str, **arguments: Any) -> str:
        """The address of ``"page"`` or ``"page.method"``."""
        name, _, method = target.partition(".")
        return url_for(f"{self._blueprint}.{name}_{method or 'index'}", **arguments)

    def has(self, name: str) -> bool:
        """Whether the site has a page."""
        return name in self._pages and self._pages[name].is_on()

    def listed(self) -> list[AdminPage]:
        """The pages of the navigation."""
        return [page for page in self._pages.values() if page.label and page.is_on()]

    def _serve(self, page: AdminPage, method: str, route: Route) -> ResponseReturnValue:
        set_current_view(self._view)
        answer: ResponseReturnValue | None = self._view._handle_view(f"{page.name}_{method}")
        if answer is not None:  # as for the view's own pages: the host's login, for example
            return answer
        if not page.is_on() or (route.changes_records and not can_change_records()):
            abort(404, _OFF)
        with outage_as_503(current_backend()):
            if request.method == "POST":
                page.before_form()
                if not Form().validate():
                    return page.render("expired.html"), 400
            return cast("ResponseReturnValue", getattr(page, method)())


def _named(serve: Any) -> Any:
    """Wrap a partial in a function, as extensions such as Flask-WTF ask for a view's name."""

    def admin_page() -> Any:
        return serve()

    return admin_page
