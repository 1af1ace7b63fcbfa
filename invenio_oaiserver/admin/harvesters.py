"""The page that shows who has harvested."""

import logging
import time
from typing import Any

from flask import current_app, request
from flask.typing import ResponseReturnValue
from sqlalchemy.exc import DBAPIError

from ..core.database import db
from ..core.datestamps import SECOND, write_stamp
from ..core.xmltext import sanitize_unicode
from ..ext import OAIServerState
from ..ledger.outbox import describe
from ..monitoring import storage
from ..monitoring.harvest_log import MAX_VISITS, oldest_kept
from ..monitoring.harvesters import LogReader
from ..monitoring.visits import Harvester
from ..proxies import EXTENSION
from .page import AdminPage, route

logger = logging.getLogger(__name__)

_VISITS = 20
_HARVESTERS = 10
_CHART_DAYS = 90
_UNDER_WAY = 10 * 60 * SECOND  # after its last request, an unfinished harvest may well go on


class HarvestersPage(AdminPage):
    """The log of all harvesters, or with ``agent`` and ``network`` that of one."""

    name = "harvesters"
    label = "Harvesters"

    @route()
    def index(self) -> ResponseReturnValue:
        state: OAIServerState = current_app.extensions[EXTENSION]
        if state.monitor.log is None:
            return self.render("harvesters_off.html", problem=None)
        if not storage.can_exist(db.engine):
            problem = "The database has no table for it yet; run `invenio alembic upgrade`."
            return self.render("harvesters_off.html", problem=problem)
        is_written = state.monitor.log.flush()
        try:
            found = _read(state)
        except (DBAPIError, OSError) as error:
            logger.warning("The harvesters' log cannot be read: %s", describe(error))
            return self.render("harvesters_off.html", problem=describe(error)), 503
        return self.render("harvesters.html", is_written=is_written, when=write_stamp, **found)


def _read(state: OAIServerState) -> dict[str, Any]:
    settings, now, only = state.repository.settings, time.time_ns() // 1000, None
    if "agent" in request.args:
        only = Harvester(*(sanitize_unicode(request.args.get(n, "")) for n in Harvester._fields))
    page, who_page = page_number("page", MAX_VISITS), page_number("harvesters", MAX_VISITS)
    with storage.transaction(db.engine) as connection:
        log = LogReader(connection, oldest_kept(settings), only)
        return {
            "visits": log.visits((page - 1) * _VISITS, _VISITS + 1),
            "harvesters": log.harvesters((who_page - 1) * _HARVESTERS, _HARVESTERS + 1),
            "days": log.days(now, _CHART_DAYS),
            "only": only,
            "page": page,
            "who_page": who_page,
            "visits_shown": _VISITS,
            "harvesters_shown": _HARVESTERS,
            "under_way_since": now - _UNDER_WAY,
            "kept_days": settings["HARVEST_LOG_DAYS"],
            "most_visits": MAX_VISITS,
        }


def page_number(name: str, last: int) -> int:
    """The page that an argument of the request names, within bounds."""
    return max(1, min(request.args.get(name, 1, type=int), last))
