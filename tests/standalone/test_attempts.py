"""The limit on wrong passwords."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from invenio_oaiserver.standalone import attempts


@pytest.mark.parametrize(("addresses", "allowed"), [(1, 5), (80, 50)])
def test_attempts_at_the_same_time_are_all_counted(tmp_path, addresses, allowed):
    tried = []

    def guess(number):
        with suppress(attempts.TooManyAttemptsError):
            attempts.attempt(tmp_path / "file", str(number % addresses), lambda: tried.append(1))

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(guess, range(80)))
    assert len(tried) == allowed
