"""Runs in InvenioRDM's environment: serves the site, and acts on it through RDM's own services.

Each line of standard input names a method of `Actions` with its arguments, as JSON. The result is
written to the descriptor that the second argument names.
"""

import json
import logging
import os
import sys
from copy import deepcopy
from datetime import UTC, datetime
from io import BytesIO
from threading import Thread
from unittest.mock import patch

import content
import sqlalchemy as sa
from flask import current_app, g
from flask.cli import FlaskGroup
from flask_principal import AnonymousIdentity
from invenio_access.permissions import any_user
from invenio_access.permissions import system_identity as system
from invenio_accounts.proxies import current_datastore
from invenio_app.factory import create_app
from invenio_cache import current_cache
from invenio_communities.proxies import current_communities
from invenio_db import db
from invenio_rdm_records.fixtures.tasks import get_authenticated_identity
from invenio_rdm_records.proxies import current_rdm_records as rdm
from invenio_rdm_records.records.systemfields.access.embargo import Embargo
from invenio_rdm_records.resources.serializers import (
    DataCite45XMLSerializer,
    DCATSerializer,
    DublinCoreXMLSerializer,
    MARCXMLSerializer,
)
from invenio_rdm_records.resources.serializers.dublincore.schema import DublinCoreSchema
from invenio_rdm_records.services.pids.tasks import register_or_update_pid
from invenio_requests.proxies import current_requests_service
from invenio_search import current_search_client as cluster
from invenio_search.utils import build_alias_name
from invenio_vocabularies.proxies import current_service as vocabularies
from lxml import etree
from marshmallow import missing
from werkzeug.serving import make_server
from werkzeug.utils import import_string

OWNER = "owner@example.org"
SPIES = []


