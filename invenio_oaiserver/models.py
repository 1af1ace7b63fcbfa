"""The sets that admins define."""

from collections.abc import MutableMapping
from typing import Any

import sqlalchemy as sa
from invenio_db import db
from sqlalchemy.orm import validates

from .core import database
from .core.items import Document
from .core.syntax import MAX_NAME_LENGTH, is_spec
from .core.tags import tagged_sets
from .errors import OAISetSpecUpdateError, SetSpecError
from .proxies import find_oaiserver


class _Query:
    """``OAISet.query``, in the current app's session. Invenio-DB's own is tied to its ``db``."""

    def __get__(self, instance: Any, model: Any) -> Any:
        return model.query_class(model, session=database.db.session())


class OAISet(db.Model, db.Timestamp):  # type: ignore[misc]
    """A set. With a pattern it holds the records that match; without, those added to it."""

    __tablename__ = "oaiserver_set"

    id = db.Column(sa.Integer, primary_key=True)
    spec = db.Column(sa.String(MAX_NAME_LENGTH), nullable=False, unique=True)
    name = db.Column(sa.String(MAX_NAME_LENGTH), index=True)
    description = db.Column(sa.Text)
    search_pattern = db.Column(sa.Text)
    system_created = db.Column(sa.Boolean, nullable=False, default=False, server_default=sa.false())

    @validates("spec")
    def validate_spec(self, key: str, value: str) -> str:
        """Refuse a spec that the protocol forbids, and any change: harvesters know a set by it."""
        if self.spec:
            if value != self.spec:
                raise OAISetSpecUpdateError(
                    f"the spec {self.spec!r} cannot be changed; make a new set instead"
                )
        elif not isinstance(value, str) or not is_spec(value):
            raise SetSpecError(
                f"{value!r} is not a legal set spec: use A-Z, a-z, 0-9 and -_.!~*'(),"
                " with one colon between the levels of a hierarchy"
            )
        elif len(value) > MAX_NAME_LENGTH:
            raise SetSpecError(f"a set spec has at most {MAX_NAME_LENGTH} characters")
        return value

    @validates("search_pattern")
    def _validate_pattern(self, key: str, value: str | None) -> str | None:
        server = find_oaiserver()
        if server and value and value.strip():
            server.backend.check_pattern(value)
        return value

    def add_record(self, record: MutableMapping[str, Any]) -> None:
        """Add a record to this set. The record's ``commit()`` stores that."""
        if not self.has_record(record):
            record["_oai"] = {
                **(record.get("_oai") or {}),
                "sets": [*tagged_sets(record), self.spec],
            }

    def remove_record(self, record: MutableMapping[str, Any]) -> None:
        """Take a record out of this set. The record's ``commit()`` stores that."""
        if self.has_record(record):
            record["_oai"]["sets"] = [spec for spec in tagged_sets(record) if spec != self.spec]

    def has_record(self, record: Document) -> bool:
        """Whether the record's ``_oai.sets`` names this set."""
        return self.spec in tagged_sets(record)


OAISet.query = _Query()  # not in the class, where SQLAlchemy would read it outside any app
