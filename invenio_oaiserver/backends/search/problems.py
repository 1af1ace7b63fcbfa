"""What ``oaiserver status`` says about the search back end."""

from ...core.datestamps import HOUR, write_stamp
from ...errors import SettingError, UnavailableError
from ...ledger.lock import clock
from .context import SearchContext
from .mapping import mapping_problems
from .progress import Progress


def progress_problems(progress: Progress) -> list[str]:
    """Messages about a reconciler that has stopped, or that waits for missing records."""
    problems = []
    if progress.ran is None or clock() - progress.ran > HOUR:
        since = f" since {write_stamp(progress.ran)}" if progress.ran else ""
        problems.append(
            f"The reconciler has not run{since}, so harvesters may miss changes. Schedule the"
            " task invenio_oaiserver.tasks.upkeep, or run `oaiserver sync`."
        )
    if progress.missing:
        problems.append(
            f"The index lacks {progress.missing:,} records that are not known to be deleted, so"
            " lists may answer 503. Finish indexing or, if they are meant to be gone, run"
            " `oaiserver sync --allow-deletions`."
        )
    return problems


def cluster_problems(context: SearchContext) -> list[str]:
    """Try each kind of request that lists and the reconciler make, and report what fails."""
    index, problems = context.index, []
    patterns = context.backend.repository.catalog().patterns
    try:
        problems += mapping_problems(context)
        index.checkpoints()
        context.require_index()
        index.earliest()
        if index.indices:
            context.patterns.match(patterns, [{}])
        problems += (
            f"The set {spec!r} is empty, as its pattern is past a limit of the search cluster"
            f" ({reason}). Shorten the pattern, or raise that setting and run `oaiserver sync`."
            for spec, reason in context.patterns.past_limit(patterns).items()
        )
    except (UnavailableError, SettingError) as error:
        problems.append(str(error))
    return list(dict.fromkeys(problems))
