"""Queries that bypass SQLAlchemy's execution give what it would, errors included."""

import pytest
import sqlalchemy as sa

from invenio_oaiserver.ledger.sqlite_cursor import first_values, open_cursor

NOTES = sa.Table("notes", sa.MetaData(), sa.Column("id", sa.Integer), sa.Column("body", sa.JSON))


@pytest.fixture(params=["unwatched", "watched"])
def connection(request):
    engine = sa.create_engine("sqlite://")
    if request.param == "watched":
        sa.event.listen(engine, "before_cursor_execute", lambda *_: None)
    with engine.connect() as made:
        NOTES.create(made)
        made.execute(NOTES.insert(), [{"id": n, "body": {"n": [n]}} for n in range(5)])
        yield made
    engine.dispose()


def test_parameters_and_constants_take_their_places(connection):
    low = sa.bindparam("low")
    query = sa.select(NOTES.c.id + low, sa.literal("x")).where(NOTES.c.id != 2, NOTES.c.id > low)
    query, values = query.limit(sa.bindparam("limit")), {"low": 1, "limit": 1, "unused": None}
    assert open_cursor(connection, query, values).fetchall() == [(4, "x")]


def test_first_row_has_the_types_of_its_columns(connection):
    assert first_values(connection, sa.select(NOTES).where(NOTES.c.id > 2)) == [3, {"n": [3]}]
    assert first_values(connection, sa.select(NOTES).where(NOTES.c.id > 9)) is None


def test_error_is_sqlalchemys(connection):
    NOTES.drop(connection)
    with pytest.raises(sa.exc.OperationalError, match="no such table"):
        first_values(connection, sa.select(NOTES))
