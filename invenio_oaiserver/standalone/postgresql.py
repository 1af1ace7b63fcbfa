"""The standalone server's connections to PostgreSQL."""

from typing import Any

import sqlalchemy as sa

_UTC = ("UTC", "Etc/UTC")


def set_up(engine: sa.Engine) -> None:
    """Have an engine prepare each of its transactions.

    PgBouncer refuses settings at the start of a connection, and may give each transaction another.
    """

    @sa.event.listens_for(engine, "begin")
    def use_utc(connection: sa.Connection) -> None:
        driver: Any = connection.connection.driver_connection
        if driver.info.parameter_status("TimeZone") not in _UTC:  # known with no round trip
            connection.exec_driver_sql("SET LOCAL TIME ZONE 'UTC'")
