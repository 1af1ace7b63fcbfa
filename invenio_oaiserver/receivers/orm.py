"""Helpers for attaching SQLAlchemy listeners and finding their session."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Session, object_session

from ..core.database import db


def switch(on: bool, target: Any, name: str, listener: Any) -> None:
    """Attach or detach a listener, unless it is in that state already."""
    if on and not sa.event.contains(target, name, listener):
        sa.event.listen(target, name, listener, propagate=True)
    elif not on and sa.event.contains(target, name, listener):
        sa.event.remove(target, name, listener)


def session_of(target: Any) -> Session:
    """The session that is flushing an object."""
    return object_session(target) or db.session()


@contextmanager
def as_current(session: Session) -> Iterator[None]:
    """Make ``db.session`` refer to this session, which the host may have made itself."""
    usual = db.session()
    db.session.registry.set(session)
    try:
        yield
    finally:
        db.session.registry.set(usual)
