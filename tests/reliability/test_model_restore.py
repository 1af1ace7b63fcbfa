"""The random histories of ``test_model``, with backups, and restores of any earlier one."""

import os

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from invenio_oaiserver.core.database import db
from invenio_oaiserver.imports.options import Reporter
from invenio_oaiserver.standalone import database
from invenio_oaiserver.standalone.backups import ledger_merge
from invenio_oaiserver.standalone.backups.backup import back_up
from invenio_oaiserver.standalone.backups.restore import restore
from tests.reliability.test_model import PAUSE, STEP, World, model_site  # noqa: F401

SOME_STEPS = st.lists(st.tuples(PAUSE, STEP), min_size=8, max_size=8)
RESTORE = st.tuples(PAUSE, st.tuples(st.just("restore"), st.tuples(st.integers(0, 3))))
HISTORY = st.tuples(SOME_STEPS, *[SOME_STEPS, st.tuples(RESTORE)] * 3, SOME_STEPS)


class RestoredWorld(World):
    """Each database that a restore has replaced is one more backup."""

    def begin(self, folder):
        self.folder, self.backups = folder, []

    def back_up(self):
        db.session.rollback()
        back_up(file := self.folder / "backup", Reporter())
        self.backups.append((file, self._model()))

    def restore(self, number):
        file, model = self.backups[number % len(self.backups)]
        db.session.remove()
        restored = restore(file, self.folder, Reporter())
        assert restored.difference.is_exact
        self.backups.append((restored.kept, self._model()))
        self.live, self.colour_of, self.ids = map(dict, model)

    def _model(self):
        return dict(self.live), dict(self.colour_of), dict(self.ids)


def play(site, clock, folders, histories):
    @settings(
        max_examples=histories, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
    )
    @given(HISTORY, st.booleans(), st.booleans())
    def run(parts, by_day, lags):
        world = RestoredWorld(site, clock, by_day, lags)
        world.begin(folders.mktemp("backups"))
        world.play([*parts[0], (0, ("back_up", ())), *(s for part in parts[1:] for s in part)])

    database.migrate(db.session.connection())
    db.session.commit()
    run()


@pytest.mark.parametrize(("kind", "histories"), [("sqlite", 6), ("postgresql", 2)])
def test_harvesters_end_with_an_exact_copy(model_site, clock, tmp_path_factory, kind, histories):  # noqa: F811
    histories = int(os.environ.get("OAISERVER_TEST_HISTORIES", histories))
    play(model_site(kind), clock, tmp_path_factory, histories)


def test_model_notices_a_restore_that_keeps_the_backups_ledger(
    model_site,  # noqa: F811
    clock,
    tmp_path_factory,
    monkeypatch,
):
    monkeypatch.setattr(ledger_merge, "_STEPS", [s for s in ledger_merge._STEPS if "CREATE" in s])
    monkeypatch.setattr(ledger_merge, "_IS_SUCCESSOR", "SELECT 1")
    with pytest.raises(AssertionError, match="wrong copy"):
        play(model_site("sqlite"), clock, tmp_path_factory, 100)
