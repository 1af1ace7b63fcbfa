"""The optional limit on the requests of one address."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from invenio_oaiserver.errors import SettingError
from invenio_oaiserver.standalone.app import create_app
from tests.support.standalone import Home


def limited(folder, rate='"3/hour"'):
    return create_app(Home(folder, f"OAISERVER_RATE_LIMIT = {rate}").folder)


def ask(app, address="192.0.2.1", url="/oai2d?verb=Identify"):
    return app.test_client().get(url, headers={"X-Forwarded-For": address})


def test_there_is_no_limit_by_default(tmp_path):
    app = create_app(Home(tmp_path).folder)
    assert {ask(app).status_code for _ in range(50)} == {200}


def test_workers_share_the_count_and_retry_after_is_long_enough(tmp_path, monkeypatch):
    workers = [limited(tmp_path), limited(tmp_path)]
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(ask, workers * 6))
    assert sorted(each.status_code for each in answers) == [200] * 3 + [503] * 9
    assert ask(workers[0], url="/oai2d/browse?verb=Identify").status_code == 503
    assert ask(workers[0], url="/health").status_code == 200
    assert ask(workers[0], "192.0.2.2").status_code == 200
    seconds = int(ask(workers[0]).headers["Retry-After"])
    assert 3400 < seconds <= 3600
    later = time.time() + seconds
    monkeypatch.setattr(time, "time", lambda: later)
    assert ask(workers[1]).status_code == 200


def test_ipv6_network_counts_as_one_address(tmp_path):
    app = limited(tmp_path)
    addresses = [*(f"2001:db8::{n}" for n in range(4)), "2001:db8:0:1::"]
    assert [ask(app, each).status_code for each in addresses] == [200, 200, 200, 503, 200]


def test_refused_request_does_not_count_for_a_longer_limit(tmp_path, monkeypatch):
    app, now, statuses = limited(tmp_path, '"2/day; 1/hour"'), time.time(), []
    monkeypatch.setattr(time, "time", lambda: now)
    for _ in range(3):
        statuses += [ask(app).status_code, ask(app).status_code]
        now += 3601
    assert statuses == [200, 503, 200, 503, 503, 503]


def test_damaged_counts_stop_no_harvest_and_start_again(tmp_path):
    app = limited(tmp_path)
    (tmp_path / "request-counts").write_bytes(b"damaged" * 1000)
    assert [ask(app).status_code for _ in range(5)] == [200, 200, 200, 200, 503]


@pytest.mark.parametrize("rate", ["60", '"fast"', '"0/minute"', "true", '"5/fortnight"'])
def test_wrong_rate_is_refused_with_the_right_form(tmp_path, rate):
    with pytest.raises(SettingError, match="such as '120/minute'"):
        limited(tmp_path, rate)
