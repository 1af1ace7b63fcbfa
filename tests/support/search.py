"""Filling a site's index behind its back, and watching or spoiling what the cluster says."""

import socket
from contextlib import contextmanager
from uuid import NAMESPACE_URL, uuid4, uuid5

from tests.support.services import HOST
from tests.support.site import PREFIX

LONG_AGO = "2020-01-01T00:00:00Z"
MAPPING = {
    "properties": {
        "_oai": {"properties": {"id": {"type": "keyword"}}},
        "_updated": {"type": "date"},
        "title": {"type": "text"},
    }
}


def numbered(count):
    return [f"r{number:05}" for number in range(count)]


def document_id(name):
    return str(uuid5(NAMESPACE_URL, name))


def create_index(site, suffix="", mappings=MAPPING, shards=1, **settings):
    """With a suffix, the index goes behind an alias of the site's name."""
    settings = {"number_of_shards": shards, "number_of_replicas": 0, **settings}
    body = {
        "mappings": mappings,
        "settings": settings,
        "aliases": {site.index: {}} if suffix else {},
    }
    site.cluster.indices.create(index=site.index + suffix, body=body)


def fill(site, names, suffix="", **fields):
    """Index documents that have no row in the database. A field that is None is left out."""
    lines = []
    for name in names:
        document = {"_oai": {"id": PREFIX + name}, "_updated": LONG_AGO, "title": name, **fields}
        lines.append({"index": {"_id": document_id(name)}})
        lines.append({key: value for key, value in document.items() if value is not None})
    assert not site.cluster.bulk(index=site.index + suffix, body=lines, refresh=True)["errors"]


def remove(site, names):
    lines = [{"delete": {"_id": document_id(name)}} for name in names]
    site.cluster.bulk(index=site.index, body=lines, refresh=True)


def resize(cluster, old, new, shards):
    """Shrink or split an index whose shards are on one node. The old one stays read-only."""
    cluster.indices.put_settings(index=old, body={"index.blocks.write": True})
    settings = cluster.indices.get_settings(index=old)[old]["settings"]["index"]
    resize_index = "shrink" if shards < int(settings["number_of_shards"]) else "split"
    settings = {"number_of_shards": shards, "number_of_replicas": 0, "blocks.write": None}
    body = {"settings": {f"index.{name}": value for name, value in settings.items()}}
    getattr(cluster.indices, resize_index)(index=old, target=new, body=body)
    wait_for(cluster, new)


def wait_for(cluster, index, status="green"):
    cluster.cluster.health(index=index, wait_for_status=status, request_timeout=60)


def move_alias(cluster, alias, old=None, new=None):
    """Take an index out of an alias, put one in, or do both in one step."""
    steps = {"remove": old, "add": new}
    actions = [{step: {"index": index, "alias": alias}} for step, index in steps.items() if index]
    cluster.indices.update_aliases(body={"actions": actions})


def take_snapshot(cluster, index):
    """Return a function that puts the index back as it is now, under the same UUID."""
    names = {"repository": uuid4().hex, "snapshot": "only"}
    location = {"type": "fs", "settings": {"location": names["repository"]}}
    cluster.snapshot.create_repository(repository=names["repository"], body=location)
    waiting = {"wait_for_completion": True, "request_timeout": 60}
    cluster.snapshot.create(**names, body={"indices": index}, **waiting)

    def restore():
        cluster.indices.close(index=index)
        cluster.snapshot.restore(**names, body={"indices": index}, **waiting)
        wait_for(cluster, index, "yellow")
        cluster.snapshot.delete_repository(repository=names["repository"])

    return restore


def status_of(site, verb="ListRecords", **query):
    """The HTTP status of a request. Every 503 must say when to come back."""
    if verb != "Identify" and "resumptionToken" not in query:
        query["metadataPrefix"] = "oai_dc"
    response = site.client.get("/oai2d", query_string={"verb": verb, **query})
    assert ("Retry-After" in response.headers) == (response.status_code == 503)
    return response.status_code


def last_status(site, **query):
    """The status with which a harvest ends."""
    while (status := status_of(site, **query)) == 200:
        first = {} if "resumptionToken" in query else {"metadataPrefix": "oai_dc"}
        query = {"resumptionToken": site.ask("ListRecords", **first, **query).token}
        if not query["resumptionToken"]:
            break
    return status


class Mirror:
    """A harvester's copy, kept up to date as the protocol advises."""

    def __init__(self, site, **arguments):
        self._site, self._arguments = site, arguments
        self._since = None
        self.records = {}

    def update(self, after_first_page=lambda: None):
        """Harvest what has changed, and give the copy as each record's title by its name."""
        for number, page in enumerate(self._site.pages(from_=self._since, **self._arguments)):
            assert page.errors in ([], ["noRecordsMatch"])
            self.records |= {record.name: record for record in page.records}
            if number == 0:
                self._since = page.date
                after_first_page()
        return {name: each.title for name, each in self.records.items() if not each.deleted}


@contextmanager
def intercepted(site, edit=lambda path, reply: None):
    """Gives the list of requests, each as method, path and reply. `edit` sees each reply first."""
    transport, requests = site.cluster.transport, []
    send = transport.perform_request

    def perform_request(method, path, *args, **kwargs):
        reply = send(method, path, *args, **kwargs)
        edit(path, reply)
        requests.append((method, path, reply))
        return reply

    transport.perform_request = perform_request
    try:
        yield requests
    finally:
        del transport.perform_request


@contextmanager
def around_request(site, number, before, after):
    """Call two functions around one request to the cluster. Gives the paths of all requests."""
    transport, paths = site.cluster.transport, []
    send = transport.perform_request

    def perform_request(method, path, *args, **kwargs):
        paths.append(path)
        if len(paths) != number + 1:
            return send(method, path, *args, **kwargs)
        transport.perform_request = send
        before()
        try:
            return send(method, path, *args, **kwargs)
        finally:
            after()
            transport.perform_request = perform_request

    transport.perform_request = perform_request
    try:
        yield paths
    finally:
        del transport.perform_request


def hits_in(requests):
    return sum(len(reply["hits"]["hits"]) for _, path, reply in requests if "/_search" in path)


@contextmanager
def cluster_down(site):
    """Have the site's client connect to a port that is held, but on which nothing listens."""
    transport = site.cluster.transport
    with socket.socket() as held:
        held.bind((HOST, 0))
        transport.set_connections([{"host": HOST, "port": held.getsockname()[1]}])
        try:
            yield
        finally:
            transport.set_connections(transport.hosts)
