"""The admin's pages, in the order of the navigation. A new page is added here."""

from .harvesters import HarvestersPage
from .history import HistoryPage
from .importing import ImportPage
from .page import AdminPage
from .readiness import ReadinessPage
from .record import RecordPage
from .sources import SourcesPage

PAGES: list[type[AdminPage]] = [
    ImportPage,
    SourcesPage,
    HistoryPage,
    RecordPage,
    ReadinessPage,
    HarvestersPage,
]
