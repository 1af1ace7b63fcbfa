"""A host app as a developer would write it, and a harvester's view of it."""

from dataclasses import dataclass
from uuid import uuid4

from flask import Flask
from invenio_db import InvenioDB
from invenio_pidstore import InvenioPIDStore
from invenio_records import InvenioRecords, Record
from lxml import etree

from invenio_oaiserver import InvenioOAIServer
from invenio_oaiserver.core.database import db
from invenio_oaiserver.jobs import periodic, runner
from invenio_oaiserver.minters import oaiid_minter
from invenio_oaiserver.models import OAISet
from invenio_oaiserver.views.server import blueprint
from tests.support.xsd import check_response

NS = {
    "o": "http://www.openarchives.org/OAI/2.0/",
    "dc": "http://purl.org/dc/elements/1.1/",
    "m": "http://www.loc.gov/MARC21/slim",
}
PREFIX = "oai:example.org:"


def texts(element, path):
    return [found if isinstance(found, str) else found.text for found in nodes(element, path)]


def nodes(element, path):
    return element.xpath(path, namespaces=NS)


@dataclass
class Harvested:
    """A header, with its record's metadata where the response has any."""

    identifier: str
    datestamp: str
    sets: list[str]
    deleted: bool
    metadata: etree._Element | None

    @property
    def name(self):
        return self.identifier.removeprefix(PREFIX)

    @property
    def title(self):
        titles = [] if self.metadata is None else texts(self.metadata, "dc:title")
        return titles[0] if titles else None


class Reply:
    """A response that has passed the official schemas."""

    def __init__(self, body, strict=True):
        self.root = check_response(body, strict=strict)
        self.date = self.text("o:responseDate")
        self.errors = texts(self.root, "o:error/@code")
        self.token = self.text("//o:resumptionToken")
        self.records = [
            Harvested(
                texts(header, "o:identifier")[0],
                texts(header, "o:datestamp")[0],
                texts(header, "o:setSpec"),
                header.get("status") == "deleted",
                next(iter(nodes(header, "../o:metadata/*")), None),
            )
            for header in nodes(self.root, "//o:header")
        ]

    def texts(self, path):
        return texts(self.root, path)

    def text(self, path):
        return next(iter(self.texts(path)), None)


class Harvester:
    """Asks an endpoint through a function that takes a query and gives the response's bytes."""

    strict = True  # False lets through formats that have no schema

    def __init__(self, fetch):
        self._fetch = fetch

    def ask(self, verb, **arguments):
        query = {name.rstrip("_"): value for name, value in arguments.items() if value is not None}
        return Reply(self._fetch({"verb": verb, **query}), self.strict)

    def pages(self, verb="ListRecords", **arguments):
        if verb != "ListSets":
            arguments.setdefault("metadataPrefix", "oai_dc")
        reply = self.ask(verb, **arguments)
        yield reply
        while reply.token:
            reply = self.ask(verb, resumptionToken=reply.token)
            yield reply

    def harvest(self, verb="ListRecords", **arguments):
        pages = list(self.pages(verb, **arguments))
        assert {code for page in pages for code in page.errors} <= {"noRecordsMatch"}
        return [record for page in pages for record in page.records]

    def names(self, **arguments):
        """The live records' names, sorted. One that is listed twice shows twice."""
        return sorted(each.name for each in self.harvest(**arguments) if not each.deleted)

    def deleted(self, **arguments):
        return sorted(each.name for each in self.harvest(**arguments) if each.deleted)

    def record(self, name, prefix="oai_dc"):
        [found] = self.ask("GetRecord", identifier=PREFIX + name, metadataPrefix=prefix).records
        return found


def client_harvester(app):
    def fetch(query):
        response = app.test_client().get("/oai2d", query_string=query)
        assert response.status_code == 200, response.text
        return response.data

    return Harvester(fetch)


