"""Fixtures that give a test a host app, on one back end or on each."""

from itertools import count

import pytest

from tests.support.gallery import Gallery
from tests.support.site import Site


@pytest.fixture
def make_site(request, tmp_path):
    """Make sites: ``kind`` is "sqlite", "postgresql" or "search", and the rest is configuration."""

    def make(kind="sqlite", **config):
        if kind == "postgresql":
            database = request.getfixturevalue("postgres_database")
        else:
            database = f"sqlite:///{tmp_path}/site.sqlite"
        search_url = request.getfixturevalue("search_url") if kind == "search" else None
        made = Site(database, search_url, **config)
        request.node.addfinalizer(made.close)  # before the database is dropped
        return made

    return make


@pytest.fixture(params=["sqlite", "postgresql", "search"])
def site(request, make_site):
    """A site on each back end in turn. On the search back end its reconciler has run."""
    made = make_site(request.param)
    made.settle()
    return made


@pytest.fixture
def sqlite_site(make_site):
    """A bare app on SQLite, for what does not depend on the back end."""
    return make_site()


@pytest.fixture
def make_gallery(request, tmp_path):
    """Make apps that have their own ``db``: ``kind`` is "sqlite" or "postgresql"."""
    numbers = count()

    def make(kind="sqlite", site_class=Gallery, **options):
        if kind == "postgresql":
            database = request.getfixturevalue("postgres_database")
        else:
            database = f"sqlite:///{tmp_path}/gallery-{next(numbers)}.sqlite"
        made = site_class(database, **options)
        request.node.addfinalizer(made.close)
        return made

    return make


@pytest.fixture(params=["sqlite", "postgresql"])
def gallery(request, make_gallery):
    """An app that exposes its pictures, on each database in turn."""
    return make_gallery(request.param)
