from uuid import uuid4

import pytest

from tests.support.standalone import Home


@pytest.fixture
def host(make_site, search_url):
    """An app on the search back end whose reconciler runs only when the test says so."""
    site = make_site("search", OAISERVER_PAGE_SIZE=3)
    site.reconciles = False
    return site


@pytest.fixture(params=[True, False], ids=["reconciled", "never reconciled"])
def reconcile(request, host):
    """Runs the reconciler of `host` in one variant of a test, and does nothing in the other."""
    return host.upkeep if request.param else lambda: None


@pytest.fixture
def home(tmp_path, search_url, monkeypatch):
    """A standalone server on the search back end; `use` moves it to another."""
    from invenio_search.engine import SearchEngine

    prefix = f"home-{uuid4().hex}-"
    settings = f'SEARCH_HOSTS = "{search_url}"\nSEARCH_INDEX_PREFIX = "{prefix}"\n'
    made = Home(tmp_path / "home", settings)
    made.cluster, made.index = SearchEngine(search_url, timeout=60), f"{prefix}records"
    made.use = lambda backend: monkeypatch.setenv("OAISERVER_BACKEND", backend)
    made.use("search")
    yield made
    made.cluster.indices.delete(index=f"{prefix}*")
    made.cluster.close()
