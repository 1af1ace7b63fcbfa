"""The view for Flask-Admin. It brings its own templates, which are the same in 1.6 and 2."""

from functools import partial
from typing import Any

from flask import Blueprint, abort, flash, redirect, request, url_for
from flask_admin import expose
from flask_admin.contrib.sqla import ModelView
from sqlalchemy.exc import IntegrityError

from ..core.database import db
from ..core.syntax import is_within
from ..core.xmltext import sanitize_unicode
from ..ext import current_backend
from ..imports.job_folders import JobFolders
from ..ledger import outbox, statistics
from ..models import OAISet
from ..reports import set_contents
from ..reports.status import read_status
from ..views.http import outage_as_503
from ..views.pages import Site
from .first_run import unset_settings
from .forms import CreateForm, EditForm, Form, MembersForm, PatternForm
from .members import change_members
from .page import can_change_records
from .routing import Pages

_CHART_DAYS = 30
_LAST_PAGE = 10**6
_LONGEST_SEARCH = 200
_GET_OR_POST = ("GET", "POST")


class OAISetModelView(ModelView):  # type: ignore[misc]
    """Lists, creates and edits sets. Access control is the host's: override ``is_accessible``."""

    can_delete = False
    can_view_details = True
    action_disallowed_list = ("delete",)  # Flask-Admin's bulk delete asks for no confirmation
    action_view = ajax_lookup = ajax_update = export = None  # no page of ours leads to these
    column_list = column_sortable_list = ("name", "spec", "search_pattern")
    column_searchable_list = ("spec", "name", "description", "search_pattern")
    column_default_sort = "spec"
    page_size = 25
    list_template = "invenio_oaiserver/admin/list.html"
    create_template = edit_template = "invenio_oaiserver/admin/edit.html"
    details_template = "invenio_oaiserver/admin/details.html"
    form_base_class = Form

    layout: str | None = None  # None: that of the host's admin
    pages_blueprint: Blueprint | None = None  # of the other pages; None: below this view's address

    def create_blueprint(self, admin: Any) -> Blueprint:
        blueprint: Blueprint = super().create_blueprint(admin)
        self.pages = Pages(self, self.pages_blueprint or blueprint)
        return blueprint

    def get_create_form(self) -> type[Form]:
        return CreateForm

    def get_edit_form(self) -> type[Form]:
        return EditForm

    def get_list_row_actions(self) -> list[Any]:
        return []  # Flask-Admin's own fail in an app that has not set up Flask-Babel

    def link(self, view: str, **arguments: Any) -> str:
        """The address of one of this view's pages."""
        return url_for(f"{self.endpoint}.{view}_view", **arguments)

    def render(self, template: str, **kwargs: Any) -> Any:
        backend, pending = current_backend(), outbox.pending_specs()
        kwargs.setdefault("current_page", "sets")
        return super().render(
            template,
            site=Site(backend.repository),
            link=self.link,
            pages=self.pages,
            can_change_records=can_change_records(),
            count_records=partial(set_contents.count_records, backend),
            is_updating=lambda spec: any(is_within(each, spec) for each in pending),
            is_derived=backend.repository.addon.owns,
            has_app_models=backend.app_models is not None,
            blank_form=Form(formdata=None),
            **kwargs,
        )

    @expose("/overview/")  # type: ignore[untyped-decorator]
    def overview_view(self) -> Any:
        """The repository at a glance."""
        return self.render(
            "invenio_oaiserver/admin/overview.html",
            current_page="overview",
            status=read_status(current_backend()),
            imports=JobFolders(current_backend().repository).jobs(),
            unset=list(unset_settings(current_backend().repository.settings)),
            changes=statistics.changes_per_day(_CHART_DAYS),
        )

    @expose("/new/", _GET_OR_POST)  # type: ignore[untyped-decorator]
    def create_view(self) -> Any:
        """Make a set."""
        if not self.can_create:
            return self._back("Sets cannot be made here.")
        return self._edit(self.create_template, self.create_form(), None)

    @expose("/edit/", _GET_OR_POST)  # type: ignore[untyped-decorator]
    def edit_view(self) -> Any:
        """Change a set."""
        oaiset = self._changeable(self.can_edit)
        return self._edit(self.edit_template, self.edit_form(oaiset), oaiset)

    @expose("/details/", _GET_OR_POST)  # type: ignore[untyped-decorator]
    def details_view(self) -> Any:
        """Show a set, and add records to it or remove them."""
        backend, form = current_backend(), MembersForm()
        oaiset = self._changeable(self.can_edit) if form.is_submitted() else self._asked_for()
        if form.is_submitted() and (oaiset.search_pattern or "").strip():
            return self._back("This set holds the records that match its pattern.", oaiset)
        if form.validate_on_submit():
            add = "remove" not in request.form
            outcome = change_members(backend, oaiset, form.listed, add)
            if not outcome.problems:
                flash(outcome.message(len(form.listed), add), "success")
                return redirect(self.link("details", id=oaiset.id))
            form.identifiers.errors = outcome.problems
        first = set_contents.first_records(backend, oaiset.spec)
        return self.render(self.details_template, model=oaiset, form=form, first=first)

    @expose("/delete/", _GET_OR_POST)  # type: ignore[untyped-decorator]
    def delete_view(self) -> Any:
        """Ask for confirmation, and then delete a set."""
        if not self.can_delete:
            return self._back("Sets cannot be deleted here.")
        oaiset, form = self._changeable(True), Form()
        if not form.validate_on_submit():
            return self.render("invenio_oaiserver/admin/delete.html", model=oaiset, form=form)
        spec = oaiset.spec
        self.on_model_delete(oaiset)
        db.session.delete(oaiset)
        db.session.commit()
        self.after_model_delete(oaiset)
        flash(f"Deleted the set {spec}.", "success")
        return redirect(self.link("index"))

    @expose("/preview/", ("POST",))  # type: ignore[untyped-decorator]
    def preview_view(self) -> Any:
        """What a pattern matches, as a part of the form's page."""
        form, preview = PatternForm(), None
        if form.validate() and form.search_pattern.data:
            preview = set_contents.preview(current_backend(), form.search_pattern.data)
        return self.render("invenio_oaiserver/admin/preview.html", tried=form, preview=preview)

    def _edit(self, template: str, form: Form, existing: OAISet | None) -> Any:
        if form.validate_on_submit():
            oaiset, is_new = existing or OAISet(), existing is None
            form.populate_obj(oaiset)
            db.session.add(oaiset)
            try:
                self.on_model_change(form, oaiset, is_new)
                db.session.commit()
            except IntegrityError:
                db.session.rollback()
                if form.validate():  # else someone has just taken the spec, and the form says so
                    raise
            else:
                self.after_model_change(form, oaiset, is_new)
                flash(f"{'Created' if is_new else 'Saved'} the set {oaiset.spec}.", "success")
                return redirect(self.link("details", id=oaiset.id))
        return self.render(template, model=existing, form=form)

    def _asked_for(self) -> OAISet:
        key = request.values.get("id", 0, type=int)
        oaiset: OAISet | None = db.session.get(OAISet, key) if 0 < key < 2**31 else None
        return oaiset or abort(self._back("There is no such set; it may have been deleted."))

    def _changeable(self, is_allowed: bool) -> OAISet:
        oaiset = self._asked_for()
        if oaiset.system_created or not is_allowed:
            abort(self._back("This set is read-only.", oaiset))
        return oaiset

    def _back(self, reason: str, oaiset: OAISet | None = None) -> Any:
        flash(reason, "error")
        return redirect(self.link("details", id=oaiset.id) if oaiset else self.link("index"))

    def _run_view(self, view: Any, *args: Any, **kwargs: Any) -> Any:
        with outage_as_503(current_backend()):
            return super()._run_view(view, *args, **kwargs)

    def _get_list_extra_args(self) -> Any:
        """Bound the query arguments: Flask-Admin passes them to SQL and ``url_for`` unchecked."""
        arguments = super()._get_list_extra_args()
        arguments.page, arguments.page_size = min(max(arguments.page, 0), _LAST_PAGE), 0
        arguments.search = sanitize_unicode(arguments.search or "")[:_LONGEST_SEARCH] or None
        arguments.extra_args = {}
        return arguments
