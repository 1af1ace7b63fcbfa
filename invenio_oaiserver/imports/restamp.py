"""Giving items a new datestamp, so that the next incremental harvest has them."""

import sqlalchemy as sa

from ..backends.base import Backend
from ..core.database import db
from ..core.syntax import is_spec
from ..errors import OAIServerError
from ..ledger.lock import next_stamp
from ..ledger.sql import CHUNK, execute
from ..ledger.tables import item, member
from .options import Reporter
from .sources import get_source
from .tables import source_record


def restamp(
    backend: Backend,
    reporter: Reporter | None = None,
    set_spec: str | None = None,
    source: str | None = None,
) -> int:
    """Restamp all items, or those of a set or a named source, and count them.

    Deleted headers and departures are included. It commits a chunk at a time, and renders nothing.
    """
    selected = sa.select(item.c.id).where(*_conditions(backend, set_spec, source))
    total: int = execute(selected.with_only_columns(sa.func.count(item.c.id))).scalar_one()
    done = last = 0
    selected = selected.order_by(item.c.id).limit(CHUNK)
    while ids := list(execute(selected.where(item.c.id > last)).scalars()):
        stamp = next_stamp()
        execute(item.update().where(item.c.id.in_(ids)).values(stamp=stamp))
        execute(member.update().where(member.c.item_id.in_(ids)).values(stamp=stamp))
        db.session.commit()
        done, last = done + len(ids), ids[-1]
        (reporter or Reporter()).progress(done, total)
    return done


def _conditions(
    backend: Backend, set_spec: str | None, source: str | None
) -> list[sa.ColumnElement[bool]]:
    conditions: list[sa.ColumnElement[bool]] = []
    if set_spec is not None:
        if not _is_known(backend, set_spec):
            raise OAIServerError(f"There is no set {set_spec!r}; `sets list` shows them.")
        is_in_set = member.c.spec.concat("") == set_spec  # or the planner would scan the whole set
        conditions.append(sa.exists().where(member.c.item_id == item.c.id, is_in_set))
    if source is not None:
        get_source(source)
        owned = source_record.c
        conditions.append(
            sa.exists().where(owned.identifier == item.c.identifier, owned.source == source)
        )
    return conditions


def _is_known(backend: Backend, spec: str) -> bool:
    """Whether a set exists, or has existed and still has deleted headers or departures."""
    if any(each.spec == spec for each in backend.repository.listed_sets()):
        return True
    any_member = sa.select(member.c.item_id).where(member.c.spec == spec).limit(1)
    return is_spec(spec) and execute(any_member).first() is not None
