"""A process that saves single records through the ORM until it is killed, as a host app does."""

import random
import sys
import time
from uuid import uuid4

import sqlalchemy as sa
from invenio_db import db
from invenio_records import Record
from sqlalchemy.orm.exc import StaleDataError

from invenio_oaiserver.standalone.app import create_app
from tests.support.site import PREFIX

COLOURS = ("red", "green", "blue")


def change(chance, own_ids):
    """Most records are written once, so that a later change cannot mend one that was missed."""
    content = {"title": uuid4().hex, "subject": chance.choice(COLOURS)}
    model = own_ids and db.session.get(Record.model_cls, chance.choice(own_ids))
    if not model or chance.random() < 0.6:
        own_ids.append(record_id := uuid4())
        Record.create({**content, "_oai": {"id": f"{PREFIX}{record_id}"}}, id_=record_id)
        return
    record = Record({**content, "_oai": {"id": f"{PREFIX}{model.id}"}}, model=model)
    action = chance.choice(["edit", "edit", "hide", "delete", "purge"])
    if model.is_deleted:
        record.undelete().commit()
    elif action in ("delete", "purge"):
        record.delete(force=action == "purge")
    else:
        if action == "hide":
            del record["_oai"]
        record.commit()


def main(seed):
    chance, own_ids, app = random.Random(seed), [], create_app()
    while True:
        with app.app_context():
            try:
                for _ in range(chance.randint(1, 3)):
                    change(chance, own_ids)
                db.session.commit()
            except (sa.exc.DBAPIError, StaleDataError) as error:
                print(f"Not saved: {error!r:.200}", flush=True)
                time.sleep(0.2)
        time.sleep(0.01)


if __name__ == "__main__":
    import tests.soak.clock  # noqa: F401

    main(sys.argv[1])
