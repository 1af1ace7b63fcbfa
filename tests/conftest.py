"""What every test runs under."""

import os
import re
import sys

import pytest
from hypothesis import is_hypothesis_test, settings

from tests.support.data import SHARED_DATA

pytest_plugins = ["tests.support.services", "tests.support.sites"]

# The quick suite is every test that needs none of these fixtures, has none of these in its id, and
# is not property-based.
_SERVERS = {"postgres_url", "postgresql", "redis_url", "search_url", "search", "browser"}
_SLOW = (
    "tests/backends/search/",
    "tests/conformance/aggregators/test_endpoints.py",
    "tests/conformance/aggregators/test_guides.py",
    "tests/conformance/test_rules.py",
    "tests/imports/history/",
    "tests/imports/test_mirror.py",
    "tests/imports/test_schedule.py",
    "tests/installs/",
    "tests/ledger/test_costs.py",
    "tests/ledger/test_counts.py",
    "tests/readers/test_fuzz.py",
    "tests/reliability/",
    "tests/sets/test_filling.py",
    "tests/standalone/test_import_jobs.py",
    "tests/serving/test_recipe.py",
    "tests/test_benchmarks.py",
    "tests/test_example_app.py",
    "tests/test_packaging.py",
    "tests/test_run_server.py",
    "test_real_",
    "_real_records",
    "test_search",
)

# A test that uses a cluster runs with Elasticsearch too, unless it has one of these in its id:
# those add nothing that depends on the search server.
_ONE_ENGINE = (
    "tests/backends/search/test_before_first_run.py",
    "tests/cli/",
    "tests/imports/",
    "tests/ledger/",
    "tests/privacy/",
    "tests/reliability/test_windows.py",
    "tests/test_docs.py",
    "tests/test_example_app.py",
    "tests/union/",
    "[search-lagging",
)

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


@pytest.fixture(autouse=True)
def _no_late_harvest_log():
    """Keep the thread of one test's log from writing, or warning, during the next test."""
    yield
    if module := sys.modules.get("invenio_oaiserver.monitoring.harvest_log"):
        for log in list(module._logs):
            log.discard()


def pytest_configure(config):
    config.addinivalue_line(
        "markers",
        "second_env: CI also runs it with Elasticsearch, marshmallow 3 and Invenio-Admin",
    )
    config.addinivalue_line("markers", "quick: needs no server; CI runs it on each Python")


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        # A fixture that asks for search_url at run time shows only by its parameter.
        parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
        names = {*item.fixturenames, *(value for value in parameters if isinstance(value, str))}
        if names & {"search_url", "search"} and not _has_any(item, _ONE_ENGINE):
            item.add_marker("second_env")
        is_property = is_hypothesis_test(getattr(item, "function", None))
        if not (names & _SERVERS or _has_any(item, _SLOW) or is_property):
            item.add_marker("quick")


def _has_any(item, parts):
    return any(part in item.nodeid for part in parts)


def pytest_terminal_summary(terminalreporter):
    if not (SHARED_DATA / "schemas").is_dir():
        terminalreporter.write_line(
            "Schema validation was skipped: no response was checked against the official schemas,"
            " because ../shared/data/schemas is not beside the checkout.",
            yellow=True,
            bold=True,
        )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _fail_skip_in_ci((yield), runs_in_both=bool(item.get_closest_marker("second_env")))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_skip_in_ci((yield), runs_in_both=True)


def _fail_skip_in_ci(report, runs_in_both):
    """CI has everything installed, so a skip there would hide a test that never runs."""
    if os.environ.get("CI") != "true" or not report.skipped or hasattr(report, "wasxfail"):
        return report
    from tests.support.services import search_engine

    reason = report.longrepr[2].removeprefix("Skipped: ")
    elsewhere = "elasticsearch|invenio.admin" if search_engine() == "opensearch" else "opensearch"
    runs_elsewhere = runs_in_both and re.search(elsewhere, reason, re.IGNORECASE)
    if not (runs_elsewhere or reason.startswith("not applicable")):
        report.outcome = "failed"
        report.longrepr = (
            f"Skipped in CI: {reason}\nInstall what is missing in .ci/run. If the test makes no "
            "sense in this set-up, begin the reason with 'not applicable'."
        )
    return report
