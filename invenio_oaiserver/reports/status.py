"""The repository at a glance, for ``oaiserver status`` and the admin's first page."""

from dataclasses import dataclass

from ..backends.base import Backend
from ..core.datestamps import write_stamp
from ..ledger import outbox, statistics
from ..ledger.statistics import Failure
from ..repository import fingerprints

_LISTED_FAILURES = 100


@dataclass(frozen=True, slots=True)
class Status:
    """Counts, pending work, and what needs attention."""

    records: int
    deleted: int
    sets: int
    pending: int  # jobs in the outbox
    updating: list[str]  # the specs of the sets that those are for
    failed: int  # renditions, of which `failures` lists the first
    failures: list[Failure]
    problems: list[str]


def read_status(backend: Backend) -> Status:
    """The status as it is now."""
    repository = backend.repository
    catalog = repository.catalog()
    problems = [
        *backend.problems(),
        *(
            f"Job {job.id} ({job.kind}) has failed {job.attempts} times: {job.error} Mend the"
            " cause; the job is tried again by itself, and at once by `oaiserver sync`."
            for job in outbox.failing()
        ),
        *(
            f"The set {each.spec!r} is not served, as the protocol forbids its spec. Make it anew"
            " with a spec of A-Z, a-z, 0-9 and -_.!~*'()."
            for each in catalog.sets
            if each.spec not in catalog.legal
        ),
    ]
    if since := outbox.overdue():
        problems.append(
            f"Work has been pending since {write_stamp(since)}. See that a"
            " worker runs, with the task invenio_oaiserver.tasks.upkeep scheduled, or run"
            " `oaiserver sync`."
        )
    return Status(
        statistics.count_items(deleted=False),
        statistics.count_items(deleted=True),
        len(catalog.sets),
        outbox.count(),
        sorted(outbox.pending_specs()),
        *statistics.failures(fingerprints(repository.formats()), _LISTED_FAILURES),
        problems,
    )
