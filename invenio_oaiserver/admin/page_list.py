"""The admin's pages, in the order of the navigation. A new page is added here."""

from .harvesters import HarvestersPage
from .page import AdminPage
from .readiness import ReadinessPage

PAGES: list[type[AdminPage]] = [ReadinessPage, HarvestersPage]
