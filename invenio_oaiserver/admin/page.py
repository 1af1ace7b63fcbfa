"""The base class of the admin's pages, other than those for sets.

A page is no Flask-Admin view of its own. It is served through ``OAISetModelView``, so the access
check that a host gives that one view guards them all.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from inspect import getmembers
from typing import Any, ClassVar, TypeVar

from flask import flash, redirect
from flask.typing import ResponseReturnValue

from ..ext import current_backend

_Method = TypeVar("_Method", bound=Callable[..., ResponseReturnValue])

GET_OR_POST = ("GET", "POST")


@dataclass(frozen=True, slots=True)
class Route:
    """Where a method of a page is served, below the page's own address."""

    path: str
    methods: tuple[str, ...]
    changes_records: bool


def route(
    path: str = "/", methods: tuple[str, ...] = ("GET",), changes_records: bool = False
) -> Callable[[_Method], _Method]:
    """Serve a method of a page. It takes its arguments from the query or the form.

    A POST reaches it only with a valid CSRF token. With ``changes_records``, it answers 404 unless
    ``can_change_records()``.
    """

    def mark(method: _Method) -> _Method:
        vars(method)["route"] = Route(path, methods, changes_records)
        return method

    return mark


def can_change_records() -> bool:
    """Whether the site lets the admin import, delete and undo."""
    backend = current_backend()
    return bool(backend.repository.settings["ADMIN_CHANGES_RECORDS"]) and backend.app_models is None


class AdminPage:
    """One part of the admin, at ``/admin/NAME/``. Its first page is the method ``index``."""

    name: ClassVar[str]
    label: ClassVar[str | None] = None  # in the navigation; None for a page that only links reach
    changes_records: ClassVar[bool] = False  # as for `route`, but for all of its routes

    def __init__(self, view: Any) -> None:
        self._view = view

    @classmethod
    def routes(cls) -> Iterator[tuple[str, Route]]:
        """Yield the name of each method that is served, with its route."""
        for name, member in getmembers(cls):
            if isinstance(found := getattr(member, "route", None), Route):
                yield name, found

    def is_on(self) -> bool:
        """Whether the site has this page. If not, it answers 404 and is not in the navigation."""
        return not self.changes_records or can_change_records()

    def before_form(self) -> None:
        """Prepare a POST request, after the access check and before its body is read."""

    def url(self, target: str, **arguments: Any) -> str:
        """The address of ``"page"`` or ``"page.method"``, or of ``".method"`` of this page."""
        target = self.name + target if target.startswith(".") else target
        return str(self._view.pages.url(target, **arguments))

    def render(self, template: str, **context: Any) -> str:
        """Render a template of ``templates/invenio_oaiserver/admin/``."""
        path = f"invenio_oaiserver/admin/{template}"
        return str(self._view.render(path, current_page=self.name, **context))

    def done(self, message: str, target: str = ".index", **arguments: Any) -> ResponseReturnValue:
        """Go to a page, and say there what was done."""
        flash(message, "success")
        return redirect(self.url(target, **arguments))

    def refuse(self, reason: str, target: str = ".index", **arguments: Any) -> ResponseReturnValue:
        """Go to a page, and say there why nothing was done."""
        flash(reason, "error")
        return redirect(self.url(target, **arguments))
