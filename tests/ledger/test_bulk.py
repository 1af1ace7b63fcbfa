"""Many rows written by column are those that SQLAlchemy itself would write."""

from datetime import UTC, datetime
from uuid import UUID

import pytest
import sqlalchemy as sa

from invenio_oaiserver.ledger.bulk import execute_by_column

TABLE = sa.Table(
    "things",
    sa.MetaData(),
    sa.Column("id", sa.Uuid, primary_key=True),
    sa.Column("made", sa.DateTime),
    sa.Column("data", sa.JSON(none_as_null=True)),
    sa.Column("body", sa.LargeBinary),
    sa.Column("is_new", sa.Boolean),
    sa.Column("note", sa.Text, default=lambda: "none"),
)
NOON = datetime(2024, 1, 2, 12, tzinfo=UTC)
ROWS = [
    {"id": UUID(int=n), "data": {"n": n} if n % 2 else None, "body": b"\0" * n, "is_new": n > 1}
    for n in range(4)
]


def written(execute, steps):
    with sa.create_engine("sqlite://", poolclass=sa.NullPool).begin() as connection:
        TABLE.create(connection)
        for statement, rows in steps:
            execute(connection, statement, rows)
        return connection.exec_driver_sql("SELECT * FROM things ORDER BY id").all()


@pytest.mark.parametrize(
    "steps",
    [
        [(TABLE.insert(), [{**row, "made": NOON, "note": "?"} for row in ROWS])],
        [
            (
                TABLE.insert().values(made=NOON, note=sa.bindparam("x")),
                [{**r, "x": "y"} for r in ROWS],
            )
        ],
        [(TABLE.insert(), ROWS)],  # with a column's default
        [  # a parameter that is named after such a column has a dot in its name
            (TABLE.insert(), ROWS),
            (
                TABLE.update().values(note=sa.literal_column("things.note", sa.Text) + "!"),
                [{"made": NOON}] * 2,
            ),
        ],
        [
            (TABLE.insert(), ROWS),
            (
                TABLE.update().where(TABLE.c.id == sa.bindparam("key")),
                [{"key": UUID(int=n), "made": NOON.replace(day=n)} for n in (1, 3)],
            ),
        ],
    ],
)
def test_rows_are_the_same(steps):
    rows = written(execute_by_column, steps)
    assert len(rows) == len(ROWS)
    assert rows == written(sa.Connection.execute, steps)
