"""The admin's pages, in the order of the navigation. A new page is added here."""

from .page import AdminPage

PAGES: list[type[AdminPage]] = []
