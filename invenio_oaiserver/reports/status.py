"""The repository at a glance, for ``oaiserver status`` and the admin's first page."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..backends.base import Backend
from ..core.datestamps import SECOND, write_stamp
from ..formats.base import Format
from ..imports.sources import source_problems
from ..ledger import outbox, statistics
from ..ledger.lock import clock, latest_given
from ..ledger.state import Notes, read_state
from ..ledger.statistics import Failure
from ..ledger.storing_progress import count_waiting, progress_of
from ..repository import fingerprints, stored_later

_LISTED_FAILURES = 100


@dataclass(frozen=True, slots=True)
class Storing:
    """How far a format that is stored in the background has got."""

    prefixes: list[str]  # more than one if they have the same serializer
    asked: bool  # whether a harvester has listed it
    begun: bool
    done: int  # live records that have been rendered, of `Status.records`
    to_recheck: int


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
    storing: list[Storing]


def read_status(backend: Backend) -> Status:
    """The status as it is now."""
    repository = backend.repository
    catalog = repository.catalog()
    problems = [
        *backend.problems(),
        *source_problems(),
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
    if (latest := latest_given()) > (now := clock()) + SECOND:
        problems.append(
            f"The clock of the database's machine is behind: it says {write_stamp(now)}, but"
            f" harvesters were given {write_stamp(latest)}. Set it right. Until it has caught up,"
            " dates stay at that time, so harvesters miss nothing but get recent changes again."
        )
    if since := outbox.overdue():
        problems.append(
            f"Work has been pending since {write_stamp(since)}. See that a"
            " worker runs, with the task invenio_oaiserver.tasks.upkeep scheduled, or run"
            " `oaiserver sync`."
        )
    formats, notes = repository.formats(), read_state().notes
    later, live = stored_later(formats), statistics.count_items(deleted=False)
    if behind := [p for p in later if (progress := progress_of(notes, p)) and progress.is_behind]:
        problems.append(
            f"The daily recheck of the stored {', '.join(behind)} takes more than a day, so changes"
            " that no fingerprint shows are mended late. Run the periodic task every minute, or"
            " run `oaiserver sync --render-all`."
        )
    return Status(
        live,
        statistics.count_items(deleted=True),
        len(catalog.sets),
        outbox.count(),
        sorted(outbox.pending_specs()),
        *statistics.failures([*fingerprints(formats), *later], _LISTED_FAILURES),
        problems,
        [_storing(each, formats, notes, live) for each in later.values()],
    )


def _storing(each: Format, formats: Mapping[str, Format], notes: Notes, live: int) -> Storing:
    prefixes = [each.prefix, *(p for p, other in formats.items() if other.stored_as == each.prefix)]
    asked, progress = each.prefix in notes.asked, progress_of(notes, each.prefix)
    if progress is None or progress.fingerprint != each.fingerprint:
        return Storing(prefixes, asked, begun=progress is not None, done=0, to_recheck=0)
    return Storing(prefixes, asked, True, live - count_waiting(progress), progress.to_recheck)
