"""The admin's pages, in the order of the navigation. A new page is added here."""

from .harvesters import HarvestersPage
from .importing import ImportPage
from .page import AdminPage
from .readiness import ReadinessPage
from .sources import SourcesPage

PAGES: list[type[AdminPage]] = [
    ImportPage,
    SourcesPage,
    ReadinessPage,
    HarvestersPage,
]
