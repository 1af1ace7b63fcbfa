"""The page that shows who has harvested."""

import logging
import time
from dataclasses import dataclass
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
from ..monitoring.harvesters import DaySummary, LogReader
from ..monitoring.visits import Harvester
from ..proxies import EXTENSION
from .page import AdminPage, route

logger = logging.getLogger(__name__)

_VISITS = 20
_HARVESTERS = 10
_CHART_DAYS = 90
_UNDER_WAY = 10 * 60 * SECOND  # after its last request, an unfinished harvest may well go on


@dataclass(frozen=True, slots=True)
class Chart:
    """Stacked bars of each day's visits, in SVG's terms. A day is 10 wide, and a visit 1 high."""

    days: list[DaySummary]

    def total(self, name: str) -> int:
        return sum(getattr(day, name) for day in self.days)

    @property
    def width(self) -> int:
        return 10 * len(self.days)

    @property
    def height(self) -> int:
        return max(1, *(day.finished + day.unfinished + day.others for day in self.days))

    @property
    def outlines(self) -> dict[str, str]:
        """For each kind of visit, from the bottom up, the path of all its bars."""
        outlines, height = dict.fromkeys(("finished", "unfinished", "others"), ""), self.height
        for number, day in enumerate(self.days):
            bottom = height
            for kind in outlines:
                if count := getattr(day, kind):
                    outlines[kind] += f"M{10 * number + 1} {bottom}h8v-{count}h-8z"
                    bottom -= count
        return outlines

    @property
    def figures(self) -> list[str]:
        """The same in words, the latest day first."""
        return [
            f"{d.day}: {d.finished:,} finished, {d.unfinished:,} unfinished, {d.others:,} other"
            for d in reversed(self.days)
            if d.requests
        ]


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
            "chart": Chart(log.days(now, _CHART_DAYS)),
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