class Actions:
    @property
    def owner(self):
        return get_authenticated_identity(current_datastore.find_user(email=OWNER).id)

    @property
    def records(self):
        return rdm.records_service

    def command(self, *arguments):
        runner = current_app.test_cli_runner()
        result = runner.invoke(FlaskGroup(), arguments, catch_exceptions=False)
        assert result.exit_code == 0, result.output

    def prepare(self):
        current_datastore.create_user(email=OWNER, active=True)
        current_datastore.commit()
        for kind, pid_type in content.PID_TYPES.items():
            vocabularies.create_type(system, kind, pid_type)
        for term in content.TERMS:
            vocabularies.create(system, term)

    def publish(self, title, access="public", kind="minimal"):
        """A record of the kind "typical" also has a file."""
        has_file = kind == "typical"
        data = {"access": {"record": access, "files": access}, "files": {"enabled": has_file}}
        draft = self.records.create(self.owner, {**data, "metadata": getattr(content, kind)(title)})
        assert not draft.errors, draft.errors
        if has_file:
            files, key = self.records.draft_files, "readings.csv"
            files.init_files(self.owner, draft.id, [{"key": key}])
            files.set_file_content(self.owner, draft.id, key, BytesIO(b"hour,degrees\n0,11.5\n"))
            files.commit_file(self.owner, draft.id, key)
        return self.records.publish(self.owner, draft.id).id

    def set_access(self, recid, access, files=None, embargo=None, reason=None):
        data = self.records.edit(self.owner, recid).to_dict()
        data["access"].update(record=access, files=files or access)
        data["access"]["embargo"] = {"active": bool(embargo), "until": embargo, "reason": reason}
        self.records.update_draft(self.owner, recid, data)
        self.records.publish(self.owner, recid)

    def annotate(self, recid, metadata, internal_note):
        """Only an administrator may write internal notes."""
        data = self.records.edit(system, recid).to_dict()
        data["metadata"].update(metadata)
        data["internal_notes"] = [{"note": internal_note}]
        self.records.update_draft(system, recid, data)
        assert self.records.publish(system, recid)._record["internal_notes"]

    def lift_embargo(self, recid):
        """What RDM's nightly task does once the date has passed."""
        with (
            patch(f"{Embargo.__module__}.datetime", wraps=datetime) as clock,
            patch.object(register_or_update_pid, "apply_async"),  # it fails on a site with no DOIs
        ):
            clock.now.return_value = datetime(2999, 1, 1, tzinfo=UTC)
            self.records.lift_embargo(system, recid)

    def edit_term(self, name, title=None, props=None):
        """Change a vocabulary term, and empty the cache in which RDM keeps it for five minutes."""
        [term] = [each for each in content.TERMS if each["id"] == name]
        term["title"]["en"] = title or term["title"]["en"]
        term["props"].update(props or {})
        vocabularies.update(system, (term["type"], name), term)
        cluster.indices.refresh()
        current_cache.clear()

    def reindex(self, recid):
        self.records.indexer.index_by_id(self.records.read(system, recid)._record.id)

    def serializer_calls(self):
        return sum(spy.call_count for spy in SPIES)

    def patch_serializer(self):
        """A change that no fingerprint shows. It alters the records that have keywords."""
        DublinCoreSchema.get_subjects = lambda schema, record: missing

    def configure(self, name, value):
        current_app.config[name] = value

    def sql(self, statement):
        result = db.session.execute(sa.text(statement))
        rows = [list(row) for row in result] if result.returns_rows else None
        db.session.commit()
        return rows

    def unstored(self, recid, prefix):
        """What RDM's serializer makes of the indexed record now, for an anonymous user."""
        entry = current_app.config["OAISERVER_METADATA_FORMATS"][prefix]
        with current_app.test_request_context():
            g.identity = AnonymousIdentity()
            g.identity.provides.add(any_user)
            xml = import_string(entry["serializer"])(None, {"_source": self.indexed(recid)})
        return etree.tostring(xml, encoding="unicode")

    def settings_read(self, recid):
        """The settings that RDM's serializers read for a record, the first time or again."""
        config, names = current_app.config, set()

        class Watched(type(config)):
            def __getitem__(self, name):
                names.add(name)
                return super().__getitem__(name)

            def get(self, name, default=None):
                names.add(name)
                return super().get(name, default)

        entries = config["OAISERVER_METADATA_FORMATS"].values()
        document = self.indexed(recid)
        with current_app.test_request_context():
            g.identity = AnonymousIdentity()
            g.identity.provides.add(any_user)
            with patch.object(current_app, "config", Watched(config.root_path, config)):
                for entry in entries:
                    import_string(entry["serializer"])(None, {"_source": deepcopy(document)})
        return sorted(names)

    def delete(self, recid):
        self.records.delete_record(system, recid, {"note": "Withdrawn"})

    def open_draft(self, recid):
        self.records.edit(self.owner, recid)

    def discard_draft(self, recid):
        self.records.delete_draft(self.owner, recid)

    def count_views(self, recid):
        """What the statistics tasks do: aggregate the views, then reindex the record."""
        record = self.records.read(system, recid)._record
        views = {"recid": recid, "parent_recid": record.parent["id"], "count": 7, "unique_count": 5}
        index = current_app.config["SEARCH_INDEX_PREFIX"] + "stats-record-view-2020"
        cluster.index(index=index, body={**views, "timestamp": "2020-01-01T00:00:00"}, refresh=True)
        self.records.indexer.index_by_id(record.id)

    def indexed(self, recid):
        index = current_app.config["SEARCH_INDEX_PREFIX"] + "rdmrecords-records"
        [hit] = cluster.search(index=index, q=f'id:"{recid}"')["hits"]["hits"]
        return hit["_source"]

    def add_community(self, slug):
        data = {"slug": slug, "metadata": {"title": slug}, "access": {"visibility": "public"}}
        return current_communities.service.create(self.owner, data).id

    def join(self, recid, community):
        service = rdm.record_communities_service
        [asked], _ = service.add(self.owner, recid, {"communities": [{"id": community}]})
        current_requests_service.execute_action(
            system, asked["request_id"], "accept", send_notification=False
        )

    def leave(self, recid, community):
        service = rdm.record_communities_service
        _, errors = service.remove(self.owner, recid, {"communities": [{"id": community}]})
        assert not errors, errors

    def sets(self, method, *arguments):
        """Call the set service that is behind RDM's administration pages."""
        result = getattr(rdm.oaipmh_server_service, method)(system, *arguments)
        return result.to_dict() if hasattr(result, "to_dict") else result

    def update_percolator_index(self):
        """The step of the upgrade from InvenioRDM 13 that uses a private function of ours."""
        from invenio_oaiserver.percolator import _build_percolator_index_name

        index = str(current_app.config["OAISERVER_RECORD_INDEX"])
        [found] = cluster.indices.get_mapping(index=build_alias_name(index)).values()
        cluster.indices.put_mapping(
            index=_build_percolator_index_name(index), body=found["mappings"]
        )
        return rdm.oaipmh_server_service.rebuild_index(system)

    def task(self, name, *arguments):
        current_app.extensions["invenio-celery"].celery.tasks[name].delay(*arguments)


def main(port, descriptor):
    app = create_app()
    for serializer in (
        DataCite45XMLSerializer,
        DublinCoreXMLSerializer,
        MARCXMLSerializer,
        DCATSerializer,
    ):
        spy = patch.object(serializer, "dump_obj", autospec=True, side_effect=serializer.dump_obj)
        SPIES.append(spy.start())
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    Thread(target=make_server("127.0.0.1", port, app).serve_forever, daemon=True).start()
    with os.fdopen(descriptor, "w") as results:
        print("ready", file=results, flush=True)
        for line in sys.stdin:
            name, *arguments = json.loads(line)
            with app.app_context():
                result = getattr(Actions(), name)(*arguments)
                cluster.indices.refresh()
            print(json.dumps(result, default=str), file=results, flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
