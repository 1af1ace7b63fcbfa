"""Adding records to a set by hand, and removing them."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..backends.app_models.members import edit_set
from ..backends.base import Backend
from ..core.database import db
from ..core.tags import tagged_id, tagged_sets
from ..imports.store import find_records
from ..ledger.outbox import describe
from ..models import OAISet
from ..reports.set_contents import ignoring_outage


@dataclass(frozen=True, slots=True)
class Outcome:
    """The result of adding or removing records. With any problem, nothing has changed."""

    changed: int = 0
    is_shown: bool = True  # False: the app has not indexed the records again yet
    problems: Sequence[str] = ()

    def message(self, given: int, add: bool) -> str:
        """The message for the admin, who entered ``given`` identifiers."""
        count, others = self.changed, given - self.changed
        message = f"{'Added' if add else 'Removed'} {count:,} record{'s' * (count != 1)}."
        if others:
            message += f" {others:,} {'had been added before' if add else 'had not been added'}."
        if not self.is_shown:
            message += " Harvesters see the change once the records have been indexed again."
        return message


def change_members(
    backend: Backend, oaiset: OAISet, identifiers: Sequence[str], add: bool
) -> Outcome:
    """Add records to a set or remove them, all or none, and commit."""
    if backend.app_models:
        record_ids, refused = edit_set(backend.app_models, oaiset.spec, identifiers, add)
        backend.refresh(record_ids, restamp=False, spec=None)
        db.session.commit()
        return Outcome(len(record_ids), problems=refused)
    record_cls = backend.repository.settings.imported("RECORD_CLS")
    found, spec = find_records(backend, identifiers), oaiset.spec
    changed, problems = [], []
    for identifier in identifiers:
        stored = found.get(identifier)
        if stored is None:
            problems.append(f"{identifier}: no record has this identifier.")
        elif stored.document is None:
            problems.append(f"{identifier}: the record is deleted.")
        elif not tagged_id(stored.document):
            problems.append(f"{identifier}: the record has no _oai.id; use a pattern for it.")
        elif oaiset.has_record(stored.document) != add:
            try:
                record = record_cls.get_record(stored.id)
                (oaiset.add_record if add else oaiset.remove_record)(record)
                record.commit()
                changed.append(stored.id)
            except Exception as error:  # a host's schema and signals may raise anything
                if backend.is_outage(error):
                    raise
                problems.append(f"{identifier}: the record cannot be saved ({describe(error)}).")
                break
    if problems:
        db.session.rollback()
        return Outcome(problems=problems)
    db.session.commit()
    with ignoring_outage(backend):
        served = backend.documents(changed).values()
        return Outcome(len(changed), all((spec in tagged_sets(each)) == add for each in served))
    return Outcome(len(changed), is_shown=False)
