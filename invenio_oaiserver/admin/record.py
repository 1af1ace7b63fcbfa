"""Finding a record, seeing how it is served, and deleting it."""

from flask import redirect, request
from flask.typing import ResponseReturnValue

from ..errors import OAIServerError
from ..ext import current_backend
from ..imports.deletion import delete_records
from ..imports.history.runs import runs_of_record
from ..models import OAISet
from ..reports.record_facts import RecordFacts, record_facts
from ..views.pages import Site
from ..views.search import search
from ..views.xml_display import read_xml, title_in
from .page import GET_OR_POST, AdminPage, can_change_records, route


class RecordPage(AdminPage):
    """A hidden or deleted record has a page too, which only its identifier leads to."""

    name, label = "record", "Records"

    @route()
    def index(self) -> ResponseReturnValue:
        """Show the record with an ``identifier``, or search for ``q``."""
        backend, text = current_backend(), request.args.get("q", "").strip()
        if identifier := request.args.get("identifier"):
            if facts := record_facts(backend, identifier):
                return self._show(facts)
            return self.render("record/find.html", text=identifier, is_unknown=True), 404
        if ":" in text and record_facts(backend, text):
            return redirect(self.url(".index", identifier=text))
        asked = {"q": text, "metadataPrefix": Site(backend.repository).prefix}
        found = search(backend, asked, request.args.get("after")) if text else None
        return self.render("record/find.html", text=text, found=found, title_in=title_in)

    @route("/delete/", GET_OR_POST, changes_records=True)
    def delete(self) -> ResponseReturnValue:
        """Ask for confirmation, and then delete a record as ``oaiserver delete`` does."""
        backend, identifier = current_backend(), request.args.get("identifier", "")
        facts = record_facts(backend, identifier)
        if facts is None or not facts.is_stored:
            return self.refuse("There is no such record to delete.", identifier=identifier or None)
        if request.method != "POST":
            days = backend.repository.settings["HISTORY_DAYS"]
            return self.render("record/delete.html", record=facts, keeps_history=bool(days))
        try:
            deletion = delete_records(backend, [identifier])
        except OAIServerError as error:
            return self.refuse(str(error), identifier=identifier)
        if reason := deletion.refused.get(identifier):
            return self.refuse(f"The record is not deleted: {reason}.", identifier=identifier)
        return self.done("Deleted the record.", identifier=identifier)

    def _show(self, facts: RecordFacts) -> str:
        specs = facts.item.sets if facts.item and facts.is_served else []
        sets = OAISet.query.filter(OAISet.spec.in_(specs)) if specs else ()
        xml = next((each.xml for each in facts.formats if each.xml), None)
        return self.render(
            "record/record.html",
            record=facts,
            sets=dict.fromkeys(specs) | {each.spec: each for each in sets},
            reading=xml and read_xml(xml),
            runs=runs_of_record(facts.record_key) if can_change_records() else [],
        )