class Site(Harvester):
    """An app with only the database extensions, or with Invenio-Search and Invenio-Indexer too.

    Its methods commit. On the search back end they also index, as a host app does, and run the
    reconciler unless ``reconciles`` is turned off.
    """

    def __init__(self, database, search_url=None, cache=None, **config):
        self.app = app = Flask("site")
        app.config.update(
            TESTING=True,
            SQLALCHEMY_DATABASE_URI=database,
            DB_VERSIONING=False,
            OAISERVER_ID_PREFIX=PREFIX,
        )
        self.index = search_url and f"site-{uuid4().hex}"
        if search_url:
            app.config.update(
                SEARCH_HOSTS=[search_url],
                OAISERVER_RECORD_INDEX=self.index,
                INDEXER_DEFAULT_INDEX=self.index,
            )
        app.config.update(config)
        InvenioDB(app, entry_point_group=None)
        InvenioPIDStore(app)
        InvenioRecords(app)
        if search_url:
            from invenio_indexer import InvenioIndexer
            from invenio_search import InvenioSearch

            self.cluster = InvenioSearch(app).client
            InvenioIndexer(app)
        InvenioOAIServer(app, cache=cache)
        app.register_blueprint(blueprint)
        super().__init__(client_harvester(app)._fetch)
        self.config, self.client = app.config, app.test_client()
        self.state = app.extensions["invenio-oaiserver"]
        self.reconciles = True
        self.ids = {}
        self._context = app.app_context()
        self._context.push()
        db.create_all()

    def close(self):
        db.session.remove()
        db.engine.dispose()
        self._context.pop()
        if self.index:
            self.cluster.indices.delete(index=f"*{self.index}*")

    def save(self, *names, **fields):
        """Create records, titled by their names unless a title is given; or change them."""
        records = []
        for name in names:
            if name in self.ids:
                record = self.load(name)
                record.update(fields)
                record.commit()
            else:
                data = {"title": name, **fields}
                data["_oai"] = {"id": PREFIX + name, **fields.get("_oai", {})}
                self.ids[name] = uuid4()
                oaiid_minter(self.ids[name], data)
                record = Record.create(data, id_=self.ids[name])
            records.append(record)
        self.commit(*records)
        return records[0]

    def load(self, name):
        return Record.get_record(self.ids[name], with_deleted=True)

    def commit(self, *records):
        db.session.commit()
        for record in records if self.index else ():
            from invenio_indexer.api import RecordIndexer

            RecordIndexer().index(record)
        self.settle()

    def delete(self, name, force=False):
        self.load(name).delete(force=force)
        db.session.commit()
        self.unindex(name)
        self.settle()

    def unindex(self, name):
        if self.index:
            index = self.config.get("SEARCH_INDEX_PREFIX", "") + self.index
            self.cluster.delete(index=index, id=str(self.ids[name]), ignore=404)

    def settle(self):
        if self.index:
            self.cluster.indices.refresh(index=f"*{self.index}*")
            if self.reconciles:
                self.upkeep()

    def upkeep(self):
        with self.state.outside_requests(), runner.running_own_jobs():
            periodic.upkeep(self.state.backend, runner.JobScope.ALL)

    def add_set(self, spec, pattern=None, **fields):
        oaiset = OAISet(spec=spec, search_pattern=pattern, **fields)
        db.session.add(oaiset)
        db.session.commit()
        return oaiset

    def run(self, *arguments, **options):
        """Run ``flask oaiserver ...``."""
        from invenio_oaiserver.cli import oaiserver

        db.session.commit()
        runner = self.app.test_cli_runner()
        return runner.invoke(
            oaiserver, list(map(str, arguments)), catch_exceptions=False, **options
        )

    def stamps(self):
        """Each item's exact datestamp in the ledger, to see which have moved."""
        from invenio_oaiserver.ledger.tables import item

        rows = db.session.execute(item.select()).all()
        db.session.rollback()
        return {row.identifier.removeprefix(PREFIX): row.stamp for row in rows}

    def moved_since(self, stamps):
        return sorted(name for name, stamp in self.stamps().items() if stamps.get(name) != stamp)

    def backdate(self, **moments):
        """Give items the datestamps that they would have, had they been saved at those times."""
        from invenio_oaiserver.core.datestamps import to_stamp
        from invenio_oaiserver.ledger.tables import item, member

        for name, moment in moments.items():
            update = item.update().where(item.c.identifier == PREFIX + name).returning(item.c.id)
            item_id = db.session.execute(update.values(stamp=to_stamp(moment))).scalar_one()
            of_item = member.update().where(member.c.item_id == item_id)
            db.session.execute(of_item.values(stamp=to_stamp(moment)))
        db.session.commit()
