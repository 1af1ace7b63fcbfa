"""No run may be under way during a restore: it would go on in a history that does not have it."""

import sqlalchemy as sa

from ...core.database import db
from ...core.supported_databases import is_damage
from ...errors import OAIServerError
from ...imports.history.runs import running_runs


def refuse_while_running() -> None:
    """Raise OAIServerError if an import, a deletion or an undo is under way."""
    try:
        runs = running_runs()
    except sa.exc.DatabaseError as error:
        if not is_damage(error):
            raise
        db.session.rollback()
        return
    if runs:
        raise OAIServerError(
            f"Run {runs[0].number} ({runs[0].kind}) is under way, so nothing was changed. Stop it"
            " or let it end, and run this again."
        )
